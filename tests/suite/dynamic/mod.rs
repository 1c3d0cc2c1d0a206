//! What the tests of every dynamic language share.
//!
//! A language's cases lie in `run`, `by-spec` and `reject` under `tests/conformance/NAME` and `tests/cases/NAME`, in
//! `examples`, and in the manual's blocks that are tagged with its name. Its module calls [`common_tests`].

mod nablo;
mod phiscript;
mod virtualmath;

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::{env, fs};

use porkchop_generator::dynamic::Predicted;
use porkchop_ir::{Compiled, Diagnostic, Language, NoFiles, meter, with_compiler_stack};
use porkchop_languages::{Files, LANGUAGES, path_name, without_inference};
use porkchop_transpiler::{Options, Passes, ProgramName, Shape, transpile_module};

use crate::cases::{self, Case, assert_all, repository};
use crate::native::verify_batch;
use crate::sandbox::{OPTIMISED, PORK, PORK2RS, Run, Sandbox, finish};

/// Declares the tests that need only a language's [`Subject`].
macro_rules! common_tests {
    ($subject:expr) => {
        crate::dynamic::common_tests! {
            $subject => cases_run_on_the_vm cases_run_natively cases_run_natively_without_inference
            rejected_cases_name_their_line every_command_takes_it encodings_and_line_ends_change_nothing
            only_its_programs_carry_its_runtime its_examples_carry_all_that_they_need
        }
    };
    ($subject:expr => $($test:ident)*) => {
        $(#[test] fn $test() { $subject.$test(); })*
    };
}
use common_tests;

/// The random programs that share a call of rustc.
const BATCH: usize = 50;

struct Subject {
    /// As `--lang` takes it.
    name: &'static str,
    /// A program of several lines, with `é` in a comment. It prints [`Self::prints`], then fails on its last line.
    failing: &'static str,
    prints: &'static str,
    /// What that error's report must say, besides the place, the source line and a hint.
    complaint: &'static str,
    /// One case in so many is built without inference.
    cases_per_build: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Inference {
    On,
    Off,
}

impl Subject {
    fn language(&self) -> &'static dyn Language {
        LANGUAGES.named(self.name).expect("the language is listed")
    }

    fn file(&self) -> String {
        format!("p.{}", self.language().extensions()[0])
    }

    /// A folder in which [`Self::file`] holds the text.
    fn sandbox(&self, text: impl AsRef<[u8]>) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write(&self.file(), text);
        sandbox
    }

    /// Gives a program to a command of `pork`.
    fn pork(&self, command: &[&str], text: impl AsRef<[u8]>) -> Run {
        self.sandbox(text).run(PORK, &[command, &[&self.file()]].concat())
    }

    fn on_vm(&self, text: impl AsRef<[u8]>) -> Run {
        self.pork(&["run", "--vm"], text)
    }

    /// The lines that `pork check` warns of, with its report. The status must be 0.
    fn warnings(&self, text: &str) -> (Vec<usize>, String) {
        let run = self.pork(&["check"], text);
        assert!(run.status == Some(0) && run.stdout.is_empty() && !run.stderr.contains("error:"), "{run:?}");
        let line = |rest: &str| rest.split(':').next().unwrap().parse().unwrap();
        (run.stderr.split(&format!("--> {}:", self.file())).skip(1).map(line).collect(), run.stderr)
    }

    /// What the front end and inference charge to the meter for a program.
    fn work(&self, text: &str) -> usize {
        with_compiler_stack(|| {
            let spent = Cell::new(0);
            let compile = || self.language().compile("p", text.as_bytes(), &mut NoFiles);
            assert!(meter::metered(&|units| spent.set(spent.get() + units), compile).result.is_ok());
            spent.get()
        })
    }

    /// Three times the lines may take a tenth more work for each.
    #[track_caller]
    fn assert_work_is_in_proportion(&self, start: &str, count: usize, line: fn(usize) -> String) {
        let [short, long] = [count, 3 * count].map(|count| self.work(&format!("{start}{}", joined(count, line, "\n"))));
        assert!(long * 10 <= short * 33, "{short}, then {long}");
    }

    /// Each program must print its text, on both back ends.
    fn assert_prints(&self, programs: impl IntoIterator<Item = (String, String)>) {
        let case = |(index, (text, output)): (_, (_, String))| {
            Case::written(format!("case_{index}_{}", self.file()), text, output.into(), 0)
        };
        let cases: Vec<_> = (0..).zip(programs).map(case).collect();
        assert_all(self.verify_on_vm(&cases).into_iter().chain(self.verify_natively(&cases, Inference::On, &[])));
    }

    fn verify_on_vm(&self, cases: &[Case]) -> Vec<Result<(), String>> {
        let sandbox = Sandbox::new();
        let verify = |case: &Case| {
            let path = path_of(case).unwrap_or_else(|| sandbox.write(&case.name, &case.bytes));
            [&["run", "--vm"][..], &["run", "--vm", "--no-optimise"]].map(|command| {
                case.verify(sandbox.command(PORK, command).arg(&path)).map_err(|why| format!("{why} ({command:?})"))
            })
        };
        cases.iter().flat_map(verify).collect()
    }

    /// With inference as `pork2rs` writes it, and without as `pork run --no-optimise` does.
    fn verify_natively(&self, cases: &[Case], inference: Inference, flags: &[&str]) -> Vec<Result<(), String>> {
        let (language, shape, passes) = match inference {
            Inference::On => (self.language(), Shape::Standalone, Passes::all()),
            Inference::Off => (without_inference(self.language()), Shape::Linked, Passes::none()),
        };
        let options = Options { shape, name: ProgramName::Fixed, passes };
        let translate = |case: &Case| {
            let path = path_of(case).unwrap_or_else(|| case.name.clone().into());
            let Compiled { source, result } =
                language.compile(&path_name(&path), &case.bytes, &mut Files::beside(&path));
            let program = result.unwrap_or_else(|errors| panic!("{}", Diagnostic::render_all(&errors, &source, false)));
            transpile_module(&program, &source, &options)
        };
        let modules: Vec<_> = with_compiler_stack(|| cases.iter().map(|case| (case, translate(case))).collect());
        let results = verify_batch(&modules, shape, flags).into_iter();
        results.map(|result| result.map_err(|why| format!("{why} (natively, {shape:?})"))).collect()
    }

    /// Runs the programs on both back ends, with inference on and off. They are kept under `target/tmp`.
    ///
    /// By default the first `on_vm` seeds run, and only the first `natively` of them are also built. `PORK_SEEDS=FROM..TO`
    /// runs and builds others, and `PORK_VM_ONLY=1` builds none.
    fn check_random(&self, natively: u64, on_vm: u64, write: fn(u64) -> Predicted) {
        let (seeds, built_below) = env::var("PORK_SEEDS").map_or((0..on_vm, natively), |seeds| {
            let (from, to) = seeds.split_once("..").expect("PORK_SEEDS is FROM..TO");
            (from.parse().unwrap()..to.parse().unwrap(), u64::MAX)
        });
        let case = |seed| {
            let Predicted { text, stdout, status } = with_compiler_stack(|| write(seed));
            let name = format!("seed_{seed}.{}", self.language().extensions()[0]);
            let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(&name);
            fs::write(&kept, &text)
                .and_then(|()| fs::write(kept.with_file_name(format!("{name}.out")), &stdout))
                .unwrap();
            Case::written(name, text, stdout, status)
        };
        let mut results = Vec::new();
        for (index, batch) in Vec::from_iter(seeds).chunks(BATCH).enumerate() {
            let cases: Vec<_> = batch.iter().copied().map(case).collect();
            let mut found = self.verify_on_vm(&cases);
            let cases = &cases[..batch.partition_point(|&seed| seed < built_below)];
            if !cases.is_empty() && env::var_os("PORK_VM_ONLY").is_none() {
                // Optimised builds take longer, so only some batches have one.
                found.extend(self.verify_natively(
                    cases,
                    Inference::On,
                    if index % 20 == 19 { &OPTIMISED } else { &[] },
                ));
                found.extend(self.verify_natively(cases, Inference::Off, &[]));
            }
            found.iter().filter_map(|result| result.as_ref().err()).for_each(|why| eprintln!("{why}"));
            eprintln!("checked the batch from seed {}", batch[0]);
            results.extend(found);
        }
        assert_all(results);
    }

    fn cases_run_on_the_vm(&self) {
        assert_all(self.verify_on_vm(&cases::dynamic(self.language()).0));
    }

    fn cases_run_natively(&self) {
        assert_all(self.verify_natively(&cases::dynamic(self.language()).0, Inference::On, &[]));
    }

    /// Such Rust is several times as long, so only some of the cases are built unless `PORK_ALL_CASES` is set.
    fn cases_run_natively_without_inference(&self) {
        let step = if env::var_os("PORK_ALL_CASES").is_some() { 1 } else { self.cases_per_build };
        let cases: Vec<_> = cases::dynamic(self.language()).0.into_iter().step_by(step).collect();
        assert_all(self.verify_natively(&cases, Inference::Off, &[]));
    }

    fn rejected_cases_name_their_line(&self) {
        let rejected = cases::dynamic(self.language()).1;
        assert!(!rejected.is_empty());
        assert_all(rejected.iter().map(|case| match with_compiler_stack(|| case.compile().map(drop)) {
            Ok(()) => Err(format!("{}: was accepted", case.name)),
            Err(report) => case.names_marked_line(&report, "# error"),
        }));
    }

    #[track_caller]
    fn assert_fails_as_it_should(&self, run: &Run) {
        let (number, line) = (self.failing.lines().count(), self.failing.lines().last().unwrap());
        assert_eq!((run.status, &*String::from_utf8_lossy(&run.stdout)), (Some(1), self.prints), "{run:?}");
        for part in [&format!("{}:{number}:", self.file()), &format!("{number} | {line}\n"), "help: ", self.complaint] {
            assert!(run.stderr.contains(part), "`{part}` is not in:\n{}", run.stderr);
        }
    }

    /// Each also reports an error in the same words, with the source line and a hint.
    fn every_command_takes_it(&self) {
        let (sandbox, file) = (self.sandbox(self.failing), &*self.file());
        let on_vm = sandbox.run(PORK, &["run", "--vm", file]);
        self.assert_fails_as_it_should(&on_vm);
        assert_eq!(sandbox.run(PORK, &["check", file]).status, Some(0));
        sandbox.write("p.txt", self.failing);
        assert_eq!(sandbox.run(PORK, &["run", "--vm", "--lang", self.name, "p.txt"]).stdout, on_vm.stdout);

        sandbox.run(PORK, &["build", file]).success();
        let rust = sandbox.run(PORK2RS, &[file]).success();
        finish(&mut sandbox.command("rustc", &["-", "-Dwarnings"]), rust.as_bytes()).success();
        let built = ["p", "rust_out"].map(|name| sandbox.run(sandbox.path(name), &[]));
        for run in built.into_iter().chain([sandbox.run(PORK, &["run", "--native", file])]) {
            self.assert_fails_as_it_should(&run);
            assert!(on_vm.stderr.starts_with(&run.stderr), "only a call stack may follow: {run:?}");
        }
    }

    fn encodings_and_line_ends_change_nothing(&self) {
        let (text, marked) = (self.failing, format!("\u{FEFF}{}", self.failing.replace('\n', "\r\n")));
        for bytes in [
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.trim_end().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Vec::from(marked),
        ] {
            self.assert_fails_as_it_should(&self.on_vm(bytes));
        }
        let latin: Vec<u8> = text.chars().map(|letter| u8::try_from(letter).unwrap()).collect();
        assert!(self.on_vm(latin).failure(65).contains("UTF-8"));
        assert!(self.on_vm(" ".repeat((64 << 20) + 1)).failure(65).contains("64 MiB"));
        assert_eq!(self.on_vm("").success(), "");
    }

    /// A batch has the whole runtime, so it cannot show this.
    fn its_examples_carry_all_that_they_need(&self) {
        let sandbox = Sandbox::new();
        for case in cases::dynamic(self.language()).0.iter().filter(|case| case.name.starts_with("examples/")) {
            let rust = finish(sandbox.command(PORK2RS, &[&case.name]).current_dir(repository()), b"").success();
            finish(&mut sandbox.command("rustc", &["-", "-Dwarnings", "--emit=metadata"]), rust.as_bytes()).success();
        }
    }

    /// The words of a language's errors are in its rules, and stand for them here.
    fn only_its_programs_carry_its_runtime(&self) {
        let rust = |file: &str, text: &str| {
            let sandbox = Sandbox::new();
            sandbox.write(file, text);
            sandbox.run(PORK2RS, &["--no-optimise", file]).success()
        };
        assert!(rust(&self.file(), self.failing).contains(self.complaint));
        assert!(!rust("p.pc", "println(\"${[1 as any, 2.5 as any][parseInt(readLine())]}\")").contains(self.complaint));
        for other in SUBJECTS.iter().filter(|other| other.name != self.name) {
            assert!(!rust(&other.file(), other.failing).contains(self.complaint), "{}", other.name);
        }
    }
}

const SUBJECTS: &[Subject] = &[nablo::NABLO, phiscript::PHISCRIPT, virtualmath::VIRTUALMATH];

/// Cases run in an empty folder, so one that opens the files beside it is given by its full path.
fn path_of(case: &Case) -> Option<PathBuf> {
    Some(repository().join(&case.name)).filter(|path| path.exists())
}

fn joined(count: usize, item: impl Fn(usize) -> String, separator: &str) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
}
