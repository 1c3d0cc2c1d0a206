//! What the fuzz targets share. Any input may be rejected; none may panic, hang, or touch memory that is not its own.

use std::io;
use std::sync::LazyLock;
use std::sync::mpsc::{self, Sender};
use std::thread;

use porkchop_ir::limits::COMPILER_STACK_BYTES;
use porkchop_ir::{Compiled, Diagnostic, NoFiles, Program, Source};
use porkchop_languages::{LANGUAGES, without_inference};
use porkchop_prelude::io::{Streams, replace_streams};
use porkchop_transpiler::{Options, Passes, ProgramName, Shape, transpile_module};
use porkchop_vm::{Assembly, AssemblyError, Executable, Limits};

type Job = Box<dyn FnOnce() + Send>;

/// Runs `check` on the compiler's stack. One thread serves all inputs, as starting one costs more than most checks.
pub fn on_large_stack(bytes: &[u8], check: fn(&[u8])) {
    static WORKER: LazyLock<Sender<Job>> = LazyLock::new(|| {
        let (sender, jobs) = mpsc::channel::<Job>();
        let builder = thread::Builder::new().stack_size(2 * COMPILER_STACK_BYTES);
        builder.spawn(|| jobs.into_iter().for_each(|job| job())).unwrap();
        sender
    });
    let (bytes, (done, wait)) = (bytes.to_vec(), mpsc::channel());
    let job = move || {
        check(&bytes);
        done.send(()).unwrap();
    };
    WORKER.send(Box::new(job)).unwrap();
    wait.recv().unwrap();
}

/// Errors must render. What is accepted must become Rust that parses, and code that the verifier accepts.
pub fn check_program(source: &Source, checked: Result<Program, Vec<Diagnostic>>) {
    match checked {
        Err(errors) => assert!(!Diagnostic::render_all(&errors, source, false).is_empty()),
        Ok(program) => {
            let shape = if source.text().len().is_multiple_of(2) { Shape::Linked } else { Shape::Standalone };
            let options = Options { shape, name: ProgramName::Fixed, passes: Passes::all() };
            syn::parse_file(&transpile_module(&program, source, &options)).expect("the output is Rust");
            run(Executable::from_program(&program, source).expect("compiled code verifies"));
        }
    }
}

/// As [`check_program`], and any text must have tokens. One input in four is compiled without inference.
pub fn check_dynamic(language: &str, bytes: &[u8]) {
    let language = LANGUAGES.named(language).expect("the language is listed");
    let language = if bytes.len() % 8 < 2 { without_inference(language) } else { language };
    let Compiled { source, result } = language.compile("input", bytes, &mut NoFiles);
    assert!(language.tokens(&source).iter().all(|(span, _)| source.text().get(span.range()).is_some()));
    check_program(&source, result);
}

/// Errors must render. What is verified must survive being written in either form, and must run.
pub fn check_assembly(read: Result<Assembly, AssemblyError>) {
    let verify = |assembly: Assembly| {
        let (text, bytes) = (assembly.to_text(), assembly.to_binary());
        let executable = Executable::from_assembly(assembly)?;
        Assembly::from_text(&Source::new("written", text)).expect("written text is read");
        bytes.inspect(|bytes| drop(Assembly::from_binary("written", bytes).expect("written bytes are read")));
        Ok(executable)
    };
    match read.and_then(verify) {
        Ok(executable) => run(executable),
        Err(error) => assert!(!error.render(false).is_empty()),
    }
}

pub fn decode(bytes: &[u8]) -> Option<Source> {
    Source::decode("input", bytes).map_err(|bad| bad.1.render(&bad.0, false)).ok()
}

fn run(executable: Executable) {
    let mut streams = Streams::default();
    streams.input = Some(Box::new(&b"3 4\nword\n"[..]));
    streams.output = Some(Box::new(io::sink()));
    streams.files_denied = true;
    replace_streams(streams);
    let limits = Limits { steps: Some(1000), call_depth: Some(200), memory: Some(1 << 20), cancel: None };
    drop(limits.run(|| executable.run()));
    porkchop_prelude::gc();
}
