//! Runs code that a language needs while it compiles, such as a macro's body, on the virtual machine.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use porkchop_ir::{Position, Program, Source, with_compiler_stack};
use porkchop_nablo::{Allowance, Evaluation, Stop};
use porkchop_prelude::At;
use porkchop_prelude::error::{Error, ErrorKind};
use porkchop_prelude::io::streams::{Streams, replace_streams};
use porkchop_vm::{Executable, Limits, free_unused};

use crate::Evaluate;

/// Deep enough for the recursion that a program itself may have.
const MOST_CALL_DEPTH: usize = 200_000;

pub(crate) fn on_virtual_machine(program: &Program, source: &Source) -> Evaluate {
    let executable = Executable::from_program(program, source).map_err(|errors| errors[0].message.clone());
    Box::new(move |arguments, allowance| match executable.clone() {
        // A thread of its own has its own streams and limits, whatever is running on this one.
        Ok(executable) => with_compiler_stack(|| evaluate(executable, arguments, allowance)),
        Err(message) => {
            Evaluation { printed: Vec::new(), result: Err(Stop::Error { message, help: None, position: None }) }
        }
    })
}

fn evaluate(executable: Executable, arguments: &[String], allowance: Allowance) -> Evaluation {
    let (printed, mut streams) = (Rc::new(RefCell::new(Vec::new())), Streams::default());
    streams.arguments = arguments.iter().map(|argument| argument.clone().into_bytes()).collect();
    streams.output = Some(Box::new(Capture { printed: printed.clone(), room: allowance.printed_bytes }));
    streams.files_denied = true;
    let outer = replace_streams(streams);
    let (steps, memory) = (Some(allowance.steps), Some(allowance.memory));
    let limits = Limits { steps, memory, call_depth: Some(MOST_CALL_DEPTH), cancel: None };
    let result = limits.run(|| executable.run_for_text()).map_err(stop);
    replace_streams(outer);
    free_unused();
    Evaluation { printed: printed.take(), result }
}

fn stop(error: Error) -> Stop {
    if error.kind == ErrorKind::StepLimit {
        return Stop::OutOfSteps;
    }
    let help = error.notes.iter().find_map(|note| Some(note.split_once("= help: ")?.1.to_owned()));
    let position = (error.at != At::UNKNOWN).then(|| Position { line: error.at.line(), column: error.at.column() });
    Stop::Error { message: error.message, help, position }
}

struct Capture {
    printed: Rc<RefCell<Vec<u8>>>,
    room: usize,
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.room = self.room.checked_sub(bytes.len()).ok_or_else(|| io::Error::other("too much has been printed"))?;
        self.printed.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
