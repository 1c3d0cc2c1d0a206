//! The commands' own input and output, on streams that the caller has left non-blocking.

use std::io::{self, Read, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use rustix::fs::{OFlags, fcntl_setfl};

use crate::sandbox::{PORK, PORK2RS, Sandbox, finish};

/// Waits until the process has ended, or has been asleep for a while.
fn let_it_stall(child: &mut Child) {
    let mut naps = 0;
    while naps < 10 && child.try_wait().unwrap().is_none() {
        let threads = fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().flatten();
        let mut states = threads.map(|thread| fs::read_to_string(thread.path().join("stat")).unwrap_or_default());
        naps = if states.all(|state| state.contains(") S ")) { naps + 1 } else { 0 };
        thread::sleep(Duration::from_millis(2));
    }
}

/// Stdin is empty until the command has tried it, and stdout and stderr are one pipe that is full.
fn through_unready_pipes(mut command: Command, input: &[u8]) -> (Option<i32>, Vec<u8>) {
    let ((stdin, mut feed), (mut drain, mut stdout)) = (io::pipe().unwrap(), io::pipe().unwrap());
    fcntl_setfl(&stdin, OFlags::NONBLOCK).and_then(|()| fcntl_setfl(&stdout, OFlags::NONBLOCK)).unwrap();
    let filling: usize = std::iter::from_fn(|| stdout.write(&[0; 4096]).ok()).sum();
    command.stdin(stdin).stderr(Stdio::from(stdout.try_clone().unwrap())).stdout(stdout);
    let mut child = command.spawn().unwrap();
    drop(command);
    let_it_stall(&mut child);
    _ = feed.write_all(input);
    let_it_stall(&mut child);
    let mut output = vec![0; filling];
    drain.read_exact(&mut output).unwrap();
    let_it_stall(&mut child);
    drop(feed);
    output.clear();
    drain.read_to_end(&mut output).unwrap();
    (child.wait().unwrap().code(), output)
}

#[test]
fn streams_that_are_not_ready_are_waited_for() {
    let sandbox = Sandbox::new();
    let long = format!("{{{}0}}", "print(\"chop\");".repeat(3000));
    let request = r#"{"jsonrpc":"2.0","id":1,"method":"initialize","params":{}}"#;
    let request = format!("Content-Length: {}\r\n\r\n{request}", request.len());
    for (program, arguments, input) in [
        (PORK2RS, &["-"][..], "print(\"chop\")"),
        (PORK2RS, &["--help"], ""),
        (PORK, &["frobnicate"], ""),
        (PORK, &["check", "-"], "oops"),
        (PORK, &["fmt", "-"], &long),
        (PORK, &["highlight", "--console", "-"], &long),
        (PORK, &["compile", "-t", "-"], &long),
        (PORK, &["completions", "bash"], ""),
        (PORK, &["lsp"], &request),
        (PORK, &["shell"], "readLine()\nchop\n6 * 7\n"),
    ] {
        let usual = finish(&mut sandbox.command(program, arguments), input.as_bytes());
        let expected = (usual.status, [usual.stdout, usual.stderr.into()].concat());
        let found = through_unready_pipes(sandbox.command(program, arguments), input.as_bytes());
        assert!(!expected.1.is_empty() && found == expected, "{arguments:?}: {}", String::from_utf8_lossy(&found.1));
    }
}

#[test]
fn a_running_program_waits_for_streams_that_are_not_ready() {
    let sandbox = Sandbox::new();
    sandbox.write("p.pc", "{ let (line, n) = (readLine(), 0); while n < 20000 { println(line + ++n) }; 1 / 0 }");
    sandbox.run(PORK, &["build", "p.pc"]).success();
    for back_end in ["--vm", "--native"] {
        let (status, output) = through_unready_pipes(sandbox.command(PORK, &["run", back_end, "p.pc"]), b"chop\n");
        let lines: String = (1..=20000).map(|n| format!("chop{n}\n")).collect();
        let error = output.strip_prefix(lines.as_bytes());
        assert!(status == Some(1) && error.is_some_and(|error| error.starts_with(b"error: division")), "{back_end}");
    }
}
