//! `pork test`, and programs of several files.

use crate::cases::repository;
use crate::sandbox::{PORK, PORK2RS, Sandbox, finish};

const SHAPES: &str = "struct Square(side: int)\nfn area(square: Square) = 100 / square.side * square.side\n";
const CHECKS: &str = r#"import "lib/shapes.pc"
println("the file's own line")
test "passes" { println("unseen"); assert(Square(5).area() == 100) }
test "compares" {
    print("so far")
    assert(Square(3).area() == 100)
}
test "divides" { Square(0).area() }
test "leaves" { exit(3) }
test "starts afresh" { assert(sizeof getargs() == 0 && readLine() == "") }
"#;

fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("lib/shapes.pc", format!("{SHAPES}test \"own\" {{}}\n"));
    sandbox.write("checks.pc", CHECKS);
    sandbox.write("notes/no tests.pc", "this is not even (");
    sandbox
}

#[test]
fn tests_are_found_run_apart_and_reported() {
    for options in [&["test"][..], &["test", "--native"]] {
        let run = project().run(PORK, options);
        let report = String::from_utf8(run.stdout).unwrap();
        assert_eq!((run.status, run.stderr.as_str()), (Some(1), ""), "{report}");
        let mut rest = report.as_str();
        for part in [
            "running 6 tests\ntest checks.pc: passes ... ok\ntest checks.pc: compares ... FAILED\n",
            "test checks.pc: starts afresh ... ok\ntest lib/shapes.pc: own ... ok\n\nfailures:\n",
            "---- checks.pc: compares ----\nso far",
            "Square(3).area() == 100 (left: 99, right: 100)",
            "checks.pc:6:5",
            "---- checks.pc: divides ----\n",
            "lib/shapes.pc:2:",
            "---- checks.pc: leaves ----\nnote: the test ended with exit status: 3\n",
            "failures:\n    checks.pc: compares\n    checks.pc: divides\n    checks.pc: leaves\n",
            "test result: FAILED. 3 passed; 3 failed; 0 filtered out;",
        ] {
            rest = rest.split_once(part).unwrap_or_else(|| panic!("no {part:?} in its place:\n{report}")).1;
        }
        assert!(!report.contains("unseen") && !report.contains("own line"), "{report}");
    }
}

#[test]
fn a_filter_chooses_tests_and_a_broken_file_stops_no_other() {
    let sandbox = project();
    let report = sandbox.run(PORK, &["test", "checks.pc", "lib", "--filter", "pass"]).success();
    assert!(
        report.starts_with("running 1 test\n") && report.contains("ok. 1 passed; 0 failed; 5 filtered out"),
        "{report}"
    );
    sandbox.write("lib/broken.pc", "test \"t\" { missing }");
    let run = sandbox.run(PORK, &["test", "lib"]);
    assert!(run.status == Some(65) && run.stderr.contains("lib/broken.pc:1:12"), "{run:?}");
    assert!(String::from_utf8(run.stdout).unwrap().contains("FAILED. 1 passed; 0 failed"));
    assert_eq!(sandbox.run(PORK, &["test", "nowhere"]).status, Some(66));
}

#[test]
fn an_edit_to_an_imported_file_is_seen_by_both_back_ends() {
    let sandbox = project();
    sandbox
        .write("app/main.pc", "import \"../lib/shapes.pc\" as shapes\nprintln(\"${shapes.area(shapes.Square(3))}\")");
    for (factor, area) in [("100", "99\n"), ("10", "9\n")] {
        sandbox.write("lib/shapes.pc", SHAPES.replace("100", factor));
        for way in ["--vm", "--native"] {
            assert_eq!(sandbox.run(PORK, &["run", way, "app/main.pc"]).success(), area);
        }
    }
}

#[test]
fn each_imported_file_is_a_rust_module_under_every_edition() {
    let sandbox = project();
    sandbox.write("main.pc", "import \"lib/shapes.pc\"\nprintln(\"${Square(3).area()}\")\nSquare(0).area()");
    let rust = sandbox.run(PORK2RS, &["main.pc"]).success();
    assert!(rust.contains("\nmod shapes {\n") && rust.contains("\n    pub(super) fn area("), "{rust}");
    for edition in ["2015", "2024"] {
        let mut rustc = sandbox.command("rustc", &["-", "-Dwarnings", "--edition", edition, "-o", "main"]);
        finish(&mut rustc, rust.as_bytes()).success();
        let run = sandbox.run(sandbox.path("main"), &[]);
        assert!(run.stdout == b"99\n" && run.stderr.contains("lib/shapes.pc:2:31"), "{run:?}");
    }
}

#[test]
fn the_examples_tests_pass() {
    let report = finish(Sandbox::new().command(PORK, &["test"]).arg(repository().join("examples")), b"").success();
    assert!(report.contains("ok. 4 passed"), "{report}");
}

#[test]
fn the_shell_keeps_what_it_imports() {
    let input = "import \"lib/shapes.pc\" as s\nlet q = s.Square(3)\nimport \"lib/shapes.pc\"\nmatch q { s.Square(n) => n + q.area() }\n";
    let output = finish(&mut project().command(PORK, &[]), input.as_bytes()).success();
    assert_eq!(output.replace(">>> ", ""), "Square(side: 3)\n102\n\n");
}
