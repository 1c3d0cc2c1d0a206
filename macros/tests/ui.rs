//! Pins the macros' error messages. The cases are built as a crate of their own, with the feature `macros` alone.

#[test]
fn errors_point_at_the_offending_token() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
