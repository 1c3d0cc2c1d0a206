//! nablo: its warnings, its limits and its macros.

use porkchop_generator::dynamic::nablo_program;

use super::{Subject, common_tests, joined, nested};

pub(super) const NABLO: Subject = Subject {
    name: "nablo",
    failing: "// café\nwords = [\"two\n    lines\"];\nshow(words);\nfn show(all: Array<str>) { println(all.pop()); show(all); }\n",
    prints: "two\nlines\n",
    complaint: "check its `len()` first",
    cases_per_build: 4,
};

common_tests!(NABLO);

#[test]
fn random_programs_do_what_the_model_does() {
    NABLO.check_random(8, 100, nablo_program);
}

#[test]
fn check_warns_of_what_must_fail_and_of_nothing_else() {
    let (lines, report) = NABLO.warnings(
        r#"object Point { x: num }
fn never_called() { println(missing); }
fn half(n: num) -> num { return n / 2; }
fn length(it: dyn<Any>) -> num { return it.len(); }
n = length("ab") + length([1]);
if n > 1 { println("a" + 1); }
if n > 2 { println(half("x")); }
if n > 3 { println(halve(1)); }
if n > 4 { p = Point { x: 1 }; p.x = true; }
if n > 5 { n = "text"; }
if n > 6 { if n {} }
if n > 7 { unknown!(); }
if n > 8 { compile_error("on purpose", "no warning"); }
"#,
    );
    assert_eq!(lines, [2, 6, 7, 8, 9, 10, 11, 12], "{report}");
    assert!(report.starts_with("warning: ") && report.contains("did you mean `half`?"), "{report}");
}

#[test]
fn flat_chains_may_be_long_and_nesting_may_reach_the_limit() {
    let arms = joined(500, |arm| format!("if x * 499 == {arm} {{ println(\"arm {arm}\"); }}"), " else ");
    let programs = [
        (format!("println({});", joined(2000, |_| "x".into(), " + ")), "2000"),
        (format!("println(x{});", ".neg()".repeat(1001)), "-1"),
        (format!("println([{}][4999]);", joined(5000, |item| item.to_string(), ", ")), "4999"),
        (arms, "arm 499"),
        // So long a function is cut into pieces, which share its variables.
        (format!("a = [x]; b = a; {} println!(a.len(), b);", "if x > 0 { a.push(x); }".repeat(200)), "201, [1]"),
        (format!("println({});", nested("(x + ", "x", ")", 250)), "251"),
        (format!("{} println(x);", nested("if x > 0 { ", "x = x + 1;", " }", 250)), "2"),
    ];
    NABLO.assert_prints(programs.map(|(text, output)| (format!("x = [0].len();\n{text}"), format!("{output}\n"))));
}

#[test]
fn nesting_past_the_limit_is_a_compile_error() {
    for text in [
        format!("x = {};", nested("(", "0", ")", 257)),
        format!("x = {}1;", "-".repeat(100_000)),
        format!("x = {}1;", "1 ^ ".repeat(100_000)),
        format!("fn f(x: {}) {{}}", nested("Array<", "num", ">", 100_000)),
        "{".repeat(100_000),
        "m!(".repeat(100_000),
    ] {
        let complaint = NABLO.on_vm(text).failure(65);
        assert!(complaint.contains("256") && complaint.len() < 20_000, "{complaint}");
    }
}

#[test]
fn a_macro_that_passes_a_limit_fails_only_where_it_is_reached() {
    for (body, complaint) in [
        ("loop {}", "steps each"),
        (r#"return "m!();";"#, "nested in 64 expansions"),
        (r#"m!(); return "";"#, "without end"),
        (r#"s = "x"; loop { s = s + s; }"#, "memory"),
        (r#"s = " "; loop { s = s + s; if s.len() > 20000000 { return s; } }"#, "16 MiB"),
        (r#"compile_error("no", "the macro's own hint");"#, "the macro's own hint"),
        (r#"line = read_line(); return "";"#, "cannot read input"),
    ] {
        let run = NABLO.on_vm(format!("macro! m!(code) {{ {body} }}\nif false {{ m!(); }}\nprintln(1);\nm!();\n"));
        assert!(run.status == Some(1) && run.stdout == b"1\n" && run.stderr.contains(complaint), "{body}: {run:?}");
    }
}

#[test]
fn expansions_that_double_come_to_an_end() {
    let run = NABLO.on_vm("macro! m!(code) { return \"m!(); m!();\"; }\nm!();\n");
    assert!(run.failure(1).contains("nested in 64 expansions"));
}

#[test]
fn it_is_highlighted_by_its_own_tokens() {
    let text = "  // note\nfn f(n: num) { println(\"a\", 1.5); }";
    let expected = "  <90>// note<0>\n<35>fn<0> <34>f<0>(n: <36>num<0>) { <34>println<0>(<32>\"a\"<0>, <33>1.5<0>); }";
    assert_eq!(
        NABLO.pork(&["highlight", "--console"], text).success(),
        expected.replace('<', "\x1b[").replace('>', "m")
    );
}
