//! Pine Script through the commands. Its cases also run in the native batches.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::cases::{self, assert_all};
use crate::sandbox::{PORK, PORK2RS, Sandbox, finish};

const DOUBLE: &str =
    "fn main() -> void {\n    let n = 0;\n    output `\"n?\\n\"`;\n    input `n`;\n    output `2 * n`;\n}\n";

#[test]
fn every_case_runs_on_the_vm() {
    let sandbox = Sandbox::new();
    assert_all(cases::pine().iter().map(|case| {
        let path = sandbox.write(&case.name, &case.bytes);
        case.verify(sandbox.command(PORK, &["run", "--vm"]).arg(path))
    }));
}

#[test]
fn every_command_takes_it() {
    let sandbox = Sandbox::new();
    sandbox.write("double.pine", DOUBLE);
    sandbox.write("double.txt", DOUBLE);
    let doubled = |program: &str, words: &[&str]| finish(&mut sandbox.command(program, words), b"21").success();
    assert_eq!(sandbox.run(PORK, &["check", "double.pine"]).success(), "");
    assert_eq!(doubled(PORK, &["run", "--native", "double.pine"]), "n?\n42");
    assert_eq!(doubled(PORK, &["run", "--vm", "--lang", "pine", "double.txt"]), "n?\n42");
    sandbox.run(PORK, &["build", "double.pine"]).success();
    assert_eq!(doubled(sandbox.path("double").to_str().unwrap(), &[]), "n?\n42");

    let rust = sandbox.run(PORK2RS, &["double.pine"]).success();
    finish(&mut sandbox.command("rustc", &["-", "-Dwarnings"]), rust.as_bytes()).success();
    assert_eq!(doubled(sandbox.path("rust_out").to_str().unwrap(), &[]), "n?\n42");
}

#[test]
fn it_is_highlighted_by_its_own_tokens() {
    let sandbox = Sandbox::new();
    sandbox.write("a.pine", b"/* caf\xe9\r\n*/ fn f(n: int) 'a' 1.5 # // end");
    let expected = "<90>/* caf?<0>\n<90>*/<0> <35>fn<0> <34>f<0>(n: <36>int<0>) <32>'a'<0> <33>1.5<0> # <90>// end<0>";
    let expected = expected.replace('<', "\x1b[").replace('>', "m");
    assert_eq!(sandbox.run(PORK, &["highlight", "--console", "a.pine"]).success(), expected);
    let mut command = sandbox.command(PORK, &["highlight", "--lang", "pine", "--html", "headless", "-"]);
    assert!(finish(&mut command, b"void").success().contains("<span class=\"identifier type\">void</span>"));
}

#[test]
fn assembly_is_for_porkchop_only() {
    let sandbox = Sandbox::new();
    sandbox.write("double.pine", DOUBLE);
    let complaint = sandbox.run(PORK, &["compile", "double.pine", "-t"]).failure(2);
    assert!(complaint.contains("Porkchop"), "{complaint}");
    assert!(!sandbox.path("double.text-asm").exists());
}

#[test]
fn a_porkchop_program_carries_none_of_its_runtime() {
    let sandbox = Sandbox::new();
    sandbox.write("double.pine", DOUBLE);
    sandbox.write("double.pc", "println(\"${[2 * parseInt(readLine())]}\")");
    let [pine, porkchop] = ["double.pine", "double.pc"].map(|file| sandbox.run(PORK2RS, &[file]).success());
    for module in ["mod scan", "mod narrow"] {
        assert!(pine.contains(module) && !porkchop.contains(module), "{module}");
    }
}

#[test]
fn a_prompt_is_shown_before_input_is_awaited() {
    let sandbox = Sandbox::new();
    sandbox.write("double.pine", DOUBLE);
    for back_end in ["--vm", "--native"] {
        let mut command = sandbox.command(PORK, &["run", back_end, "double.pine"]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        assert_eq!(lines.next().as_deref(), Some("n?"));
        child.stdin.as_ref().unwrap().write_all(b"4\n").unwrap();
        assert_eq!(lines.next().as_deref(), Some("8"));
        assert!(child.wait().unwrap().success());
    }
}
