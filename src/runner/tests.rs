//! Programs of several files, in a language that is just large enough to have them.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

use porkchop_ir::{
    ArithOp, Body, Compiled, Diagnostic, Expr, Function, Import, Language, Loader, Program, Source, Span, TokenClass,
    Type, build,
};
use porkchop_languages::Files;
use porkchop_transpiler::ProgramName;
use porkchop_vm::{Executable, Limits};
use tempfile::TempDir;

use super::{Cache, Job};
use crate::files::refuse_overwrite_of_any;
use crate::script::Script;
use crate::translate::Optimisation;

/// Each line is a path, whose lines are read in its place, or a number that 60 is divided by. The last quotient is the
/// program's status.
#[derive(Default)]
struct Divisors {
    compilations: AtomicUsize,
}

impl Language for Divisors {
    fn name(&self) -> &'static str {
        "divisors"
    }

    fn title(&self) -> &'static str {
        "Divisors"
    }

    fn extensions(&self) -> &'static [&'static str] {
        &[]
    }

    fn compile(&self, name: &str, bytes: &[u8], loader: &mut dyn Loader) -> Compiled<Program> {
        self.compilations.fetch_add(1, Ordering::Relaxed);
        Compiled::of(self.decode(name, bytes), |source| {
            let span = source.files()[0].span();
            let body = Body::Plain(quotients(source, span, loader).map_err(|error| vec![*error])?);
            let entry = Function {
                origin: porkchop_ir::Origin::Program,
                name: None,
                doc: None,
                span,
                locals: Vec::new(),
                parameter_count: 0,
                result: Type::Int,
                body,
            };
            Ok(Program { functions: vec![entry], types: Default::default() })
        })
    }

    fn tokens(&self, _file: &Source) -> Vec<(Span, TokenClass)> {
        Vec::new()
    }
}

fn quotients(source: &mut Source, file: Span, loader: &mut dyn Loader) -> Result<Expr, Box<Diagnostic>> {
    let (text, mut start, mut lines) = (source.text()[file.range()].to_owned(), file.start, Vec::new());
    for line in text.lines() {
        let span = Span::new(start, start + line.len() as u32);
        start = span.end + 1;
        lines.push(match line.parse() {
            Ok(divisor) => build::arith(build::int(60, span), ArithOp::Divide, build::int(divisor, span), span),
            Err(_) => match source.import(line, span, loader)? {
                Import::New(file) => quotients(source, file, loader)?,
                Import::Known(file) => {
                    let first = source.file_at(file.start).mention().unwrap_or_default();
                    return Err(Diagnostic::new("read twice", span).related(first, "first here").into());
                }
            },
        });
    }
    Ok(build::block(lines, file))
}

struct Project {
    folder: TempDir,
    language: &'static Divisors,
}

impl Project {
    fn new(files: &[(&str, &str)]) -> Self {
        let project = Self { folder: TempDir::new().unwrap(), language: Box::leak(Box::default()) };
        files.iter().for_each(|(name, text)| project.write(name, text));
        project
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, text)).unwrap();
    }

    fn script(&self, name: &str) -> Script {
        let path = self.folder.path().join(name);
        Script { bytes: fs::read(&path).unwrap(), path, language: self.language }
    }

    fn build(&self, name: &str) -> (PathBuf, Files) {
        let (script, optimisation) = (&self.script(name), Optimisation { is_off: false });
        let job = Job { script, optimisation, name: ProgramName::FirstArgument };
        job.executable(&[Cache::at(&Path::new(env!("OUT_DIR")).join("test-cache"))]).unwrap()
    }

    /// The status, and how many compilations there have been.
    fn run(&self, name: &str) -> (Option<i32>, usize) {
        let status = Command::new(self.build(name).0).arg(name).status().unwrap().code();
        (status, self.language.compilations.load(Ordering::Relaxed))
    }
}

#[test]
fn the_cache_follows_every_file_and_a_hit_parses_none() {
    let project = Project::new(&[("main", "1\nlib/a"), ("lib/a", "2"), ("lib/b", "5")]);
    assert_eq!([project.run("main"), project.run("main")], [(Some(30), 1); 2]);
    project.write("lib/a", "3");
    assert_eq!([project.run("main"), project.run("main")], [(Some(20), 2); 2]);
    project.write("lib/a", "b");
    assert_eq!([project.run("main"), project.run("main")], [(Some(12), 3); 2]);
    project.write("lib/b", "6");
    assert_eq!(project.run("main"), (Some(10), 4));

    project.write("copy/main", "1\nlib/a");
    project.write("copy/lib/a", "4");
    assert_eq!((project.run("copy/main").0, project.run("main").0), (Some(15), Some(10)));
}

#[test]
fn a_compile_error_names_both_files() {
    let project = Project::new(&[("main", "b\nlib/a"), ("lib/a", "1\n2\n../b"), ("b", "1")]);
    let report = project.script("main").compile(|_, _| Ok(())).unwrap_err().to_string();
    let folder = project.folder.path();
    for (arrow, name, place) in [("-->", "lib/a", "3:1"), (":::", "main", "1:1")] {
        assert!(report.contains(&format!("{arrow} {}:{place}\n", folder.join(name).display())), "{report}");
    }
    fs::remove_file(folder.join("b")).unwrap();
    let report = project.script("main").compile(|_, _| Ok(())).unwrap_err().to_string();
    assert!(report.starts_with("error: cannot read `b`"), "{report}");
}

#[test]
fn a_run_time_error_names_its_own_file_on_both_back_ends() {
    for (main, name, line) in [("1\nlib/a\n0", "lib/a", 3), ("lib/b\n0", "main", 2)] {
        let project = Project::new(&[("main", main), ("lib/a", "1\n2\n0"), ("lib/b", "1")]);
        let executable =
            project.script("main").compile(|program, source| Ok(Executable::from_program(program, source)));
        let error = Limits::default().run(|| executable.unwrap().unwrap().run()).unwrap_err().to_string();
        let native = Command::new(project.build("main").0).arg(project.script("main").name()).output().unwrap();
        for error in [error, String::from_utf8(native.stderr).unwrap()] {
            assert!(error.contains(&format!("--> {}:{line}:1", project.folder.path().join(name).display())), "{error}");
        }
    }
}

#[test]
fn an_output_may_be_none_of_the_files_whether_or_not_the_build_is_cached() {
    let project = Project::new(&[("main", "lib"), ("lib", "1"), ("old-output", "")]);
    for (_, others) in [project.build("main"), project.build("main")] {
        let is_refused = |name| refuse_overwrite_of_any(&project.folder.path().join(name), &others).is_err();
        assert_eq!(["lib", "old-output"].map(is_refused), [true, false]);
    }
}
