//! Every case as Rust: linked and standalone, with and without the passes, in debug and optimised builds.

use std::env::consts::EXE_SUFFIX;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use porkchop_ir::with_compiler_stack;
use porkchop_transpiler::{
    Options, Passes, ProgramName, Shape, crate_attributes, transpile, transpile_module, uses_eval, whole_runtime,
};

use crate::cases::{self, Case, assert_all};
use crate::sandbox::{OPTIMISED, PORK, PORK2RS, Sandbox, finish};

#[test]
fn linked_and_optimised() {
    run_batch(cases::extended(), Shape::Linked, Passes::all(), &OPTIMISED);
}

#[test]
fn linked_without_passes() {
    run_batch(cases::extended(), Shape::Linked, Passes::none(), &[]);
}

#[test]
fn standalone_with_no_flags() {
    run_batch(cases::extended(), Shape::Standalone, Passes::all(), &[]);
}

#[test]
fn standalone_and_optimised_without_passes() {
    // The extended cases would add minutes here, and the other batches have them in each shape and without the passes.
    run_batch(Vec::new(), Shape::Standalone, Passes::none(), &[&OPTIMISED[..], &["--edition=2024"]].concat());
}

/// A batch has the whole runtime, so this also shows that a program carries all the parts that it needs.
#[test]
fn standalone_output_builds_alone_under_every_edition() {
    let sample = [
        "rust-keyword-names",
        "rust-prelude-names",
        "rust-generator-lambdas",
        "examples/json",
        "examples/sales-report",
        "error-missing-key",
    ];
    let cases: Vec<Case> = cases::runnable().into_iter().chain(cases::extended()).collect();
    let sandbox = Sandbox::new();
    for name in sample {
        let case = cases.iter().find(|case| case.name.ends_with(&format!("{name}.pc"))).expect("the case exists");
        let rust = finish(sandbox.command(PORK2RS, &[&case.name]).current_dir(cases::repository()), b"").success();
        for edition in ["2015", "2018", "2021", "2024"] {
            let executable = build(&sandbox, &rust, &["--edition", edition]);
            assert_eq!(case.verify(&mut Command::new(executable)), Ok(()), "edition {edition}");
        }
    }
}

/// The examples of the library's manual reach nearly all of the prelude, each file of them a different part.
#[test]
fn each_program_carries_all_that_it_needs() {
    let options = Options { shape: Shape::Standalone, name: ProgramName::Fixed, passes: Passes::all() };
    let all = cases::extended().into_iter().chain(cases::pine());
    let cases: Vec<Case> =
        all.filter(|case| case.name.starts_with("examples/") || case.name.starts_with("library-examples/")).collect();
    let sandbox = Sandbox::new();
    for case in cases {
        let (program, source) = with_compiler_stack(|| case.compile()).unwrap();
        if !uses_eval(&program) {
            let rust = with_compiler_stack(|| transpile(&program, &source, &options));
            let run = finish(&mut sandbox.command("rustc", &["-", "-Dwarnings", "--emit=metadata"]), rust.as_bytes());
            assert_eq!((run.status, &*run.stderr), (Some(0), ""), "{}", case.name);
        }
    }
}

#[test]
fn code_that_rustc_would_frown_on_builds_without_a_warning() {
    let bait = std::fs::read_to_string(cases::repository().join("embed/checks/tests/api/lint-bait.pc")).unwrap();
    let sandbox = Sandbox::new();
    for flags in [&["--link", "-"][..], &["--link", "--no-optimise", "-"]] {
        let rust = finish(&mut sandbox.command(PORK2RS, flags), format!("{{\n{bait}}}").as_bytes()).success();
        sandbox.run(build(&sandbox, &rust, &[&sandbox.rustc_argument()]), &[]).failure(44);
    }
}

/// Each line fails in another way, if the argument is its number.
const FAILURES: &str = r#"{
let (n, list, zero) = (parseInt(getargs()[0]), [1, 2], 0)
if n == 3 { println("猪猪猪猪猪猪猪猪猪猪猪猪 ${[ "宽宽宽宽宽宽宽宽宽宽" ][list[0]]} ${list[list[1]]}") }
if n == 4 { (list[2], list[0]) = (list[0], list[2]) }
if n == 5 { (list[0], list[2]) = (list[2], list[0]) }
fn sum(l: [int], i: int): int = if l[i] == 0 { 0 } else { sum(l, i + 1) + sum(l, i + 2) }
if n == 7 { sum(list, 0) }
if n == 8 { [parseInt][0]("x") }
if n == 9 { list[0] / list[0] / zero }
if n == 10 { [@["a": 1]][0]["b"] += 1 }
{}
}"#;

#[test]
fn an_error_names_its_place_in_the_source_or_else_in_the_edited_rust() {
    let sandbox = Sandbox::new();
    sandbox.write("fails.pc", FAILURES);
    let rust = sandbox.run(PORK2RS, &["--link", "fails.pc"]).success();
    let place = |report: String| report.split_once("--> ").unwrap().1.lines().next().unwrap().to_owned();
    let built = |rust: &str| build(&sandbox, rust, &[&sandbox.rustc_argument()]);

    let moved = built(&format!("// A heading.\n\n{}", rust.replace("\n    ", "\n     ")));
    for number in ["3", "4", "5", "7", "8", "9", "10"] {
        let on_vm = sandbox.run(PORK, &["run", "--vm", "fails.pc", number]).failure(1);
        assert_eq!(place(sandbox.run(&moved, &[number]).failure(1)), place(on_vm), "line {number}");
    }

    let edited = rust.replace("fn program() {\n", "fn program() {\n\n");
    let line = 1 + edited.lines().position(|line| line.contains(".swap(")).unwrap();
    assert!(place(sandbox.run(built(&edited), &["4"]).failure(1)).starts_with(&format!("<anon>:{line}:")));
}

/// Such chains are cut into closures, which must pass on every way out of them.
#[test]
fn long_chains_agree_with_the_virtual_machine() {
    let arms = |arm: fn(usize) -> &'static str| {
        let arms: Vec<_> =
            (0..520).map(|n| format!("if n == {n} {{ {} }}", arm(n).replace('N', &n.to_string()))).collect();
        arms.join(" else ")
    };
    let (leaving, giving, yielding) = (
        arms(|n| {
            if n == 70 {
                "break"
            } else if n % 100 == 7 {
                "return text"
            } else {
                "text += N"
            }
        }),
        arms(|n| if n == 300 { "return \"early\"" } else { "\"N\"" }),
        arms(|n| {
            if n == 9 {
                "yield return N"
            } else if n == 200 {
                "yield break"
            } else if n == 400 {
                "break"
            } else {
                ""
            }
        }),
    );
    let calls: String = (1..100).map(|n| format!("fn f{n}(s: string) = {{ s += {n}; f{}(s) }}\n", n - 1)).collect();
    let program = format!(
        "{{\nfn leave(all: [int]) = {{ let text = \"\"; for n in all {{ {leaving} }}; text + \".\" }}
        fn give(n: int): string = {{ let text = {giving} else {{ \"none\" }}; text + \"!\" }}
        fn some(all: [int]) yield {{ for n in all {{ {yielding} }}; yield return -1 }}
        fn f0(s: string) = sizeof s\n{calls}
        println(leave([1, 519, 600]) + leave([2, 70, 3]) + leave([4, 407, 5]) + give(300) + give(515) + give(-1))
        for all in [[9, 1, 9], [9, 200, 9], [400, 9]] {{ for n in some(all) {{ print(\"$n \") }} }}
        println(\"${{f99(\"\")}}\")\n}}"
    );
    let sandbox = Sandbox::new();
    sandbox.write("chains.pc", program);
    let expected = "1519.2.4early515!none!\n9 9 -1 9 -1 189\n";
    assert_eq!(sandbox.run(PORK, &["run", "--vm", "chains.pc"]).success(), expected);
    let rust = sandbox.run(PORK2RS, &["--link", "chains.pc"]).success();
    assert_eq!(sandbox.run(build(&sandbox, &rust, &[&sandbox.rustc_argument()]), &[]).success(), expected);
}

#[test]
fn a_wrong_result_is_noticed() {
    let cases = cases::runnable();
    let case = cases.iter().find(|case| case.name.ends_with("int-division.pc")).expect("the case exists");
    let complaint = case.verify(Command::new(PORK2RS).arg("--version")).unwrap_err();
    assert!(complaint.contains("printed \"pork2rs"), "{complaint}");
}

/// Builds all the cases as one executable, in which the variable `CASE` picks the one to run.
fn run_batch(extended: Vec<Case>, shape: Shape, passes: Passes, flags: &[&str]) {
    let options = Options { shape, name: ProgramName::Fixed, passes };
    let cases: Vec<Case> = cases::runnable().into_iter().chain(extended).chain(cases::pine()).collect();
    let translate = |case: &Case| {
        let (program, source) = case.compile().unwrap_or_else(|report| panic!("{report}"));
        (shape == Shape::Linked || !uses_eval(&program)).then(|| transpile_module(&program, &source, &options))
    };
    let modules: Vec<_> =
        with_compiler_stack(|| cases.iter().filter_map(|case| Some((case, translate(case)?))).collect());
    assert_all(verify_batch(&modules, shape, flags));
}

/// Each case comes with the module that it has become.
pub(crate) fn verify_batch(modules: &[(&Case, String)], shape: Shape, flags: &[&str]) -> Vec<Result<(), String>> {
    let (mut rust, mut arms) = (crate_attributes(), String::new());
    for (case, module) in modules {
        let name = case.name.to_lowercase().replace(|character: char| !character.is_ascii_alphanumeric(), "_");
        writeln!(rust, "mod {name} {{\n{module}}}").unwrap();
        writeln!(arms, "{:?} => {name}::main(),", case.name).unwrap();
    }
    writeln!(rust, "fn main() {{ match &*std::env::var(\"CASE\").unwrap() {{\n{arms}_ => unreachable!(),\n}} }}")
        .unwrap();

    let sandbox = Sandbox::new();
    let mut rustc = sandbox.command("rustc", &["-", "-Dwarnings"]);
    match shape {
        Shape::Standalone => rust += &whole_runtime(),
        Shape::Linked => _ = rustc.arg(sandbox.rustc_argument()),
    }
    let built = finish(rustc.args(flags), rust.as_bytes());
    if built.status != Some(0) || !built.stderr.is_empty() {
        let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("batch_{}.rs", blake3::hash(rust.as_bytes())));
        std::fs::write(&kept, rust).unwrap();
        return vec![Err(format!("rustc objects to {}:\n{}", kept.display(), built.stderr))];
    }
    let executable = sandbox.path(&format!("rust_out{EXE_SUFFIX}"));
    modules.iter().map(|(case, _)| case.verify(Command::new(&executable).env("CASE", &case.name))).collect()
}

fn build(sandbox: &Sandbox, rust: &str, flags: &[&str]) -> PathBuf {
    finish(sandbox.command("rustc", &["-", "-Dwarnings"]).args(flags), rust.as_bytes()).success();
    sandbox.path(&format!("rust_out{EXE_SUFFIX}"))
}

#[test]
fn the_rust_of_the_examples_has_no_numbered_names_and_no_idle_lines() {
    let options = Options { shape: Shape::Linked, name: ProgramName::Fixed, passes: Passes::all() };
    let all = cases::runnable().into_iter().chain(cases::extended()).chain(cases::pine());
    let examples: Vec<Case> = all.filter(|case| case.name.starts_with("examples/")).collect();
    assert!(examples.iter().any(|case| case.name.ends_with("kitchen/main.pc")) && examples.len() >= 13);
    let is_name = |text: &str| text.chars().all(|it| it.is_alphanumeric() || it == '_');
    let is_numbered = |word: &str| word.rsplit_once('_').is_some_and(|(_, end)| end.parse::<u32>().is_ok());
    let is_idle_copy = |line: &str| {
        let sides = line.strip_prefix("let ").and_then(|line| line.strip_suffix(';')?.split_once(" = "));
        sides.is_some_and(|(copy, source)| copy == source || source == "value" || copy == "value" && is_name(source))
    };
    assert_all(examples.iter().map(|case| {
        let rust = with_compiler_stack(|| case.compile().map(|it| transpile_module(&it.0, &it.1, &options)))?;
        let has_wart = |line: &&str| {
            let mut words = line.split(|it: char| !it.is_alphanumeric() && it != '_');
            words.any(is_numbered) || is_idle_copy(line) || line.contains("!!") || line.contains("if true")
        };
        rust.lines().map(str::trim).find(has_wart).map_or(Ok(()), |line| Err(format!("{}: {line}", case.name)))
    }));
}

#[test]
fn the_readme_shows_the_rust_that_its_program_becomes() {
    let readme = std::fs::read_to_string(cases::repository().join("README.md")).unwrap().replace("\r\n", "\n");
    let block = |tag: &str| readme.split_once(&format!("```{tag}\n")).unwrap().1.split_once("```").unwrap().0;
    let sandbox = Sandbox::new();
    let rust = finish(&mut sandbox.command(PORK2RS, &["-"]), block("porkchop,extended").as_bytes()).success();
    assert!(rust.contains(block("rust,ignore")), "{rust}");
}
