//! The `VirtualMath` command: files that run in one scope, and then the interactive mode.
//!
//! Invariant: the flags redirect the program's streams and the reports of its errors, never the prompt or its input.

use std::fs::File;
use std::io::BufReader;
use std::ops::ControlFlow::{self, Break, Continue};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use clap::Args;
use porkchop_ir::limits::MAX_SOURCE_BYTES;
use porkchop_ir::{Diagnostic, Loaded, Loader, Program, with_compiler_stack};
use porkchop_languages::{Files, LANGUAGES, path_name};
use porkchop_prelude::error::ErrorKind;
use porkchop_prelude::io::streams::with_streams;
use porkchop_prelude::{Any, List, program};
use porkchop_virtualmath::{Session, still_open};
use porkchop_vm::{Executable, Limits};

use super::console::{Console, Line};
use super::{Flow, stream_failed};
use crate::failure::{Failure, Outcome};
use crate::script::reject;
use crate::{files, platform, terminal};

const BANNER: &str = concat!("VirtualMath on Porkchop ", env!("CARGO_PKG_VERSION"), ". quit() or Ctrl-D leaves.");

#[derive(Args, Default)]
#[command(args_override_self = true)]
pub(crate) struct VirtualMathCommand {
    /// End after the files, without the interactive mode
    #[arg(short, long)]
    not_run_cl: bool,
    /// Read the program's input from this file
    #[arg(long, value_name = "FILE")]
    stdin: Option<PathBuf>,
    /// Write the program's output to this file
    #[arg(long, value_name = "FILE")]
    stdout: Option<PathBuf>,
    /// Write the program's errors to this file
    #[arg(long, value_name = "FILE")]
    stderr: Option<PathBuf>,
    /// Changes nothing
    #[arg(short, long, num_args = 0..=1, require_equals = true, value_name = "NAME")]
    locale: Option<Option<String>>,
    /// They run in order; a folder stands for its `__main__.vm`
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
}

/// The files that stand in for the program's input and output.
struct Redirected(Option<File>, Option<File>);

impl VirtualMathCommand {
    /// Returns only if nothing could run.
    pub(crate) fn run(self) -> Outcome {
        let mut texts = Vec::new();
        for given in &self.files {
            let path = if given.is_dir() { given.join("__main__.vm") } else { given.clone() };
            texts.push((files::read(&path)?, path));
        }
        let (redirected, mut session) = (self.redirect()?, Session::default());
        for (bytes, path) in texts {
            let spelling = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
            let added = session.add(&spelling, Loaded { name: path_name(&path), bytes });
            added.map_err(|errors| reject(&errors, session.source()))?;
        }
        let name = session.source().name().to_owned();
        if self.not_run_cl {
            let executable = compile(&mut session, Session::compile_all)?;
            let run = || {
                redirected.install();
                executable.run()
            };
            program::run_with(name, Vec::new(), Box::new(run))
        }
        let first = (!self.files.is_empty()).then(|| compile(&mut session, Session::compile_next)).transpose()?;
        platform::leave_terminal_to_another_thread();
        program::run_with(name, Vec::new(), Box::new(|| converse(session, first, redirected)))
    }

    fn redirect(&self) -> Outcome<Redirected> {
        let open = |path: &PathBuf| File::open(path).map_err(|cause| Failure::Unreadable { path: path.clone(), cause });
        let create = |path: &PathBuf| {
            self.files.iter().try_for_each(|input| files::refuse_overwrite(path, input))?;
            File::create(path).map_err(Failure::unwritable(path))
        };
        let (input, output) =
            (self.stdin.as_ref().map(open).transpose()?, self.stdout.as_ref().map(create).transpose()?);
        if let Some(path) = &self.stderr {
            // Two streams into one file must share its position.
            let shared =
                output.as_ref().filter(|_| self.stdout.as_ref().is_some_and(|it| platform::is_same_file(it, path)));
            let file = shared.map_or_else(|| create(path), |it| it.try_clone().map_err(Failure::unwritable(path)))?;
            platform::redirect_errors(&file).map_err(Failure::unwritable(path))?;
        }
        Ok(Redirected(input, output))
    }
}

impl Redirected {
    fn install(self) {
        let input = self.0.map(|file| with_streams(|streams| streams.replace_input(Box::new(BufReader::new(file)))));
        let output = self.1.map(|file| with_streams(|streams| streams.replace_output(Box::new(file))));
        drop((input, output));
    }
}

type Compile = fn(&mut Session, &mut dyn Loader) -> Result<Program, Vec<Diagnostic>>;

fn compile(session: &mut Session, how: Compile) -> Outcome<Executable> {
    with_compiler_stack(|| {
        let program = how(session, &mut Files::beside(Path::new("")));
        let executable = program.and_then(|program| Executable::from_program(&program, session.source()));
        executable.map_err(|errors| reject(&errors, session.source()))
    })
}

struct Interactive {
    session: Session,
    console: Console,
    interrupt: Arc<AtomicBool>,
    /// What the entries keep from one to the next.
    kept: Any,
    entries: usize,
}

/// Gives the exit status.
fn converse(session: Session, first: Option<Executable>, redirected: Redirected) -> i64 {
    let interrupt = Arc::<AtomicBool>::default();
    let console = Console::install(interrupt.clone(), LANGUAGES.named("virtualmath"));
    // This comes second because the editor sets a handler of its own.
    platform::watch_terminal(interrupt.clone());
    redirected.install();
    let mut mode = Interactive { session, console, interrupt, kept: Any::new(List::<Any>::new()), entries: 0 };
    if let Some(Break(status)) = first.map(|files| mode.run(files)) {
        return status;
    }
    mode.console.end_line();
    _ = mode.console.print_line(BANNER.as_bytes());
    loop {
        if let Break(status) = mode.take_turn() {
            return status;
        }
    }
}

impl Interactive {
    fn take_turn(&mut self) -> Flow {
        self.console.offer_names(|| self.session.names());
        let (bytes, is_last) = self.read_entry()?;
        self.console.remember(&bytes);
        self.entries += 1;
        if !bytes.trim_ascii().is_empty() {
            let (name, mut next) = (format!("<entry {}>", self.entries), self.session.clone());
            let added =
                next.add(&name.clone(), Loaded { name, bytes }).map_err(|errors| reject(&errors, next.source()));
            match added.and_then(|()| compile(&mut next, Session::compile_next)) {
                Ok(executable) => {
                    self.session = next;
                    self.run(executable)?;
                }
                Err(failure) => _ = failure.report(),
            }
        }
        if is_last { Break(0) } else { Continue(()) }
    }

    /// Also tells whether the input ended in the middle of the entry.
    fn read_entry(&self) -> ControlFlow<i64, (Vec<u8>, bool)> {
        let (mut entry, mut pending) = (Vec::new(), String::new());
        loop {
            let further = if self.console.has_editor() { "... " } else { "" };
            let line = match self.console.read_line(if entry.is_empty() { ">>> " } else { further }, &pending) {
                Ok(Line::Text(line)) => line,
                Ok(Line::Interrupted) => return Continue((Vec::new(), false)),
                Ok(Line::End) => return Continue((entry, true)),
                Err(cause) => return Break(stream_failed(cause)),
            };
            pending += &String::from_utf8_lossy(&line);
            entry.extend(line);
            match still_open(&pending) {
                _ if entry.len() > MAX_SOURCE_BYTES => return Continue((entry, true)),
                None => return Continue((entry, false)),
                Some(open) => pending = open + "\n",
            }
            entry.push(b'\n');
        }
    }

    fn run(&self, executable: Executable) -> Flow {
        let limits = Limits { cancel: Some(self.interrupt.clone()), ..Limits::default() };
        let Err(error) = limits.run(|| executable.run_on(std::slice::from_ref(&self.kept))) else {
            return Continue(());
        };
        match error.kind {
            ErrorKind::Exit(status) => return Break(status),
            ErrorKind::ClosedPipe => return Break(0),
            _ if self.console.was_interrupted() => self.console.show_interrupt(),
            _ => {
                self.console.end_line();
                terminal::show(&format!("{error}\n"));
            }
        }
        Continue(())
    }
}
