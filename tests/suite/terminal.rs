//! The shells in a pseudo-terminal.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::process::CommandExt;
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::Duration;

use rustix::fs::{Mode, OFlags, open};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{Winsize, tcsetwinsize};

use crate::sandbox::{PORK, Sandbox};

/// Turns a hang into a failure. It measures nothing.
const PATIENCE: Duration = Duration::from_secs(60);

const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const UP: &str = "\x1b[A";
/// The editor switches bracketed paste on once it has the terminal, and off as it gives it back.
const EDITING: &str = "\x1b[?2004h";

struct Terminal {
    keys: File,
    screen: Receiver<Vec<u8>>,
    unread: String,
    shell: Child,
}

impl Terminal {
    fn open(sandbox: &Sandbox, no_color: &str) -> Self {
        Self::open_with(sandbox, no_color, &[PORK, "shell"], OFlags::empty())
    }

    fn open_with(sandbox: &Sandbox, no_color: &str, line: &[&str], flags: OFlags) -> Self {
        let keys = File::from(openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap());
        grantpt(&keys).and_then(|()| unlockpt(&keys)).unwrap();
        tcsetwinsize(&keys, Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
        let name = ptsname(&keys, Vec::new()).unwrap().into_string().unwrap();
        let end = || File::from(open(&name, OFlags::RDWR | OFlags::CLOEXEC | flags, Mode::empty()).unwrap());
        let mut command = sandbox.command(line[0], &line[1..]);
        command.stdin(end()).stdout(end()).stderr(end());
        command.env("TERM", "xterm").env("NO_COLOR", no_color).env("PORK_HISTORY", sandbox.path("state/history"));
        let take_control = || {
            rustix::process::setsid()?;
            Ok(rustix::process::ioctl_tiocsctty(rustix::stdio::stdin())?)
        };
        // SAFETY: the closure makes two system calls, and neither allocates nor takes a lock.
        let shell = unsafe { command.pre_exec(take_control) }.spawn().unwrap();

        let (sender, screen) = channel();
        let mut output = keys.try_clone().unwrap();
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = output.read(&mut buffer) {
                _ = sender.send(buffer[..length].to_vec());
            }
        });
        let mut terminal = Self { keys, screen, unread: String::new(), shell };
        terminal.expect(">>> ");
        terminal
    }

    fn press(&mut self, keys: &str) -> &mut Self {
        self.keys.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Waits for a text, and gives what came before it.
    #[track_caller]
    fn expect(&mut self, text: &str) -> String {
        loop {
            if let Some((before, after)) = self.unread.split_once(text) {
                let before = before.to_owned();
                self.unread = after.to_owned();
                return before;
            }
            let Ok(more) = self.screen.recv_timeout(PATIENCE) else { panic!("no {text:?} in {:?}", self.unread) };
            self.unread += &String::from_utf8_lossy(&more);
        }
    }

    /// Presses keys, and waits for a line of output and then for the editor.
    #[track_caller]
    fn enter(&mut self, keys: &str, answer: &str) -> String {
        let before = self.press(keys).expect(&format!("{answer}\r\n"));
        self.expect(EDITING);
        before
    }

    fn leave(&mut self) {
        assert!(self.press(CTRL_D).shell.wait().unwrap().success());
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.shell.kill();
        _ = self.shell.wait();
    }
}

#[test]
fn editing_colour_completion_and_history() {
    let sandbox = Sandbox::new();
    sandbox.write("a file.pc", "6 * 111");
    let mut terminal = Terminal::open(&sandbox, "");
    assert!(terminal.enter("let répété = 40 + 1\r", "\n41").contains("\x1b[35mlet\x1b[0m"));
    terminal.enter(" * 2\x01ré\t\r", "\n82");
    terminal.enter("/le\t\r", "let répété : int = 41");
    terminal.enter("/load a f\t\r", "\n666");
    terminal.press("(100 +\r").expect("... ");
    terminal.enter("23)\r", "\n123");
    terminal.leave();

    let mut terminal = Terminal::open(&sandbox, "1");
    assert!(!terminal.enter(&format!("{UP}\r"), "\n123").contains("\x1b[0m"));
    terminal.leave();
}

#[test]
fn ctrl_c_keeps_the_variables() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::open(&sandbox, "1");
    terminal.enter("let kept = 5 * 5\r", "\n25");
    terminal.press("let lost = { println(\"go\" + 1); while kept > 0 {}; 1 }\r").expect("go1\r\n");
    terminal.enter(CTRL_C, "interrupted");

    terminal.press("{ let a = 0 as any; for c in toChars(\"${[a, a, a]}\" + 1e9 + 1e9) { a = [a, a, a, a] as any }; println(\"go\" + 2); @@a }\r");
    terminal.expect("go2\r\n");
    terminal.enter(CTRL_C, "interrupted");

    terminal.press("let lost = { print(\"ask\" + 1); readLine() }\r").expect("ask1");
    terminal.expect(EDITING);
    terminal.enter(CTRL_C, "interrupted");

    terminal.press("[1,\r").expect("... ");
    terminal.press(CTRL_C).expect(">>> ");
    terminal.press("/lets\r").expect("\nlet kept : int = 25\r\n");
    assert!(!terminal.expect(">>> ").contains("lost"));
    terminal.leave();
}

#[test]
fn a_paste_is_cut_into_entries_as_a_pipe_is() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::open(&sandbox, "");
    terminal.enter("\x1b[200~let a = (1 +\r2)\rlet b = readLine()\rtyped\rb + a\r\x1b[201~\r", "\ntyped3");
    terminal.leave();
}

#[test]
fn read_line_gets_what_was_typed_ahead_and_open_lines_are_kept() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::open(&sandbox, "1");
    terminal.enter("parseInt(readLine()) + 1\r41\r", "\n42");
    terminal.enter("print(\"open\" + 1)\r", "\nopen1");
    terminal.leave();
}

#[test]
fn a_terminal_that_was_left_non_blocking_works() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::open_with(&sandbox, "1", &[PORK, "shell"], OFlags::NONBLOCK);
    terminal.enter("6 * 7\r", "42");
    terminal.leave();
}

#[test]
fn virtualmath_has_editing_and_history_and_loses_nothing() {
    let sandbox = Sandbox::new();
    for line in [&[env!("CARGO_BIN_EXE_VirtualMath")][..], &[PORK, "shell", "--lang", "virtualmath"]] {
        let mut terminal = Terminal::open_with(&sandbox, "", line, OFlags::empty());
        terminal.press("fun twice(n) {\r").expect("... ");
        assert!(
            terminal.enter("return n * 2 }; kept = 20; print(kept + 1)\r", "\n21").contains("\x1b[35mreturn\x1b[0m")
        );
        terminal.enter("(kept))\x01print(twi\t\r", "\n40");
        terminal.press("kept = 30; 1 / 0\r").expect("ValueException");
        terminal.expect(EDITING);
        terminal.press("print(twice(4)); while true { kept = 31 }\r").expect("\n8\r\n");
        terminal.enter(CTRL_C, "interrupted");
        terminal.press("kept = [1,\r").expect("... ");
        terminal.press(CTRL_C).expect(">>> ");
        terminal.enter("print(kept / 10 + int(input()))\r4\r", "\n7");
        terminal.enter("print(111 * 3)\r", "\n333");
        terminal.leave();

        let mut terminal = Terminal::open_with(&sandbox, "1", line, OFlags::empty());
        terminal.enter(&format!("{UP}\r"), "\n333");
        terminal.leave();
    }
}
