//! The ways in which a command fails, and the exit status of each.

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use porkchop_languages::path_name;

use crate::terminal;

pub(crate) type Outcome<T = ExitCode> = Result<T, Failure>;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    /// Diagnostics, already rendered.
    #[error("{0}")]
    Rejected(String),
    /// A wrong command line that clap cannot see.
    #[error("{0}")]
    Usage(&'static str),
    #[error("`pork {command}` is for Porkchop only, and `{name}` is in another language")]
    PorkchopOnly { command: &'static str, name: String },
    #[error("the output `{}` is the input; choose another with `-o`", path_name(.0))]
    OutputIsInput(PathBuf),
    #[error("`{}` is not empty, and `pork2rs --crate` did not write it", path_name(.0))]
    ForeignFolder(PathBuf),
    #[error("cannot read `{}`: {cause}", path_name(path))]
    Unreadable { path: PathBuf, cause: io::Error },
    #[error("cannot write `{}`: {cause}", path_name(path))]
    Unwritable { path: PathBuf, cause: io::Error },
    #[error("cannot use the standard streams: {0}")]
    Console(io::Error),
    #[error("cannot start `{}`: {cause}", path_name(path))]
    Unstartable { path: PathBuf, cause: io::Error },
    /// The cause is worded to stand alone, since a caller that has another way to run shows it as a note.
    #[error("{0}\nhelp: install Rust from https://rustup.rs, or use `pork run --vm`, which needs no toolchain")]
    NoToolchain(String),
    /// The linker is missing, the disk is full, or rustc was killed.
    #[error("rustc could not finish\n\n{0}\n\nhelp: `pork run --vm` runs the program without building it")]
    BuildFailed(String),
    #[error(
        "rustc rejected the Rust that we wrote\n\n{0}\n\n\
         note: this is our bug, not a fault in your program; please report it\n\
         help: meanwhile, `pork run --vm` will run the program"
    )]
    OurBug(String),
}

impl Failure {
    /// For use with `map_err`.
    pub(crate) fn unwritable(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Unwritable { path: path.to_owned(), cause }
    }

    /// As in `sysexits.h`, but a wrong command line is 2, as clap has it.
    fn status(&self) -> u8 {
        match self {
            Self::Usage(_) | Self::PorkchopOnly { .. } | Self::OutputIsInput(_) | Self::ForeignFolder(_) => 2,
            Self::Rejected(_) => 65,
            Self::Unreadable { .. } => 66,
            Self::NoToolchain(_) | Self::BuildFailed(_) => 69,
            Self::OurBug(_) => 70,
            Self::Unstartable { .. } => 71,
            Self::Unwritable { .. } => 73,
            Self::Console(_) => 74,
        }
    }

    /// Shows the failure, and gives its exit status.
    pub(crate) fn report(&self) -> u8 {
        match self {
            Self::Rejected(diagnostics) => terminal::show(diagnostics),
            _ => terminal::show_error(&self.to_string()),
        }
        self.status()
    }
}

pub(crate) fn conclude(outcome: Outcome) -> ExitCode {
    outcome.unwrap_or_else(|failure| failure.report().into())
}
