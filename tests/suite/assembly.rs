//! The commands that use the virtual machine, and the original's names for them.

use std::fs;
use std::path::Path;

use crate::cases::{self, assert_all, programs_in, repository};
use crate::sandbox::{PORK, Sandbox, finish};

const ECHO: &str = "{\n    print(\"${getargs()}\")\n    7\n}";

#[test]
fn every_case_runs_on_the_vm() {
    let sandbox = Sandbox::new();
    assert_all(cases::runnable().iter().chain(&cases::extended()).map(|case| {
        // A file's imports lie beside it. A page's example has no file.
        let path = Some(cases::repository().join(&case.name)).filter(|path| path.is_file());
        let path = path.unwrap_or_else(|| sandbox.write(&case.name, &case.bytes));
        case.verify(sandbox.command(PORK, &["run", "--vm"]).arg(path).env("RUSTC", "no-such-rustc"))
    }));
}

#[test]
fn every_case_runs_through_text_and_binary_assembly() {
    let sandbox = Sandbox::new();
    for (flag, extension) in [("-t", "text-asm"), ("-b", "bin-asm")] {
        assert_all(cases::runnable().into_iter().map(|case| {
            sandbox.write("case.pc", &case.bytes);
            assert_eq!(sandbox.run(PORK, &["compile", "case.pc", flag]).success(), "");
            let assembly = sandbox.path("case").with_extension(extension);
            case.without_marks().verify(sandbox.command(PORK, &["exec", flag]).arg(assembly))
        }));
    }
}

#[test]
fn what_assembly_cannot_hold_is_named_and_nothing_is_written() {
    let sandbox = Sandbox::new();
    for (program, named) in [
        ("struct Point(x: int)\nPoint(1)", "the struct `Point`"),
        ("println(\"${Some(1)}\")", "the enum `Option`"),
        ("try { 1 } catch { 2 }", "`try`"),
        ("assert(eof())", "`fail`"),
        ("println(\"ab\"[1..])", "`slice_text`"),
    ] {
        sandbox.write("new.pc", program);
        for flag in ["-t", "-b"] {
            let report = sandbox.run(PORK, &["compile", "new.pc", flag]).failure(65);
            assert!(report.contains(named) && report.contains("new.pc:"), "{report}");
        }
        assert!(!sandbox.path("new.text-asm").exists() && !sandbox.path("new.bin-asm").exists());
    }
}

#[test]
fn a_diagram_is_drawn_of_every_extended_case() {
    let sandbox = Sandbox::new();
    for case in cases::extended().iter().filter(|case| !case.bytes.windows(8).any(|bytes| bytes == b"import \"")) {
        sandbox.write("case.pc", &case.bytes);
        assert!(!sandbox.run(PORK, &["compile", "case.pc", "-m", "-o", "-"]).success().is_empty(), "{}", case.name);
    }
}

#[test]
fn the_originals_files_are_written_and_read() {
    let sandbox = Sandbox::new();
    for program in programs_in("tests/conformance/formats") {
        let recorded = |extension| fs::read_to_string(program.with_extension(extension)).unwrap();
        let run = |words: &[&str], path: &Path| finish(sandbox.command(PORK, words).arg(path), b"").success();
        assert_eq!(run(&["compile", "--text-asm", "-o", "<stdout>"], &program), recorded("text-asm"));
        assert_eq!(run(&["compile", "-o", "-", "-m"], &program), recorded("mermaid"));
        assert_eq!(run(&["exec", "--text-asm"], &program.with_extension("text-asm")), recorded("out"));
        assert_eq!(run(&["exec", "--bin-asm"], &program.with_extension("bin-asm")), recorded("out"));
    }
}

#[test]
fn each_format_has_its_default_name() {
    let graph = "0[\"7\"]\n";
    for (flags, name, start) in [
        (&["-m"][..], "a.b.mermaid", graph.to_owned()),
        (&["--mermaid", "headless"], "a.b.mermaid", graph.to_owned()),
        (&["-m", "whole"], "a.b.mermaid", format!("graph\n{graph}")),
        (&["--mermaid", "markdown"], "a.b.md", format!("```mermaid\ngraph\n{graph}```\n")),
        (&["-b", "-m", "-t"], "a.b.text-asm", "func $s:v\n".to_owned()),
        (&["-t", "--early"], "a.b.text-asm", "func $:i\n".to_owned()),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("in/a.b.pc", "7");
        assert_eq!(sandbox.run(PORK, &[&["compile", "in/a.b.pc"], flags].concat()).success(), "");
        assert!(sandbox.read(&format!("in/{name}")).starts_with(&start), "{flags:?}");
        assert_eq!(fs::read_dir(sandbox.path("in")).unwrap().count(), 2);
    }
}

#[test]
fn refusals_write_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.pc", "{\n    1 + 2.0\n}");
    sandbox.write("eval.text-asm", "{ eval(1 as any, \"2\"); 0 }");
    for (arguments, status, words) in [
        (&["compile", "bad.pc"][..], 2, "choose a format"),
        (&["compile", "-t"], 2, "FILE"),
        (&["compile", "bad.pc", "-b", "--early"], 2, "needs `-t`"),
        (&["compile", "eval.text-asm", "-t"], 2, "is the input"),
        (&["compile", "eval.text-asm", "-t", "--early", "-o", "out"], 65, "has no `eval`"),
        (&["compile", "bad.pc", "-t"], 65, "bad.pc:2:7"),
        (&["compile", "bad.pc", "-m"], 65, "bad.pc:2:7"),
        (&["compile", "bad.pc", "-o", "<null>"], 65, "bad.pc:2:7"),
        (&["compile", "bad.pc", "-t", "--lang", "pine"], 2, "Porkchop only"),
        (&["exec", "bad.pc"], 2, "--text-asm"),
        (&["exec", "-t", "bad.pc"], 65, "bad.pc:1:1"),
        (&["exec", "-b", "bad.pc"], 65, "byte"),
        (&["exec", "-b", "missing"], 66, "missing"),
        (&["run", "--vm", "bad.pc"], 65, "bad.pc:2:7"),
        (&["run", "--vm", "--native", "bad.pc"], 2, "--native"),
    ] {
        let stderr = sandbox.run(PORK, arguments).failure(status);
        assert!(stderr.contains(words), "{arguments:?}: {stderr}");
    }
    assert_eq!(sandbox.run(PORK, &["compile", "eval.text-asm", "-b", "-o", "<null>"]).success(), "");
    assert_eq!(fs::read_dir(sandbox.folder()).unwrap().count(), 2);
}

#[test]
fn without_rustc_a_plain_run_falls_back_and_says_so_once() {
    let sandbox = Sandbox::new();
    let run = |words: &[&str]| {
        let mut command = sandbox.command(PORK, words);
        finish(command.env("RUSTC", "no-such-rustc").env("PORK_CACHE_DIR", sandbox.path("cache")), ECHO.as_bytes())
    };
    let fallen = run(&["run", "-", "--vm"]);
    assert_eq!((fallen.status, fallen.stdout.as_slice()), (Some(7), b"[--vm]".as_slice()));
    assert!(fallen.stderr.starts_with("note: ") && fallen.stderr.lines().count() == 1, "{}", fallen.stderr);
    assert!(run(&["run", "--native", "-"]).failure(69).contains("no-such-rustc"));
}

#[test]
fn the_originals_names_take_its_arguments() {
    let sandbox = Sandbox::new();
    sandbox.write("echo.pc", ECHO);
    sandbox.run(env!("CARGO_BIN_EXE_Porkchop"), &["echo.pc", "-b", "-o", "out"]).success();
    for (command, arguments) in [
        (env!("CARGO_BIN_EXE_PorkchopRuntime"), &["-b", "out", "-t", "--", "--help"][..]),
        (env!("CARGO_BIN_EXE_PorkchopInterpreter"), &["echo.pc", "-t", "--", "--help"]),
    ] {
        let run = sandbox.run(command, arguments);
        assert_eq!((run.status, run.stdout.as_slice()), (Some(7), b"[-t, --, --help]".as_slice()), "{run:?}");
    }
    let mut shell = sandbox.command(env!("CARGO_BIN_EXE_PorkchopShell"), &["-h", "x"]);
    assert_eq!(finish(&mut shell, b"getargs()\n/exit\n").success(), ">>> [-h, x]\n>>> ");
}

#[test]
fn early_assembly_runs() {
    let sandbox = Sandbox::new();
    let program = repository().join("tests/conformance/formats/functions.pc");
    let listing = finish(&mut sandbox.command(PORK, &["compile", "-", "-t", "--early"]), &fs::read(&program).unwrap());
    let output = finish(&mut sandbox.command(PORK, &["exec", "-t", "-"]), listing.success().as_bytes()).success();
    assert_eq!(output, fs::read_to_string(program.with_extension("out")).unwrap());
}
