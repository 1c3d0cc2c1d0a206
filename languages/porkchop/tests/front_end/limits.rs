//! The limits, at and just past each, and what must not count against them.

use porkchop_ir::limits::{MAX_NESTING, MAX_SOURCE_BYTES};
use porkchop_ir::{Source, with_compiler_stack};
use porkchop_syntax::{Environment, Form, analyse, compile_in, is_incomplete, tokenize};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{assert_one_error, check, report};

#[test]
fn nesting_is_accepted_up_to_the_limit() {
    for (start, open, middle, close) in [
        ("", "(", "1", ")"),
        ("", "[", "1", "]"),
        ("", "{", "1", "}"),
        ("", "\"${", "1", "}\""),
        ("", "(1, ", "1", ")"),
        ("", "1 | 1 ^ 1 & 1 << 1 + 1 * (", "1", ")"),
        ("", "-(", "1", ")"),
        ("", "!", "true", ""),
        ("", "if true { ", "1", " }"),
        ("", "if ", "true", " { true } else { false }"),
        ("", "while false { ", "1", " }"),
        ("", "let a = ", "1", ""),
        ("", "fn f() = { ", "1", " }"),
        ("", "$() = ", "1", ""),
        ("let a = 1;", "a = ", "1", ""),
        ("fn f(a: int) = a;", "f(", "1", ")"),
        ("fn f(a: int) = a;", "", "1", ".f()"),
        ("fn f(a: int, b: int) = a;", "", "1", " f 1"),
        ("", "", "1", " as int"),
        ("", "", "true", " == true"),
        ("1 is ", "[", "int", "]"),
    ] {
        let nest = |depth: usize| format!("{start}{}{middle}{}", open.repeat(depth), close.repeat(depth));
        assert_eq!(check(&nest(MAX_NESTING)).err(), None, "form: {}", nest(2));
        assert_one_error(&nest(MAX_NESTING + 1), "nesting is deeper");
        assert_one_error(&nest(20_000), "nesting is deeper");
    }
}

#[test]
fn chains_inside_brackets_add_up() {
    let casts = " as int".repeat(MAX_NESTING / 2 + 1);
    assert_one_error(&format!("(1{casts}){casts}"), "nesting is deeper");
}

#[test]
fn unclosed_nesting_is_rejected() {
    for open in ["(", "{", "\"${", "1 is *", "let (", "1 is (): ", "1 +\n "] {
        assert!(check(&open.repeat(20_000)).is_err(), "form: {open}");
    }
}

#[test]
fn flat_things_are_not_nesting() {
    for (start, item, end, ty) in [
        ("1", " + 2 * 3 - 4", "", "int"),
        ("\"\"", " + 1", "", "string"),
        ("true", " && 1 < 2", "", "bool"),
        ("", "if eof() { 1 } else ", "{ 2 }", "int"),
        ("[", "(1, 'c'), ", "]", "[(int, char)]"),
        ("@[", "1: 2, ", "]", "@[int: int]"),
        ("\"", "${1} ", "\"", "string"),
    ] {
        let text = format!("{start}{}{end}", item.repeat(10_000));
        assert_eq!(check(&text).as_deref(), Ok(ty), "item: {item}");
        // The trees are shallow, so an ordinary stack can build, walk and drop them.
        let unit = compile_in(&Source::new("flat", text), &Environment::default()).unwrap();
        let mut nodes = 0;
        unit.program.functions[0].code().unwrap().walk(&mut |_| nodes += 1);
        assert!(nodes > 10_000);
    }
}

#[test]
fn types_cannot_grow_line_after_line() {
    let grow = |line: &str, times| format!("let a = 1\n{}", format!("let a = {line}\n").repeat(times));
    assert!(check(&grow("(a, a)", 13)).is_ok());
    assert_one_error(&grow("(a, a)", 14), "more parts than");
    assert_one_error(&grow("(a, a)", 500), "more parts than");
    assert_one_error(&grow("@[a: a]", 500), "more parts than");
    assert_one_error(&grow("$ a (b: typeof(a)) = a", 500), "more parts than");
    assert!(check(&grow("[a]", MAX_NESTING)).is_ok());
    assert_one_error(&grow("[a]", MAX_NESTING + 1), "nests deeper");
}

#[test]
fn a_source_may_be_as_large_as_the_limit() {
    let mut bytes = vec![b'#'; MAX_SOURCE_BYTES];
    assert!(Source::decode("large", bytes.as_slice()).is_ok());
    bytes.push(b'#');
    assert!(report(bytes).contains("larger than the limit of 64 MiB"));
}

#[test]
fn thousands_of_errors_make_a_short_report() {
    for separator in ["\n", "; "] {
        let text = format!("{{{}}}", format!("missing + 1{separator}").repeat(20_000));
        let shown = report(text);
        assert_eq!(shown.matches("error: ").count(), 50);
        assert!(shown.len() < 20_000 && shown.ends_with("only the first 50 errors are shown\n"));
    }
}

const FRAGMENTS: &[&str] = &[
    "(",
    ")",
    "[",
    "]",
    "@[",
    "{",
    "}",
    "\n",
    " ",
    ";",
    ",",
    ":",
    ".",
    "$",
    "\"",
    "\"\"\"",
    "${",
    "'",
    "\\",
    "#",
    "=",
    "+=",
    "+",
    "-",
    "*",
    "&&",
    "<",
    ">>",
    "++",
    " a",
    " f",
    "_",
    "1",
    "0x",
    "1.5",
    "e",
    "é",
    "（",
    "“",
    "let ",
    " fn ",
    " if ",
    " else ",
    " while ",
    " for ",
    " in ",
    " as ",
    " is ",
    " return ",
    " yield ",
    " break",
    " int",
    " typeof(",
    " elementof(",
    " true",
    "let a = [1]\n",
    "fn f(a: int) = ",
    "fn g<T>(a: T) = ",
    " g(",
    "struct P<T>(a: T, f: int)\n",
    "enum E { A, B(E) }\n",
    " P",
    " E",
    " A",
    " B(",
    " Some(",
    " None",
    " match ",
    "=>",
    "|",
    "..",
    " try ",
    " catch ",
    " continue",
    "const ",
    ">",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_text_gives_a_program_or_errors_that_can_be_shown(parts in prop::collection::vec(prop::sample::select(FRAGMENTS), 0..24)) {
        let source = Source::new("random", parts.concat());
        let mut end = 0;
        for token in tokenize(source.text()) {
            prop_assert_eq!(std::mem::replace(&mut end, token.span.end), token.span.start);
        }
        prop_assert_eq!(end as usize, source.text().len());
        let environment = Environment { form: Form::Lines, ..Environment::default() };
        match with_compiler_stack(|| compile_in(&source, &environment)) {
            Ok(_) => prop_assert!(!is_incomplete(source.text()) || source.text().contains('\\')),
            Err(errors) => prop_assert!(errors[0].render(&source, true).contains("random:")),
        }
        let analysis = analyse(&source);
        prop_assert_eq!(analysis.errors.is_empty(), porkchop_syntax::compile(&source).is_ok());
        prop_assert!(analysis.errors.is_sorted_by_key(|error| error.primary.span.start));
    }
}
