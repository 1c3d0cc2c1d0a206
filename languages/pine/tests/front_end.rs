//! Pine Script's messages and limits.

use porkchop_ir::limits::MAX_NESTING;
use porkchop_ir::{Diagnostic, with_compiler_stack};

/// The rendered errors, or nothing.
fn check(source: impl AsRef<[u8]> + Send) -> Option<String> {
    with_compiler_stack(move || {
        let (source, result) = porkchop_pine::compile("test.pine", source.as_ref());
        result.err().map(|errors| Diagnostic::render_all(&errors, &source, false))
    })
}

fn in_main(statements: &str) -> Option<String> {
    check(format!("fn main() -> void {{ {statements} }}"))
}

#[test]
fn independent_type_errors_come_in_source_order() {
    let source = "\
fn half(n: int) -> float { return n / 2; }
fn main() -> void {
    let total = 0;
    let broken = totl + 1;
    output `broken + 1, half(1, 2), total + 0.5`;
    [0; 3][1] = 2;
    continue;
}
";
    insta::assert_snapshot!(format!("{source}\n{}", check(source).unwrap()));
}

#[test]
fn the_parser_goes_on_after_an_error() {
    let source = "\
fn main() -> void {
    let primes = [2, 3, 5];
    let n = 1
    output `n`;
    n = n ＋ 'ab';
}
fn other() { }
";
    insta::assert_snapshot!(format!("{source}\n{}", check(source).unwrap()));
}

#[test]
fn habits_from_other_languages_get_advice() {
    for (statements, advice) in [
        ("let i = 0; i++;", "no `++`"),
        ("for (let i = 0; i < 3; i += 1) {}", "no `for`"),
        ("if true {}", "in parentheses"),
        ("output(1);", "between backticks"),
    ] {
        assert!(in_main(statements).unwrap().contains(advice), "{statements}");
    }
}

#[test]
fn nesting_stops_just_past_the_limit() {
    type Nest = fn(usize) -> String;
    let shapes: [Nest; 5] = [
        |depth| format!("{}1{};", "(".repeat(depth), ")".repeat(depth)),
        |depth| format!("{}{}", "{".repeat(depth), "}".repeat(depth)),
        |depth| format!("{};", "if (true) ".repeat(depth)),
        |depth| format!("{}1;", "- ".repeat(depth)),
        |depth| format!("1{};", " as int".repeat(depth)),
    ];
    for shape in shapes {
        assert_eq!(in_main(&shape(MAX_NESTING)), None, "{}", shape(2));
        for depth in [MAX_NESTING + 1, 100_000] {
            assert!(in_main(&shape(depth)).unwrap().contains("nested more than 256 deep"), "{}", shape(2));
        }
    }
}

#[test]
fn flat_things_are_not_nesting() {
    for (first, link) in
        [("1", " + 1"), ("\"\"", " + \"a\""), ("true", " && true"), ("if (true) 1", "; else if (true) 1")]
    {
        assert_eq!(in_main(&format!("{first}{};", link.repeat(5000))), None, "{link}");
    }
}

#[test]
fn files_as_people_save_them_are_read() {
    let program = "fn main() -> void { // 注释\n\toutput `1`; \\\n}\n";
    let utf16: Vec<u8> = format!("\u{FEFF}{program}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [format!("\u{FEFF}{program}").into(), program.replace('\n', "\r\n").into(), utf16] {
        assert_eq!(check(bytes), None);
    }
    let report = check("// \u{E9}\r\n\r\nfn main() -> void { x; }").unwrap();
    assert!(report.contains("test.pine:3:21"), "{report}");
}

#[test]
fn every_prefix_of_a_program_is_answered() {
    let program =
        "let a = [1e3 as int; 2]; /* é */ fn main() -> int { input `a[0]`; output `\"\\101\", 'x'`; return 0; }";
    for length in 0..program.len() {
        assert!(check(&program.as_bytes()[..length]).is_some(), "{length} bytes were accepted");
    }
    assert_eq!(check(program), None);
}

/// The place of each error.
fn places(report: &str) -> Vec<&str> {
    report.lines().filter_map(|line| line.trim().strip_prefix("--> test.pine:")).collect()
}

#[test]
fn only_the_first_line_may_start_the_program() {
    for end in ["\n", "\r\n", "\r"] {
        assert_eq!(check(format!("#!/usr/bin/env -S pork run --lang pine{end}fn main() -> void {{}}")), None);
    }
    assert_eq!(places(&check("#!pork\nfn main() -> void { x; }").unwrap()), ["2:21"]);
    assert!(check("\n#!pork\nfn main() -> void {}").unwrap().contains("stray character `#`"));
}

#[test]
fn a_tradingview_script_gets_one_message() {
    for (script, place) in [
        ("//@version=5\nindicator(\"Chop\", overlay = true)\nspan = input.int(9, \"Span\")\nplot(span)\n", "1:1"),
        ("// © Someone\r\n// @version = 6\r\nstrategy('Long and short')\r\nx := a ? #FF0000 : b\r\n", "2:1"),
        ("study(title='Old', shorttitle=\"O\")\nf(x) => x * 2\n", "1:1"),
        ("fn = close > open\nplot(fn ? 1 : 0)", "2:1"),
        ("//@version=5\n", "1:1"),
    ] {
        let report = check(script).unwrap();
        assert!(report.contains("TradingView's") && report.contains("another language"), "{report}");
        assert_eq!(places(&report), [place], "{report}");
    }
    let ours = "//@version=5\nfn plot(n: int) -> void {}\nfn main() -> void { plot(1); }\n";
    assert_eq!(check(ours), None);
    assert!(!check(format!("{ours}plot(2);")).unwrap().contains("TradingView"));
}

#[test]
fn a_nested_function_is_reported_where_it_is() {
    let twice = "fn twice(n: int) -> int {\n return 2 * n;\n }";
    for (body, expected) in [
        (format!("let n = 20;\n{twice}\noutput `twice(n)`;"), &["3:1"][..]),
        (format!("while (true) {{\n{twice}\n}}"), &["3:1"]),
        (format!("if (true)\n{twice}"), &["3:1"]),
        (format!("{twice}\n{twice}"), &["2:1", "5:1"]),
    ] {
        let report = check(format!("fn main() -> void {{\n{body}\n}}\nfn other() -> void {{}}")).unwrap();
        assert!(report.contains("functions stand at the top level"), "{report}");
        assert_eq!(places(&report), expected, "{report}");
    }
    let report = check(format!("fn main() -> void {{\n{twice}")).unwrap();
    assert!(report.contains("never closed") && places(&report) == ["1:19"], "{report}");
    assert!(check(format!("{}{}", "fn f() -> void {".repeat(100_000), "}".repeat(100_000))).is_some());
}

#[test]
fn what_cannot_be_seen_is_escaped() {
    let report = in_main("1\u{200B};").unwrap();
    assert!(report.contains(r"stray character `\u{200B}`") && report.contains(r"1\u{200B};"), "{report}");
}

#[test]
fn a_function_keeps_the_comment_directly_above_it() {
    for (above, expected) in [
        ("// One.\r\n///\r\n  //   Two.\r\n", Some("One.\n\n  Two.")),
        ("// Apart.\n\n// Near.\n", Some("Near.")),
        ("/** One.\n * Two.\n */\n", Some("One.\nTwo.")),
        ("let a = 1; // About a.\n", None),
        ("// Apart.\n\n", None),
        ("#!/usr/bin/env pork\n", None),
    ] {
        let program = porkchop_pine::compile("a", format!("{above}fn main() -> void {{}}").as_bytes()).1.unwrap();
        assert_eq!(program.functions[0].doc.as_deref(), expected, "{above}");
    }
}
