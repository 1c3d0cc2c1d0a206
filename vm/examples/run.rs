//! Runs a Porkchop file on the virtual machine, without building the commands: `run FILE [ARGS…]`.

use std::process::ExitCode;

use porkchop_ir::{Diagnostic, Source};
use porkchop_vm::Executable;

fn main() -> Result<ExitCode, Box<dyn std::error::Error>> {
    let mut arguments = std::env::args_os().skip(1);
    let path = arguments.next().ok_or("usage: run FILE [ARGS…]")?;
    let source = Source::decode(path.to_string_lossy(), std::fs::read(&path)?).map_err(|failure| failure.1.message)?;
    match Executable::from_source(&source) {
        Ok(executable) => executable.run_and_exit(arguments.collect()),
        Err(errors) => eprint!("{}", Diagnostic::render_all(&errors, &source, false)),
    }
    Ok(ExitCode::from(65))
}
