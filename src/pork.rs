//! The `pork` command and its subcommands.

use std::env::consts::EXE_SUFFIX;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue};
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand};
use porkchop_ir::Memory;
use porkchop_vm::Executable;

use crate::assembly::{Compile, Exec};
use crate::failure::{Failure, Outcome};
use crate::files::{self, FileKind};
use crate::original::Original;
use crate::runner::{self, Cache};
use crate::script::{LanguageChoice, Script, reject};
use crate::testing::Test;
use crate::tooling::{self, Format, Highlight};
use crate::translate::Optimisation;
use crate::{shell, terminal, usage};

/// Runs, builds and checks Porkchop programs. With no command, it starts the shell.
#[derive(Parser)]
#[command(name = "pork", version, propagate_version = true)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
}

// Only the chosen subcommand's arguments are set up, since every cached run waits for that.
#[derive(Subcommand)]
#[command(defer = true)]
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
        #[command(flatten)]
        language: LanguageChoice,
    },
    /// Run the tests in files and folders
    Test(Test),
    /// Evaluate expressions as you type them
    Shell {
        #[command(flatten)]
        language: LanguageChoice,
        /// What `getargs` gives
        #[arg(trailing_var_arg = true, allow_hyphen_values = true, value_name = "ARGS")]
        arguments: Vec<OsString>,
    },
    /// Run VirtualMath files in one scope, and then its interactive mode
    #[command(name = "virtualmath", hide = true)]
    VirtualMath(shell::VirtualMathCommand),
    /// Write text assembly, binary assembly or a Mermaid diagram
    Compile(Compile),
    /// Run assembly
    Exec(Exec),
    /// Rewrite programs in the canonical style
    Fmt(Format),
    /// Serve an editor over stdio, by the Language Server Protocol
    Lsp {
        /// Changes nothing; some editors add it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Show a program in colour, on the terminal or as HTML
    Highlight(Highlight),
    /// Print a script that lets a shell complete these commands
    Completions { shell: clap_complete::Shell },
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
    /// Run on the virtual machine, which starts at once and needs no rustc
    #[arg(long, conflicts_with = "native")]
    vm: bool,
    #[command(flatten)]
    language: LanguageChoice,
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
    language: LanguageChoice,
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
    /// Ends the process if the command line is wrong.
    pub(crate) fn read() -> Self {
        let mut line: Vec<_> = std::env::args_os().collect();
        let pork = Original::take_from(&mut line).map_or_else(Self::command, |it| it.rename_in(Self::command()));
        pork.try_get_matches_from(line).and_then(|mut matches| Self::from_arg_matches_mut(&mut matches)).unwrap_or_else(|mut error| {
            if matches!(error.get(ContextKind::InvalidSubcommand), Some(ContextValue::String(word)) if Path::new(word).is_file()) {
                error.remove(ContextKind::SuggestedSubcommand);
                error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec!["to run a file, use `pork run FILE`".into()]));
            }
            usage::exit(error)
        })
    }

    pub(crate) fn run(self) -> Outcome {
        match self.command.unwrap_or(Command::Shell { language: LanguageChoice::default(), arguments: Vec::new() }) {
            Command::Run(run) => return run.run(),
            Command::Check { files, language } => return Ok(check(&files, language)),
            Command::Shell { language, arguments } => match language.name() {
                None | Some("porkchop") => shell::run_and_exit(arguments),
                Some("virtualmath") if arguments.is_empty() => return shell::VirtualMathCommand::default().run(),
                Some("virtualmath") => return Err(Failure::Usage("VirtualMath's shell takes no arguments")),
                Some(_) => return Err(Failure::Usage("only Porkchop and VirtualMath have a shell")),
            },
            Command::VirtualMath(command) => return command.run(),
            Command::Test(test) => return test.run(),
            Command::Exec(exec) => return exec.run(),
            Command::Fmt(format) => return Ok(format.run()),
            Command::Lsp { .. } => return tooling::serve(),
            Command::Compile(compile) => compile.run()?,
            Command::Highlight(highlight) => highlight.run()?,
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Self::command(), "pork", &mut script);
                files::print(&script)?;
            }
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
        let script = Script::read(Path::new(file), self.language)?.with(self.optimisation);
        if !self.vm {
            match runner::run(&script, self.optimisation, arguments) {
                Err(Failure::NoToolchain(cause)) if !self.native => {
                    terminal::show(&format!("note: {cause}; using the virtual machine\n"));
                }
                outcome => return outcome,
            }
        }
        let executable = script.compile(|program, source| {
            Executable::from_program(program, source).map_err(|errors| reject(&errors, source))
        })?;
        executable.run_and_exit(arguments.to_vec())
    }
}

impl Build {
    fn run(self) -> Outcome<()> {
        let script = Script::read(&self.file, self.language)?.with(self.optimisation);
        let output = self.output.unwrap_or_else(|| {
            let stem = self.file.file_stem().filter(|&stem| stem != "-");
            let mut name = stem.map_or("program".into(), OsString::from);
            name.push(EXE_SUFFIX);
            name.into()
        });
        files::refuse_overwrite(&output, &self.file)?;
        let (path, others) = runner::build(&script, self.optimisation)?;
        files::refuse_overwrite_of_any(&output, &others)?;
        let executable = fs::read(&path).map_err(|cause| Failure::Unreadable { path, cause })?;
        files::write(&output, &executable, FileKind::Executable)
    }
}

/// Checks every file, whatever becomes of the others. The status is the highest of theirs.
fn check(files: &[PathBuf], language: LanguageChoice) -> ExitCode {
    let mut status = 0;
    for (index, file) in files.iter().enumerate() {
        let memory = if index + 1 == files.len() { Memory::LeaveForExit } else { Memory::Free };
        if let Err(failure) = Script::read(file, language).and_then(|script| script.check(memory)) {
            status = status.max(failure.report());
        }
    }
    status.into()
}
