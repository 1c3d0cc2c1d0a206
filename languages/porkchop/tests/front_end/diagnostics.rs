//! Whole reports, as a user sees them.

use porkchop_ir::{Diagnostic, Source};
use porkchop_syntax::{Environment, compile_in};

use crate::report;

fn with_input(text: &str) -> String {
    format!("{text}\n----\n{}", report(text))
}

#[test]
fn independent_errors_come_in_source_order() {
    insta::assert_snapshot!(with_input(
        r#"{
    let 价格 = 12
    let rate = 0.2
    let tax = 价格 * rate
    let show = $(label: string) = label + rate
    if tax > 1.0 { printLn("high") }
    else { println(价格) }
    let total = later(1) +
        2
    fn later(n: int) = n
    println(价格)
}"#
    ));
}

#[test]
fn a_missing_brace_is_traced_by_indentation() {
    insta::assert_snapshot!(with_input(
        "{\n    fn f(n: int) = {\n        if n > 0 {\n            print(\"a\")\n    }\n    let x = f(1)\n}"
    ));
}

#[test]
fn look_alike_punctuation_is_named() {
    insta::assert_snapshot!(with_input("{\n    let a = [1，2]\n    println(“a”)\n\u{3000}let b = a[0] − 1\n}"));
}

#[test]
fn a_habit_from_another_language_gets_one_error_with_advice() {
    for (lines, advice) in [
        ("/* one\n two (or so), really */\nlet a = 1; a", "with `#`"),
        ("let a = 1 /* one */; a", "with `#`"),
        ("x = 1; print(\"$x\"); x += 1", "`let x = …`"),
        ("int x = 1; x", "`let x = …`"),
        ("let mut x = 1; x", "remove `mut`"),
        ("let t = 1; fn f() = t + t * t; f()", "make it a `const`"),
        ("let a = 1，b = 2; a + b", "ASCII `,`"),
        ("for i in range(3) {}", "`0..n`"),
        ("for i in 3 {}", "`0..n`"),
        ("let p = (1, 2); p.x = 1", "declare a `struct`"),
        ("let p = (1, 2); p[0] = 1", "use a struct"),
        ("let a = null; 0", "`Option`"),
        ("let a: Option<int> = 1; 0", "`Some(…)`"),
        ("Some(1) + 1", "may hold nothing"),
        ("let a: List<int> = [1]; 0", "`[T]`"),
        ("struct P(x: int); let p = P { x: 1 }; 0", "`Point(x: 1, y: 2)`"),
        ("match 1 { case 1 => 0 }", "without `case`"),
        ("fn f(p: (int, int), g: ((int, int)): int) = g(p); f((1, 2), $(a, b) = a)", "`$((a, b))`"),
        ("for (i in [1]) {}", "no parentheses"),
        ("if true {} elif false {}", "`else if`"),
        ("if true print(\"\")", "in braces"),
        ("(1, 2).0", "`t[0]`"),
        ("let x = 1.; 0", "`1.0`"),
        (".5", "`0.5`"),
        ("sizeof [1: 2]", "`@[key: value]`"),
        ("let d = {1: 2}; 0", "`@[key: value]`"),
        ("let f = fn(x: int) = x; f(1)", "lambda"),
        ("let f = (x: int) = x; f(1)", "lambda"),
        ("def f(x): return x", "`fn name"),
        ("let b = not true; 0", "`!`"),
    ] {
        let report = report(format!("{{\n{lines}\n}}"));
        assert!(report.matches("error:").count() == 1 && report.contains(advice), "{lines}\n{report}");
    }
}

#[test]
fn a_broken_last_line_is_not_blamed_for_its_type_too() {
    for text in ["{\nfn f(): int = {\n'c'\n}\n}", "{\n'c' as float\n}"] {
        let report = report(text);
        assert!(report.matches("error:").count() == 1 && !report.contains("program's value"), "{report}");
    }
    assert!(report("{\noops\n'c'\n}").contains("program's value"));
}

#[test]
fn a_text_that_stops_after_a_comma_lacks_its_bracket() {
    assert!(report("(1,").contains("this `(` is never closed"));
}

#[test]
fn a_huge_line_is_trimmed() {
    insta::assert_snapshot!(report(format!("{{\n1{0} + 1.5{0}\n}}", " + 1".repeat(5000))));
}

#[test]
fn other_encodings_are_named() {
    let utf16: Vec<u8> = "{ 1 }".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let cases: [&[u8]; 4] =
        [b"{\r\n\r\nprint(\"\xC4\xE3\xBA\xC3\")\r\n}", &utf16, b"\xFF\xFE\0\0{\0\0\0", b"\xFF\xFE{\0\n\0\x00\xD8}\0"];
    insta::assert_snapshot!(cases.map(report).join("\n"));
}

#[test]
fn an_empty_expression_is_laid_out_like_a_blank_one() {
    let report = |text| {
        let source = Source::new("test.pc", text);
        Diagnostic::render_all(&compile_in(&source, &Environment::default()).unwrap_err(), &source, false)
    };
    assert_eq!(report(""), report("\n"));
    assert!(report("").contains("\n --> test.pc:1:1\n  |\n1 |\n  | ^\n"));
}

#[test]
fn what_cannot_be_seen_is_escaped_and_columns_stay_true() {
    for (text, words, place) in [
        ("{ let ab = 1; a\u{200D}b }", r"`a\u{200D}b`", "1:15"),
        ("{ let a\u{3164} = 1; fn f() = a\u{3164} }", r"`a\u{3164}`", "1:24"),
        ("{ \"\u{9B}\"; 1\u{FEFF} }", r#"{ "\u{9B}"; 1\u{FEFF} }"#, "1:9"),
    ] {
        let report = report(text);
        assert!(report.contains(words) && report.contains(&format!("test.pc:{place}\n")), "{report}");
        assert!(!report.contains(['\u{200D}', '\u{3164}', '\u{9B}', '\u{FEFF}']), "{report}");
    }
}

#[test]
fn structs_and_patterns_say_what_is_missing() {
    insta::assert_snapshot!(with_input(
        r#"struct Order(dish: string, count: int)
enum Payment { Cash, Card(string, Option<bool>) }
let order = Order(dish: "chop", conut: 2)
println("${Order("tea", 1).dihs} ${Order(dish: "tea")} ${Payment.Csah}")
match Cash {
    Cash => 1
    Card(_, None | Some(true)) => 2
    Card(name, _) if name == "" => 3
}
if Cash is Card(name, _) || true { println(name) }
let nothing = None"#
    ));
}

#[test]
fn an_error_in_a_generic_function_shows_the_calls_that_led_there() {
    insta::assert_snapshot!(with_input(
        r#"fn double<T>(x: T) = x + x
fn both<A, B>(pair: (A, B)) = (double(pair[0]), double(pair[1]))
both((1, 2.5))
both((1, true))
both(("a", true))"#
    ));
}
