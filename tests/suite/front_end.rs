//! The cases that need no back end.

use std::fs;

use porkchop_ir::{Source, with_compiler_stack};

use crate::cases::{self, assert_all};

#[test]
fn rejected_cases_name_their_line() {
    assert_all(cases::rejected().iter().map(|case| match with_compiler_stack(|| case.compile().map(drop)) {
        Ok(()) => Err(format!("{}: was accepted", case.name)),
        Err(report) => case.names_marked_line(&report, "# error"),
    }));
}

#[test]
fn the_manuals_wrong_programs_are_rejected() {
    for case in cases::documented("porkchop,error") {
        assert!(with_compiler_stack(|| case.compile().is_err()), "{} was accepted", case.name);
    }
}

#[test]
fn mermaid_is_the_originals() {
    for path in cases::programs_in("tests/conformance/formats") {
        let source = Source::decode("case", fs::read(&path).unwrap()).unwrap();
        let expected = fs::read_to_string(path.with_extension("mermaid")).unwrap();
        assert!(porkchop_syntax::mermaid(&source) == Ok(expected), "{} differs", path.display());
    }
}
