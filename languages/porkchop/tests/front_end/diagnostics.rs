//! Whole reports, as a user sees them.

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
