//! Random programs must give the same output, status and place of error on every back end.
//!
//! `PORK_SEEDS=FROM..TO` runs other seeds than the quick batch. A program that fails is kept under `target/tmp`.

use std::cell::RefCell;
use std::fmt::Write as _;
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;
use std::process::Command;
use std::rc::Rc;
use std::{env, fs};

use porkchop_ir::{Diagnostic, Program, Source, with_compiler_stack};
use porkchop_prelude::error::ErrorKind;
use porkchop_prelude::io::{Streams, replace_streams};
use porkchop_transpiler::{
    Options, Passes, ProgramName, Shape, crate_attributes, transpile_module, uses_eval, whole_runtime,
};
use porkchop_vm::{Assembly, Dialect, Executable, Limits};

use crate::cases::assert_all;
use crate::sandbox::{OPTIMISED, Sandbox, finish};

const QUICK_SEEDS: Range<u64> = 0..125;
const QUICK_EXTENDED_SEEDS: Range<u64> = 0..50;
const QUICK_CHAIN_SEEDS: Range<u64> = 0..30;
const QUICK_OWNER_SEEDS: Range<u64> = 0..20;
/// The programs that share a call of rustc.
const BATCH: u64 = 125;

#[derive(Debug, PartialEq)]
struct Outcome {
    stdout: String,
    status: i32,
    /// The line and the column of the run-time error. Assembly has none.
    place: Option<(u32, u32)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Grammar {
    Original,
    /// With structs, enums, `match`, generics and `try`, which assembly cannot hold.
    Extended,
    /// Of the library's functions. Only native code without the passes leaves them as they were written.
    Chains,
    /// Of structs that may or may not have one owner, and lists that may or may not keep their size.
    Owners,
}

struct Sample {
    /// Has the seed in it.
    name: String,
    program: Program,
    source: Source,
    /// What the virtual machine does.
    expected: Outcome,
}

#[test]
fn random_programs_agree_on_every_back_end() {
    check_seeds(Grammar::Original);
}

#[test]
fn extended_random_programs_agree_on_every_back_end() {
    check_seeds(Grammar::Extended);
}

#[test]
fn random_chains_agree_on_every_back_end() {
    check_seeds(Grammar::Chains);
}

#[test]
fn random_owners_agree_on_every_back_end() {
    check_seeds(Grammar::Owners);
}

fn check_seeds(grammar: Grammar) {
    let quick = match grammar {
        Grammar::Original => QUICK_SEEDS,
        Grammar::Extended => QUICK_EXTENDED_SEEDS,
        Grammar::Chains => QUICK_CHAIN_SEEDS,
        Grammar::Owners => QUICK_OWNER_SEEDS,
    };
    let seeds = env::var("PORK_SEEDS").map_or(quick, |seeds| {
        let (from, to) = seeds.split_once("..").expect("PORK_SEEDS is FROM..TO");
        from.parse().unwrap()..to.parse().unwrap()
    });
    let mut results = Vec::new();
    for start in seeds.clone().step_by(BATCH as usize) {
        let batch = with_compiler_stack(|| check_batch(grammar, start..seeds.end.min(start + BATCH)));
        batch.iter().filter_map(|result| result.as_ref().err()).for_each(|complaint| eprintln!("{complaint}"));
        eprintln!("checked the batch from seed {start}");
        results.extend(batch);
    }
    assert_all(results);
}

#[test]
fn a_different_result_is_noticed() {
    let sample = with_compiler_stack(|| Sample::new(Grammar::Original, 0)).unwrap();
    let outcome = |stdout: &str, status| Outcome { stdout: stdout.to_owned(), status, place: sample.expected.place };
    let Outcome { stdout, status, .. } = &sample.expected;
    assert_eq!(sample.compare("itself", &outcome(stdout, *status)), Ok(()));
    assert!(sample.compare("a wrong status", &outcome(stdout, status + 1)).is_err());
    assert!(sample.compare("no output", &outcome("", *status)).is_err());
}

fn check_batch(grammar: Grammar, seeds: Range<u64>) -> Vec<Result<(), String>> {
    let (mut samples, mut results) = (Vec::new(), Vec::new());
    for seed in seeds.clone() {
        results.push(Sample::new(grammar, seed).map(|sample| samples.push(sample)));
    }
    results.extend(samples.iter().filter(|_| grammar == Grammar::Original).map(Sample::check_assembly));
    // Optimised builds take longer, so only some batches have one.
    let configurations =
        [Shape::Linked, Shape::Standalone].map(|shape| [(shape, Passes::all()), (shape, Passes::none())]);
    for (index, (shape, passes)) in (0..).zip(configurations.into_iter().flatten()) {
        let is_optimised = seeds.start / BATCH % 32 == index;
        results.extend(check_native(&samples, Options { shape, name: ProgramName::Fixed, passes }, is_optimised));
    }
    results
}

fn check_native(samples: &[Sample], options: Options, is_optimised: bool) -> Vec<Result<(), String>> {
    let samples: Vec<_> =
        samples.iter().filter(|it| options.shape == Shape::Linked || !uses_eval(&it.program)).collect();
    let (mut rust, mut arms) = (crate_attributes(), String::new());
    for Sample { name, program, source, .. } in &samples {
        writeln!(rust, "mod {name} {{\n{}}}", transpile_module(program, source, &options)).unwrap();
        writeln!(arms, "\"{name}\" => {name}::main(),").unwrap();
    }
    writeln!(rust, "fn main() {{ match &*std::env::var(\"SEED\").unwrap() {{\n{arms}_ => unreachable!(),\n}} }}")
        .unwrap();

    let sandbox = Sandbox::new();
    let mut rustc = sandbox.command("rustc", &["-", "-Dwarnings", "-o", "batch"]);
    match options.shape {
        Shape::Linked => _ = rustc.arg(sandbox.rustc_argument()),
        Shape::Standalone => rust += &whole_runtime(),
    }
    let built = finish(rustc.args(if is_optimised { &OPTIMISED[..] } else { &[] }), rust.as_bytes());
    if built.status != Some(0) || !built.stderr.is_empty() {
        let kept = keep(&format!("batch_from_{}.rs", samples[0].name), &rust);
        return vec![Err(format!("rustc objects to {kept} ({options:?}):\n{}", built.stderr))];
    }
    let check = |sample: &&Sample| {
        let run = finish(Command::new(sandbox.path("batch")).env("SEED", &sample.name), b"");
        let stdout = String::from_utf8_lossy(&run.stdout).into_owned();
        let outcome = Outcome { stdout, status: run.status.unwrap_or(-1), place: error_place(&run.stderr) };
        sample.compare(&format!("{options:?}"), &outcome)
    };
    samples.iter().map(check).collect()
}

impl Sample {
    fn new(grammar: Grammar, seed: u64) -> Result<Self, String> {
        let (name, text) = match grammar {
            Grammar::Original => (format!("seed_{seed}"), porkchop_generator::program(seed)),
            Grammar::Chains => (format!("chains_{seed}"), porkchop_generator::chain_program(seed)),
            Grammar::Owners => (format!("owners_{seed}"), porkchop_generator::owner_program(seed)),
            Grammar::Extended => (format!("extended_{seed}"), porkchop_generator::extended_program(seed)),
        };
        let source = Source::new("random.pc", text);
        let rejected = |errors: Vec<Diagnostic>| {
            let kept = keep(&format!("{name}.pc"), source.text());
            format!("{kept} is rejected:\n{}", errors[0].render(&source, false))
        };
        let program = porkchop_syntax::compile(&source).map_err(rejected)?;
        let expected = run_on_vm(Executable::from_program(&program, &source).map_err(rejected)?);
        Ok(Self { name, program, source, expected })
    }

    fn check_assembly(&self) -> Result<(), String> {
        let failed = |error| format!("{}: {error}", keep(&format!("{}.pc", self.name), self.source.text()));
        let written = |dialect| Assembly::from_program(&self.program, &self.source, dialect).map_err(failed);
        let assembly = written(Dialect::Current)?;
        let mut forms = vec![
            ("text assembly", Assembly::from_text(&Source::new("random.text-asm", assembly.to_text()))),
            ("binary assembly", Assembly::from_binary("random.bin-asm", &assembly.to_binary().unwrap())),
        ];
        // The early dialect has no `eval`, and other numbers for its functions, which print and hash.
        if !uses_eval(&self.program) && !self.expected.stdout.contains("<func") && !self.source.text().contains("@@ ") {
            forms.push((
                "early assembly",
                Assembly::from_text(&Source::new("early", written(Dialect::Early)?.to_text())),
            ));
        }
        forms.into_iter().try_for_each(|(name, read)| {
            let outcome = run_on_vm(read.and_then(Executable::from_assembly).map_err(failed)?);
            self.compare(name, &Outcome { place: self.expected.place, ..outcome })
        })
    }

    fn compare(&self, back_end: &str, found: &Outcome) -> Result<(), String> {
        let expected = &self.expected;
        if found == expected {
            return Ok(());
        }
        let difference = found.stdout.lines().zip(expected.stdout.lines()).find(|(found, expected)| found != expected);
        Err(format!(
            "{} on {back_end}: status {} at {:?}, but on the VM {} at {:?}; first difference {difference:?}",
            keep(&format!("{}.pc", self.name), self.source.text()),
            found.status,
            found.place,
            expected.status,
            expected.place,
        ))
    }
}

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

fn run_on_vm(executable: Executable) -> Outcome {
    let (output, mut streams) = (Captured::default(), Streams::default());
    streams.output = Some(Box::new(output.clone()));
    streams.input = Some(Box::new(io::empty()));
    replace_streams(streams);
    let (status, place) = match Limits::default().run(|| executable.run()) {
        Ok(status) => (status, None),
        Err(error) => match error.kind {
            ErrorKind::Exit(status) => (status, None),
            _ => (1, error_place(&error.to_string())),
        },
    };
    Outcome { stdout: String::from_utf8_lossy(&output.0.take()).into_owned(), status: i32::from(status as u8), place }
}

fn error_place(report: &str) -> Option<(u32, u32)> {
    let (line, column) = report.split_once("--> random.pc:")?.1.lines().next()?.split_once(':')?;
    Some((line.parse().ok()?, column.parse().ok()?))
}

/// Gives the file's path.
fn keep(name: &str, content: &str) -> String {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::write(&path, content).unwrap();
    path.display().to_string()
}
