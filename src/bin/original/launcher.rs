//! Starts `pork` for a command that has one of the original's names.
//!
//! Invariant: it uses `std` alone, so these commands add next to nothing to the build or the installation.

use std::env;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::{Command, ExitCode};

/// Runs the `pork` beside this executable, or else the one on the path, as the command of this name.
pub(crate) fn pork(command: &str) -> ExitCode {
    let name = PathBuf::from(format!("pork{}", env::consts::EXE_SUFFIX));
    let beside = env::current_exe().and_then(|own| own.canonicalize()).map(|own| own.with_file_name(&name));
    let pork = beside.ok().filter(|path| path.is_file()).unwrap_or(name);
    hand_over(Command::new(&pork).args(["--called", command]).args(env::args_os().skip(1))).unwrap_or_else(|cause| {
        _ = writeln!(io::stderr(), "error: cannot start `{}`, which does this command's work: {cause}", pork.display());
        71.into()
    })
}

#[cfg(unix)]
fn hand_over(command: &mut Command) -> io::Result<ExitCode> {
    Err(std::os::unix::process::CommandExt::exec(command))
}

#[cfg(not(unix))]
fn hand_over(command: &mut Command) -> io::Result<ExitCode> {
    Ok(command.status()?.code().map_or(ExitCode::FAILURE, |code| ExitCode::from(code as u8)))
}
