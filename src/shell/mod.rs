//! `pork shell`: reads entries, runs them in a [`Session`] and shows what came of them.
//!
//! Invariant: the lexer decides where an entry ends, so a terminal and a pipe cut the same text in the same places.

mod commands;
mod console;
mod editor;
mod rust;
mod virtual_math;

use std::ffi::OsString;
use std::io;
use std::ops::ControlFlow::{self, Break, Continue};
use std::path::Path;

use porkchop_ir::Source;
use porkchop_ir::limits::MAX_SOURCE_BYTES;
use porkchop_languages::Files;
use porkchop_prelude::error::ErrorKind;
use porkchop_syntax::{PieceEnd, TokenKind, is_incomplete, tokenize};
use porkchop_vm::{EntryError, Session};

use self::console::{Console, Line};
pub(crate) use self::virtual_math::VirtualMathCommand;
use crate::failure::{Failure, Outcome};
use crate::script::{decode, reject};
use crate::{platform, terminal};

/// What errors call an entry.
const ENTRY_NAME: &str = "<shell>";

/// Whether the shell goes on, or else its exit status.
type Flow = ControlFlow<i64>;

struct Shell {
    session: Session,
    console: Console,
}

pub(crate) fn run_and_exit(arguments: Vec<OsString>) -> ! {
    platform::leave_terminal_to_another_thread();
    let converse = || {
        let session = Session::default();
        let mut shell = Shell { console: Console::install(session.interrupt_flag(), None), session };
        // This comes second because the editor sets a handler of its own.
        platform::watch_terminal(shell.session.interrupt_flag());
        shell.console.greet();
        loop {
            if let Break(status) = shell.take_turn() {
                return status;
            }
        }
    };
    porkchop_prelude::program::run_with(ENTRY_NAME.into(), arguments, Box::new(converse))
}

impl Shell {
    fn take_turn(&mut self) -> Flow {
        self.console.offer_names(|| self.session.names());
        let (entry, is_last) = self.read_entry()?;
        self.console.remember(&entry);
        match self.enter(&entry) {
            Ok(flow) => flow?,
            Err(failure) => _ = failure.report(),
        }
        if is_last { Break(0) } else { Continue(()) }
    }

    /// Also tells whether the input ended in the middle of the entry.
    fn read_entry(&self) -> ControlFlow<i64, (Vec<u8>, bool)> {
        let (mut entry, mut pending) = (Vec::new(), String::new());
        loop {
            let prompt = if entry.is_empty() { ">>> " } else { "... " };
            let line = match self.console.read_line(prompt, &pending) {
                Ok(Line::Text(line)) => line,
                Ok(Line::Interrupted) => return Continue((Vec::new(), false)),
                Ok(Line::End) if entry.is_empty() => return Break(0),
                Ok(Line::End) => return Continue((entry, true)),
                Err(cause) => return Break(stream_failed(cause)),
            };
            pending += &String::from_utf8_lossy(&line);
            entry.extend(line);
            if entry.len() > MAX_SOURCE_BYTES {
                return Continue((entry, true));
            }
            let Some(code) = commands::code_in(&pending).filter(|code| is_incomplete(code)) else {
                return Continue((entry, false));
            };
            // The `\` keeps a further line that starts with `/` from being taken for a command.
            pending = format!("\\\n{}\n", still_open(code.trim_start_matches("\\\n")));
            entry.push(b'\n');
        }
    }

    fn enter(&mut self, entry: &[u8]) -> Outcome<Flow> {
        let mut source = decode(ENTRY_NAME.into(), entry)?;
        if let Some((name, argument)) = commands::split(source.text()) {
            return self.obey(name, argument);
        }
        let is_blank = |kind| matches!(kind, TokenKind::Space | TokenKind::LineEnd | TokenKind::Comment);
        if tokenize(source.text()).iter().all(|token| is_blank(token.kind)) {
            return Ok(Continue(()));
        }
        let result = self.session.run_with(&mut source, &mut Files::beside(Path::new(ENTRY_NAME)));
        self.conclude(result, &source)
    }

    /// Shows an entry's value or its error.
    fn conclude(&self, result: Result<Option<Vec<u8>>, EntryError>, source: &Source) -> Outcome<Flow> {
        let error = match result {
            Ok(value) => return Ok(self.print(value)),
            Err(EntryError::Compile(errors)) => return Err(reject(&errors, source)),
            Err(EntryError::Run(error)) => error,
        };
        match error.kind {
            ErrorKind::Exit(status) => return Ok(Break(status)),
            ErrorKind::ClosedPipe => return Ok(Break(0)),
            _ if self.console.was_interrupted() => self.console.show_interrupt(),
            _ => {
                self.console.end_line();
                terminal::show(&format!("{error}\n"));
            }
        }
        Ok(Continue(()))
    }

    fn print(&self, lines: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Flow {
        let printed = lines.into_iter().try_for_each(|line| self.console.print_line(line.as_ref()));
        printed.map_or_else(|cause| Break(stream_failed(cause)), Continue)
    }
}

/// As much of incomplete code as bears on the lines after it, so that a long entry is not lexed again for each line.
fn still_open(code: &str) -> String {
    let (mut brackets, mut strings) = (Vec::new(), 0);
    for token in tokenize(code) {
        match token.kind {
            TokenKind::String(piece) => strings += i32::from(piece.first) - i32::from(piece.end == PieceEnd::Quotes),
            kind if kind.is_closer() => drop(brackets.pop()),
            kind => brackets.extend(kind.closer().and(kind.spelling())),
        }
    }
    if strings > 0 { code.to_owned() } else { brackets.concat() }
}

/// Gives the exit status. A reader that has gone is no error.
fn stream_failed(cause: io::Error) -> i64 {
    if cause.kind() == io::ErrorKind::BrokenPipe { 0 } else { Failure::Console(cause).report().into() }
}
