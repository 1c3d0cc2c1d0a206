//! PhiScript: its warnings, its limits, its files and its cycles.

use porkchop_generator::dynamic::phiscript_program;

use super::{Subject, common_tests, joined, nested};
use crate::sandbox::{PORK, finish};

pub(super) const PHISCRIPT: Subject = Subject {
    name: "phiscript",
    failing: "// café\nimport io;\nvar ages = {\"a\": \"two\nlines\"};\nio.write(ages.a);\n(fn[ages](key) => ages[key] + this(1))(\"a\");\n",
    prints: "two\nlines",
    complaint: "a dict never grows",
    cases_per_build: 4,
};

common_tests!(PHISCRIPT);

#[test]
fn random_programs_do_what_the_model_does() {
    PHISCRIPT.check_random(8, 100, phiscript_program);
}

#[test]
fn check_warns_of_what_must_fail_and_of_nothing_else() {
    let (lines, report) = PHISCRIPT.warnings(
        r#"import io;
var count = 0 | io.input("");
fn twice(it) => it + it;
io.print(twice(1), twice("a"));
if (count > 1) io.print(1 + "a");
if (count > 2) io.print(cuont);
if (count > 3) count();
if (count > 4) io.prnt(1);
if (count > 5) (fn() io.print(1))();
if (count > 6) ({"a": 1}).b;
if (count > 7) "text".split(1);
"#,
    );
    assert_eq!(lines, [5, 6, 7, 8, 9, 10, 11], "{report}");
    assert!(report.starts_with("warning: ") && report.contains("did you mean `count`?"), "{report}");
}

#[test]
fn flat_chains_may_be_long_and_nesting_may_reach_the_limit() {
    let programs = [
        (format!("io.write({});", joined(600, |_| "x".into(), " + ")), "600"),
        (format!("io.write({});", joined(1000, |term| format!("x != {}", term + 2), " && ")), "true"),
        (format!("io.write([{}][4999]);", joined(5000, |item| item.to_string(), ", ")), "4999"),
        (format!("io.write({{{}}}[x * 499]);", joined(500, |key| format!("{key}: {}", key * 2), ", ")), "998"),
        (joined(500, |arm| format!("if (x * 499 == {arm}) io.write(\"arm {arm}\")"), " else "), "arm 499"),
        (format!("io.write({});", nested("(x + ", "x", ")", 250)), "251"),
        (format!("{}; io.write(x);", nested("if (x > 0) { ", "++x", " }", 120)), "2"),
    ];
    let start = "import io; var x = 1 + (0 | io.input(\"\"));";
    PHISCRIPT.assert_prints(programs.map(|(text, output)| (format!("{start}\n{text}"), output.into())));
}

#[test]
fn an_object_with_many_methods_takes_work_in_proportion() {
    let line = |n| format!("o.m{n} = fn[o](x) => x + {n}; io.print(o.m{n}(1));");
    PHISCRIPT.assert_work_is_in_proportion("import io; var o = fn() 0;", 150, line);
}

#[test]
fn nesting_past_the_limit_is_a_compile_error() {
    let long = ["(", "[", "{", "-", "@", "x => ", "if (1) ", "fn[a: ", "eval ", "x = "].map(|it| it.repeat(100_000));
    for text in long.into_iter().chain([nested("(", "0", ")", 257), format!("x{}", ".y".repeat(100_000))]) {
        let complaint = PHISCRIPT.on_vm(text).failure(65);
        assert!(complaint.contains("256") && complaint.len() < 20_000, "{complaint}");
    }
}

#[test]
fn errors_name_the_imported_file() {
    let sandbox = PHISCRIPT.sandbox("import io;\nio.write(1);\n(import \"lib/half.phi\")(\"x\");\n");
    sandbox.write("lib/half.phi", "// Halves.\r\neval n => n / 2;\r\n");
    for back_end in ["--vm", "--native"] {
        let run = sandbox.run(PORK, &["run", back_end, "p.phi"]);
        assert_eq!((run.status, &*run.stdout), (Some(1), &b"1"[..]));
        assert!(run.stderr.contains("lib/half.phi:2:") && run.stderr.contains("2 | eval n => n / 2;"), "{run:?}");
    }
    for (library, complaint) in [("\nvar 1;", "half.phi:2:"), ("import \"../p.phi\";", "imports itself")] {
        sandbox.write("lib/half.phi", library);
        assert!(sandbox.run(PORK, &["run", "--vm", "p.phi"]).failure(65).contains(complaint));
    }
}

/// Each pass leaves three cycles that hold 64 KiB each: 4 GB in all.
#[cfg(unix)]
#[test]
fn cycles_are_collected() {
    let sandbox = PHISCRIPT.sandbox(
        r#"import io;
var text = "x";
for (var i = 0; i < 16; ++i) text = text + text;
var count = 0;
while (++count < 20000) {
    fn[own, load: text + 1] own() => 0;
    var list = [text + 2, list];
    var object = fn() => 0;
    object.parts = {"load": text + 3, "owner": object};
}
io.write(count);
"#,
    );
    sandbox.run(PORK, &["build", "p.phi"]).success();
    for command in ["\"$0\" run --vm p.phi", "\"$0\" run --vm --no-optimise p.phi", "./p"] {
        let script = format!("ulimit -v 1048576; {command}");
        assert_eq!(finish(&mut sandbox.command("sh", &["-c", &script, PORK]), b"").success(), "20000", "{command}");
    }
}

#[test]
fn it_is_highlighted_by_its_own_tokens() {
    let run = PHISCRIPT.pork(&["highlight", "--console"], "fn f(n) this('a', 1.5) // note");
    let expected = "<35>fn<0> <34>f<0>(n) <34>this<0>(<32>'a'<0>, <33>1.5<0>) <90>// note<0>";
    assert_eq!(run.success(), expected.replace('<', "\x1b[").replace('>', "m"));
}
