//! What goes wrong in a block comes back as an error, and the host goes on.

use std::{panic, thread};

use porkchop::{Error, ErrorKind, Result, porkchop};

fn place<T>(result: Result<T>) -> (ErrorKind, u32, u32) {
    let error = result.err().unwrap();
    let position = error.position().unwrap();
    assert_eq!(position.file, file!());
    (error.kind(), position.line, position.column)
}

#[test]
fn errors_name_their_place_in_the_rust_file() {
    assert_eq!(place(porkchop!(1 / 0)), (ErrorKind::Runtime, line!(), 34));
    assert_eq!(place(porkchop!(r#"1 / 0"#)), (ErrorKind::Runtime, line!(), 37));
    assert_eq!(place(porkchop!(exit(3))), (ErrorKind::Exit(3), line!(), 32));
    assert_eq!(place(porkchop!(eval(0 as any, "exit(4)"))), (ErrorKind::Exit(4), line!(), 32));
    assert_eq!(place(porkchop!($() = 1 / 0).unwrap()()), (ErrorKind::Runtime, line!(), 40));
    assert_eq!(place(porkchop!(use fn f(): int = || "x".parse::<i64>(); f())), (ErrorKind::Runtime, line!(), 73));
}

#[test]
fn endless_recursion_is_an_error_on_a_small_stack() {
    fn through_rust(n: i64) -> Result<i64> {
        porkchop!(use n: int; use next: (int): int = through_rust; next(n + 1) + 1)
    }
    fn through_declaration(n: i64) -> Result<i64> {
        porkchop!(use n: int; use fn through_declaration(n: int): int; through_declaration(n + 1) + 1)
    }
    let work = || {
        let (kind, line, _) = place(porkchop!(fn f(n: int): int = f(n + 1) + 1; f(0)));
        assert_eq!((kind, line + 1), (ErrorKind::StackOverflow, line!()));
        let mut nested = porkchop!(fn g(): *int yield { for n in g() { yield return n } }; g()).unwrap();
        assert_eq!(nested.next().unwrap().unwrap_err().kind(), ErrorKind::StackOverflow);
        assert_eq!(place(through_rust(0)).0, ErrorKind::StackOverflow);
        assert_eq!(place(through_declaration(0)).0, ErrorKind::StackOverflow);
        porkchop!(1 + 1).unwrap()
    };
    assert_eq!(thread::Builder::new().stack_size(2 << 20).spawn(work).unwrap().join().unwrap(), 2);
}

#[test]
fn an_error_from_a_nested_block_keeps_its_kind_and_place() {
    let (inner, line) = (|| porkchop!(exit(7)), line!());
    assert_eq!(place(porkchop!(use inner: (): never; inner())), (ErrorKind::Exit(7), line, 39));
}

#[test]
fn a_string_that_is_not_text_cannot_come_out() {
    let error = porkchop!(fromBytes([255 as byte])).unwrap_err();
    assert_eq!((error.kind(), error.position()), (ErrorKind::Runtime, None));
}

#[test]
fn a_rust_panic_passes_through() {
    let panics = || porkchop!(use fn boom(): int = || -> i64 { panic::resume_unwind(Box::new(5)) }; (boom() + 1));
    assert_eq!(panic::catch_unwind(panics).unwrap_err().downcast_ref(), Some(&5));
    assert_eq!(porkchop!(2).unwrap(), 2);
}

#[test]
fn an_error_is_a_usual_rust_error() {
    let error: Box<dyn std::error::Error + Send + Sync> = Box::new(Error::new("no"));
    assert_eq!(format!("{error} {error:?}"), "no no");
}

#[test]
fn output_is_flushed_and_redirection_ends_with_the_block() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.txt").to_str().unwrap().to_owned();
    let later = porkchop!(use path: string; output(path); print("a"); $() = { print("b"); 1 / 0 })?;
    porkchop!(print("\n"))?;
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "a");
    assert!(later().is_err());
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "ab");
    Ok(())
}
