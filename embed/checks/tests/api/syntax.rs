//! Tokens mean what the same text means in a file.

use porkchop::porkchop;

#[test]
fn every_bracket_holds_lines_or_a_whole_program() {
    assert_eq!(porkchop!(1 + 2).unwrap(), 3);
    assert_eq!(porkchop![let a = 2; a * a].unwrap(), 4);
    assert_eq!(porkchop! {{ let a = 3; return a }}.unwrap(), 3);
    porkchop! {}.unwrap();
}

#[test]
fn line_breaks_and_touching_tokens_count() {
    let result = porkchop! {
        # A comment, and a doc comment:
        /// dropped
        let a = 5
        -3
        let b = a
        ++a
        fn minus(x: int, y: int) = x - y
        let f = minus
        (a, b) = (b, a) // swapped
        let table = @[1: 2]
        let twice = $ a (n: int) = a * n
        (a, b, a - -1, -9223372036854775808 >>> 63, 7.minus(2), minus$(1)(2), twice(2), table[1], @@4, (1
            + 1))
    };
    assert_eq!(result.unwrap(), (5, 6, 6, 1, 5, -1, 10, 2, 4, 2));
}

#[test]
#[rustfmt::skip]
fn strings_keep_their_text() {
    let result = porkchop! {
        let 猪 = 'é'
        ("$猪\t${"in" + "ner"} \x41", """two
  lines \n""", "${if true {"yes"} else {""}}")
    };
    assert_eq!(result.unwrap(), ("é\tinner A".into(), "two\n  lines \\n".into(), "yes".into()));
}

#[test]
fn the_raw_string_holds_what_rust_cannot_lex() {
    let result = porkchop!(
        r#"
        # it's "odd (
        let x = 0x1.8p1 + \
            1.0
        "$x\u00004A"
    "#
    );
    assert_eq!(result.unwrap(), "4J");
}

#[test]
fn lines_are_the_rust_files() {
    assert_eq!(porkchop!(__LINE__ + 1).unwrap(), i64::from(line!()));
    assert_eq!(porkchop!(r"__LINE__ + 1").unwrap(), i64::from(line!()));
}

#[test]
fn other_macros_can_forward_and_fill_in_code() {
    macro_rules! forward {
        ($($code:tt)*) => { porkchop! { $($code)* } };
    }
    macro_rules! fill {
        ($name:ident, $value:expr, $input:expr) => {
            porkchop! {
                use n: int = $input;
                let $name = 2 * $value
                -1
                (n + $name)
            }
        };
    }
    let forwarded = forward! {
        let a = 5
        -3
        a
    };
    assert_eq!(forwarded.unwrap(), 5);
    assert_eq!(fill!(x, 1 + 2, 10).unwrap(), 16);
}

#[test]
#[allow(dead_code, non_camel_case_types, non_upper_case_globals)]
fn the_hosts_names_are_neither_seen_nor_disturbed() {
    mod porkchop {}
    mod std {}
    struct Result;
    struct Vec;
    struct String;
    struct Host;
    const at: () = ();
    const n: () = ();
    fn println() {}
    let value = 4;
    let result = porkchop! {
        use n: int = value;
        use fn Some(n: int): [int] = |x| vec![x];
        fn main(Host: int) = Some(Host)
        fn run(at: int) = "$at"
        (main(n), run(n))
    };
    assert_eq!(result.unwrap(), (vec![4], "4".to_owned()));
}

#[test]
fn a_file_may_be_in_another_language() {
    let error = porkchop!(file "tests/api/halves.pine").unwrap_err();
    assert_eq!(error.to_string(), "division by zero: 60 / 0\n --> tests/api/halves.pine:4:23");
}

#[test]
fn a_file_imports_from_its_own_folder() {
    assert_eq!(porkchop!(file "tests/api/importing.pc").unwrap(), 42);
}
