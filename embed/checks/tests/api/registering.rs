//! The Rust types that a registered function may take and give.

use std::path::Path;

use porkchop::{Engine, ErrorKind, FromValue, IntoValue, List, Result, Value, porkchop};

fn run<T: FromValue>(engine: &Engine, code: &str) -> Result<T> {
    engine.compile("test.pc", code)?.run()
}

#[test]
fn parameters_may_be_borrowed() -> Result<()> {
    let engine = Engine::new()
        .register("shout", |text: &str| text.to_uppercase())
        .register("trim", str::trim)
        .register("width", |text: String| text.chars().count())
        .register("repeat", |left: &str, times: usize, right: &str| left.repeat(times) + right)
        .register("sum", |numbers: &[u16]| numbers.iter().sum::<u16>())
        .register("kind", Value::type_name)
        .register("size", List::<i64>::len)
        .register("absolute", |path: &str| Path::new(path).has_root());
    let code =
        r#"(width(shout("é!")), repeat(trim(" a "), 2, "b"), sum([1, 2]), kind(1 as any), size([7]), absolute("x"))"#;
    let result: (u64, String, i8, String, usize, bool) = run(&engine, code)?;
    assert_eq!(result, (2, "aab".into(), 3, "int".into(), 1, false));
    Ok(())
}

#[test]
fn an_integer_that_does_not_fit_is_an_error_at_the_call() {
    let engine = Engine::new()
        .register("index", |n: usize| n)
        .register("tiny", |n: i8| n)
        .register("huge", || u64::MAX)
        .register("low", || vec![i128::from(i64::MIN) - 1]);
    for (call, message) in [
        ("index(-1)", "-1 does not fit in a `usize`"),
        ("tiny(128)", "128 does not fit in a `i8`"),
        ("huge()", "18446744073709551615 does not fit in an `int`"),
        ("low()[0]", "-9223372036854775809 does not fit in an `int`"),
    ] {
        let error = run::<i64>(&engine, &format!("\n{call}")).unwrap_err();
        assert_eq!((error.kind(), error.message(), error.position().unwrap().line), (ErrorKind::Runtime, message, 2));
    }
    assert_eq!(run::<i128>(&engine, "tiny(-128) + index(9223372036854775807)").unwrap(), i128::from(i64::MAX) - 128);
}

#[test]
fn every_integer_type_goes_into_calls_and_macros() -> Result<()> {
    let script = Engine::new().compile("test.pc", "fn add(a: int, b: int) = a + b")?;
    assert_eq!(script.call::<u16>("add", (1_usize, -1_isize))?, 0);
    assert_eq!(script.call::<i16>("add", (u128::MAX, 1)).unwrap_err().kind(), ErrorKind::Runtime);
    let (sizes, large) = ([1_usize, 2], u64::MAX);
    assert_eq!(
        porkchop!(use sizes: [int]; use fn size(s: string): int = |s: String| s.len(); sizes[1] + size("ab"))?,
        4
    );
    assert_eq!(porkchop!(use large: int; large).unwrap_err().kind(), ErrorKind::Runtime);
    Ok(())
}

#[test]
fn literals_and_generic_callers_need_no_more_types_than_before() -> Result<()> {
    fn with<T: FromValue, R: IntoValue>(engine: Engine, function: impl Fn(T) -> R + 'static) -> Engine {
        engine.register("given", function)
    }
    let engine = with(Engine::new(), |n: i64| (n, 2)).register("one", || 1).register("some", || vec![1, 2]);
    let script = engine.compile("test.pc", "fn f(a: int, b: int) = given(a)[1] + b + one() + some()[1]")?;
    assert_eq!(script.call::<i64>("f", (1, 2))?, 7);
    assert_eq!(porkchop!(use n: int = 5; use b: byte = 200; n + b as int)?, 205);
    Ok(())
}

#[test]
fn any_other_function_is_told_which_types_there_are() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
