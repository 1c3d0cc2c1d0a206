//! The commands' arguments, outputs and exit statuses.

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::Path;

use crate::sandbox::{PORK, PORK2RS, Sandbox, finish};

const GENERATOR: &str = "{ fn g() yield { yield return 4; yield return 2 }; for n in g() { print(\"$n\") } }";
const EVAL: &str = "print(\"${eval(6 as any, \"context as int * 7\")}\")";

#[test]
fn help_and_version_go_to_stdout() {
    let sandbox = Sandbox::new();
    for (command, name) in [(PORK, "pork"), (PORK2RS, "pork2rs")] {
        assert_eq!(sandbox.run(command, &["--version"]).success(), format!("{name} {}\n", env!("CARGO_PKG_VERSION")));
        assert!(sandbox.run(command, &["--help"]).success().contains("Usage:"));
    }
}

#[test]
fn the_originals_commands_give_their_own_names() {
    let sandbox = Sandbox::new();
    for name in
        ["Porkchop", "PorkchopRuntime", "PorkchopInterpreter", "PorkchopShell", "PorkchopHighlight", "VirtualMath"]
    {
        let command = Path::new(PORK).with_file_name(format!("{name}{EXE_SUFFIX}"));
        assert_eq!(sandbox.run(&command, &["--version"]).success(), format!("{name} {}\n", env!("CARGO_PKG_VERSION")));
        let help = sandbox.run(&command, &["--help"]).success();
        assert!(
            help.contains(&format!("Usage: {name} ")) && !help.contains("pork ") && !help.contains("--vm"),
            "{help}"
        );
        if name != "PorkchopShell" {
            let complaint = sandbox.run(&command, &["--frobnicate"]).failure(2);
            assert!(complaint.contains(&format!("Usage: {name} ")) && !complaint.contains("pork "), "{complaint}");
        }
    }
    let mut shell = sandbox.command(env!("CARGO_BIN_EXE_PorkchopShell"), &["--help", "-x"]);
    assert!(finish(&mut shell, b"getargs()").success().contains("[--help, -x]"));
}

#[test]
fn what_cannot_be_seen_is_escaped_in_every_message() {
    let sandbox = Sandbox::new();
    sandbox.write("bad\u{200B}.pc", "oops");
    sandbox.write("bad.text-asm", "\u{200B}func");
    sandbox.write("good.pc", "{}");
    for (command, arguments, status) in [
        (PORK, &["ru\u{200B}n"][..], 2),
        (PORK, &["run", "--v\u{200B}m", "good.pc"], 2),
        (PORK, &["check", "--lang", "pine\u{200B}", "good.pc"], 2),
        (PORK2RS, &["good.pc", "\u{200B}"], 2),
        (PORK, &["check", "good.pc\u{200B}"], 66),
        (PORK, &["check", "bad\u{200B}.pc"], 65),
        (PORK, &["exec", "-t", "bad.text-asm"], 65),
        (PORK2RS, &["good.pc", "-o", "\u{200B}/out.rs"], 73),
    ] {
        let stderr = sandbox.run(command, arguments).failure(status);
        assert!(stderr.contains(r"\u{200B}") && !stderr.contains('\u{200B}'), "{arguments:?}: {stderr}");
    }
    let stderr = finish(&mut sandbox.command(PORK, &["shell"]), "/lets\u{200B}\n/drop \u{200B}".as_bytes()).stderr;
    assert_eq!(stderr.matches(r"\u{200B}").count(), 2, "{stderr}");
}

#[test]
fn a_file_in_place_of_a_command_is_told_about_run() {
    let sandbox = Sandbox::new();
    sandbox.write("a.pc", "0");
    assert!(sandbox.run(PORK, &["a.pc"]).failure(2).contains("pork run"));
    assert!(!sandbox.run(PORK, &["chekc"]).failure(2).contains("pork run"));
}

#[test]
fn each_kind_of_failure_has_its_status_and_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.pc", "{\n    1 + 2.0\n}");
    sandbox.write("good.pc", "{}");
    for (command, arguments, status, words) in [
        (PORK, &["frobnicate"][..], 2, "frobnicate"),
        (PORK, &["run"], 2, "FILE"),
        (PORK, &["run", "--fast", "good.pc"], 2, "--fast"),
        (PORK2RS, &["--crate", "out", "--link", "good.pc"], 2, "--link"),
        (PORK, &["run", "missing.pc"], 66, "missing.pc"),
        (PORK, &["check", "."], 66, "cannot read"),
        (PORK, &["run", "bad.pc"], 65, "bad.pc:2:7"),
        (PORK, &["build", "bad.pc", "-o", "out"], 65, "bad.pc:2:7"),
        (PORK, &["check", "bad.pc", "good.pc"], 65, "bad.pc:2:7"),
        (PORK, &["check", "missing.pc", "bad.pc"], 66, "bad.pc:2:7"),
        (PORK2RS, &["bad.pc", "-o", "out"], 65, "bad.pc:2:7"),
        (PORK2RS, &["--crate", "out", "bad.pc"], 65, "bad.pc:2:7"),
        (PORK2RS, &["good.pc", "-o", "out/none/x.rs"], 73, "x.rs"),
    ] {
        let stderr = sandbox.run(command, arguments).failure(status);
        assert!(stderr.contains(words) && !stderr.contains('\x1b'), "{arguments:?}: {stderr}");
        assert_eq!(fs::read_dir(sandbox.folder()).unwrap().count(), 2, "{arguments:?}");
    }
    assert_eq!(sandbox.run(PORK, &["check", "good.pc"]).success(), "");
}

#[test]
fn a_dash_reads_stdin() {
    let sandbox = Sandbox::new();
    assert!(finish(&mut sandbox.command(PORK2RS, &["-"]), b"print(\"chop\")").success().contains("chop"));
    assert!(finish(&mut sandbox.command(PORK, &["check", "-"]), b"oops").failure(65).contains("<stdin>:1:1"));
}

#[test]
fn an_output_never_overwrites_the_input() {
    let sandbox = Sandbox::new();
    fs::hard_link(sandbox.write("script", "{}"), sandbox.path("alias")).unwrap();
    sandbox.run(PORK2RS, &["script", "-o", "./script"]).failure(2);
    if cfg!(unix) {
        sandbox.run(PORK2RS, &["script", "-o", "alias"]).failure(2);
        sandbox.run(PORK, &["build", "script"]).failure(2);
    }
    assert_eq!(sandbox.read("script"), "{}");
}

#[test]
fn an_output_is_replaced_whole_or_not_at_all() {
    let sandbox = Sandbox::new();
    sandbox.write("good.pc", "{}");
    sandbox.write("bad.pc", "{");
    fs::hard_link(sandbox.write("out.rs", "old"), sandbox.path("before.rs")).unwrap();
    sandbox.run(PORK2RS, &["bad.pc", "-o", "out.rs"]).failure(65);
    assert_eq!(sandbox.read("out.rs"), "old");
    sandbox.run(PORK2RS, &["good.pc", "-o", "out.rs"]).success();
    assert_eq!(sandbox.read("out.rs"), sandbox.run(PORK2RS, &["good.pc"]).success());
    assert_eq!(sandbox.read("before.rs"), "old", "the file was written in place");
}

#[test]
fn a_missing_output_folder_is_reported_in_the_systems_words() {
    let sandbox = Sandbox::new();
    sandbox.write("good.pc", "{}");
    let cause = fs::metadata(sandbox.path("absent")).unwrap_err().to_string();
    let message = sandbox.run(PORK2RS, &["good.pc", "-o", "absent/out.rs"]).failure(73);
    assert!(message.contains(cause.split(" (os error").next().unwrap()), "{message}");
}

#[test]
fn a_built_executable_stands_alone_and_names_its_source() {
    let sandbox = Sandbox::new();
    sandbox.write("src/pick.pc", "{\n    print(getargs()[1])\n}");
    sandbox.run(PORK, &["build", "src/pick.pc"]).success();
    let executable = sandbox.path(&format!("pick{EXE_SUFFIX}"));
    assert_eq!(sandbox.run(&executable, &["a", "b"]).success(), "b");
    assert!(sandbox.run(&executable, &[]).failure(1).contains("src/pick.pc:2:"));
}

#[test]
fn eval_is_refused_standalone_and_works_linked() {
    let sandbox = Sandbox::new();
    sandbox.write("it's.pc", EVAL);
    let refusal = sandbox.run(PORK2RS, &["it's.pc"]).failure(65);
    assert!(refusal.contains(r#"pork2rs --link 'it'\''s.pc' | rustc - "$(pork rustc-args)""#), "{refusal}");
    let rust = sandbox.run(PORK2RS, &["--link", "it's.pc"]).success();
    finish(&mut sandbox.command("rustc", &["-", &sandbox.rustc_argument()]), rust.as_bytes()).success();
    assert_eq!(sandbox.run(sandbox.path("rust_out"), &[]).success(), "42");
    assert_eq!(sandbox.run(PORK, &["run", "--native", "it's.pc"]).success(), "42");
}

#[test]
fn a_project_unwinds_only_if_its_program_catches() {
    let sandbox = Sandbox::new();
    for (text, panic) in [("1 / 0", "abort"), ("try { 1 / 0 } catch { 0 }", "unwind"), (EVAL, "unwind")] {
        sandbox.write("0.pc", text);
        sandbox.run(PORK2RS, &["--crate", "project", "0.pc"]).success();
        assert!(sandbox.read("project/Cargo.toml").contains(&format!("panic = \"{panic}\"")), "{text}");
    }
}

#[test]
fn a_project_builds_offline_inside_another_workspace() {
    let sandbox = Sandbox::new();
    sandbox.write("Cargo.toml", "[workspace]\n");
    for text in [GENERATOR, EVAL] {
        sandbox.write("0.pc", text);
        sandbox.run(PORK2RS, &["--crate", "deep/project", "0.pc"]).success();
        let mut cargo = sandbox.command(env!("CARGO"), &["run", "--quiet", "--offline"]);
        cargo.current_dir(sandbox.path("deep/project")).env("CARGO_TARGET_DIR", sandbox.path("target"));
        assert_eq!(finish(&mut cargo, b"").success(), "42");
    }
    sandbox.run(PORK2RS, &["--crate", ".", "0.pc"]).failure(2);
    assert_eq!(sandbox.read("Cargo.toml"), "[workspace]\n");
}
