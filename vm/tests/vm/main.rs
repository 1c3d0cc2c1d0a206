//! The virtual machine's tests, in one binary. Every run is also checked for leaks.

mod assembly;
mod cases;
mod host;
mod malformed;
mod programs;
mod shell;

use std::cell::RefCell;
use std::io::{self, Cursor, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use porkchop_ir::{Diagnostic, Source, with_compiler_stack};
use porkchop_prelude::error::{Error, ErrorKind};
use porkchop_prelude::io::{Streams, replace_streams};
use porkchop_prelude::{exit, heap};
use porkchop_vm::{Assembly, Dialect, Executable, Limits};

#[derive(Clone, Default)]
struct Captured(Rc<RefCell<Vec<u8>>>);

impl Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Outcome {
    output: Vec<u8>,
    status: u8,
    error: Option<Error>,
}

impl Outcome {
    fn text(&self) -> String {
        String::from_utf8_lossy(&self.output).into_owned()
    }
}

/// The bytes in use once the cycles and `eval`'s cache are gone, which any error sees to.
fn settled_memory() -> usize {
    Limits::default().run(|| exit(0)).unwrap_err();
    heap::used()
}

fn run_with(executable: Executable, limits: &Limits, mut streams: Streams) -> Outcome {
    let (before, output) = (settled_memory(), Captured::default());
    streams.output = Some(Box::new(output.clone()));
    streams.input.get_or_insert_with(|| Box::new(Cursor::new(Vec::new())));
    let outer = replace_streams(streams);
    let result = limits.run(|| executable.run());
    replace_streams(outer);
    assert_eq!(settled_memory(), before, "the program leaked");
    let (status, error) = match result {
        Ok(status) | Err(Error { kind: ErrorKind::Exit(status), .. }) => (status as u8, None),
        Err(error) => (1, Some(error)),
    };
    Outcome { output: output.0.take(), status, error }
}

fn run(executable: Executable) -> Outcome {
    run_with(executable, &Limits::default(), Streams::default())
}

fn compile(source: &Source) -> Executable {
    Executable::from_source(source)
        .unwrap_or_else(|errors| panic!("{}", Diagnostic::render_all(&errors, source, false)))
}

fn run_text(text: &str) -> Outcome {
    run(compile(&Source::new("test.pc", text)))
}

fn assemble(source: &Source, dialect: Dialect) -> Result<Assembly, porkchop_vm::AssemblyError> {
    with_compiler_stack(|| {
        let program =
            porkchop_syntax::compile(source).unwrap_or_else(|errors| panic!("{}", errors[0].render(source, false)));
        Assembly::from_program(&program, source, dialect)
    })
}

fn load_text(text: &str) -> Result<Executable, porkchop_vm::AssemblyError> {
    Executable::from_assembly(Assembly::from_text(&Source::new("test.text-asm", text))?)
}

/// The files with this extension in a folder under the workspace's `tests`.
fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests").join(folder);
    let paths = folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect();
    paths.sort();
    paths
}

fn read_source(path: &Path) -> Source {
    Source::decode(path.file_name().unwrap().to_string_lossy(), std::fs::read(path).unwrap()).unwrap()
}
