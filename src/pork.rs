//! The `pork` command and its subcommands.

use std::env::consts::EXE_SUFFIX;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};

use crate::failure::{Failure, Outcome};
use crate::files::{self, FileKind};
use crate::runner::{self, Cache};
use crate::script::{Memory, Script};
use crate::translate::Optimisation;

/// Runs, builds and checks Porkchop programs.
#[derive(Parser)]
#[command(name = "pork", version)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a program
    Run(Run),
    /// Build a native executable
    Build(Build),
    /// Report compile errors, and do nothing else
    Check {
        /// The programs; `-` reads stdin
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
    },
    /// Print the argument that lets rustc build the output of `pork2rs --link`
    RustcArgs,
    /// Show or empty the build cache
    Cache {
        #[command(subcommand)]
        action: Option<CacheAction>,
    },
}

#[derive(Args)]
#[command(override_usage = "pork run [OPTIONS] <FILE> [ARGS]...")]
struct Run {
    /// Build with rustc, or fail
    #[arg(long)]
    native: bool,
    #[command(flatten)]
    optimisation: Optimisation,
    /// The program (`-` reads stdin), and then its own arguments
    // One list, so that nothing after the file is taken for an option.
    #[arg(required = true, trailing_var_arg = true, value_name = "FILE")]
    words: Vec<OsString>,
}

#[derive(Args)]
struct Build {
    /// The program; `-` reads stdin
    file: PathBuf,
    /// Where to write it [default: the program's name without its extension, in this folder]
    #[arg(short, long, value_name = "EXE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    optimisation: Optimisation,
}

#[derive(Subcommand)]
enum CacheAction {
    /// Print where the cache is and what it holds (the default)
    Show,
    /// Delete everything in the cache
    Clean,
}

impl Arguments {
    pub(crate) fn run(self) -> Outcome {
        match self.command {
            Command::Run(run) => return run.run(),
            Command::Check { files } => return Ok(check(&files)),
            Command::Build(build) => build.run()?,
            Command::RustcArgs => {
                files::print(&[b"@", runner::argument_file()?.as_os_str().as_encoded_bytes(), b"\n"].concat())?;
            }
            Command::Cache { action: None | Some(CacheAction::Show) } => files::print(Cache::summary().as_bytes())?,
            Command::Cache { action: Some(CacheAction::Clean) } => Cache::clean()?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

impl Run {
    fn run(self) -> Outcome {
        let (file, arguments) = self.words.split_first().expect("clap requires a file");
        runner::run(&Script::read(Path::new(file))?, self.optimisation, arguments)
    }
}

impl Build {
    fn run(self) -> Outcome<()> {
        let script = Script::read(&self.file)?;
        let output = self.output.unwrap_or_else(|| {
            let stem = self.file.file_stem().filter(|&stem| stem != "-");
            let mut name = stem.map_or("program".into(), OsString::from);
            name.push(EXE_SUFFIX);
            name.into()
        });
        files::refuse_overwrite(&output, &self.file)?;
        let path = runner::build(&script, self.optimisation)?;
        let executable = fs::read(&path).map_err(|cause| Failure::Unreadable { path, cause })?;
        files::write(&output, &executable, FileKind::Executable)
    }
}

/// Checks every file, whatever becomes of the others. The status is the highest of theirs.
fn check(files: &[PathBuf]) -> ExitCode {
    let mut status = 0;
    for (index, file) in files.iter().enumerate() {
        let memory = if index + 1 == files.len() { Memory::LeaveForExit } else { Memory::Free };
        if let Err(failure) = Script::read(file).and_then(|script| script.check(memory)) {
            status = status.max(failure.report());
        }
    }
    status.into()
}
