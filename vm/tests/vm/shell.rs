//! Sessions, entry by entry.

use std::sync::atomic::{AtomicBool, Ordering};

use porkchop_ir::Source;
use porkchop_prelude::error::ErrorKind;
use porkchop_vm::{EntryError, Session};

use crate::settled_memory;

fn enter(session: &mut Session, text: &str) -> String {
    match session.run(&Source::new("<shell>", text)) {
        Ok(value) => String::from_utf8(value.unwrap_or_default()).unwrap(),
        Err(EntryError::Compile(_)) => "rejected".to_owned(),
        Err(EntryError::Run(error)) => format!("{:?}", error.kind),
    }
}

fn lets(session: &Session) -> Vec<String> {
    session.lets().into_iter().map(|line| String::from_utf8(line).unwrap()).collect()
}

#[test]
fn definitions_last_and_failures_define_nothing() {
    let before = settled_memory();
    let mut session = Session::default();
    for (entry, expected) in [
        ("let a = 5", "5"),
        ("a + 6", "11"),
        ("let (s, flag, unit) = (\"x\", true, ())", "(x, true, ())"),
        ("(a, flag) = (a++ + a, !flag)", "(11, false)"),
        ("s += a", "x11"),
        ("unit", ""),
        ("unit as any", "()"),
        ("fn f() = 1", "<func 20>"),
        ("fn g() = f() + 1", "<func 21>"),
        ("fn f() = \"new\"", "<func 22>"),
        ("(f(), g(), g == g, g === g)", "(new, 2, true, false)"),
        ("eval(a as any, \"g() + context as int\")", "13"),
        ("let add = $ a (n: int) = a + n", "<func 23 with captures: 11>"),
        ("let a = 'c'", "c"),
        ("add(1)", "12"),
        ("let b = nope", "rejected"),
        ("(let b = 1) / 0", "Runtime"),
        ("b", "rejected"),
        ("{ s = \"kept\"; let inner = 1; exit(3) }", "Exit(3)"),
        ("inner", "rejected"),
        ("return 4", "4"),
    ] {
        assert_eq!(enter(&mut session, entry), expected, "{entry}");
    }
    assert!(session.drop_name("add") && session.drop_name("f") && !session.drop_name("f"));
    let variables = ["let s : string = kept", "let flag : bool = false", "let unit : none = ()", "let a : char = c"];
    assert_eq!(lets(&session), variables);
    let functions = session.fns();
    assert_eq!((functions[0].as_str(), functions[20].as_str()), ("fn print(string): none", "fn g(): int"));
    assert_eq!(enter(&mut session, "g()"), "2");
    assert_eq!(session.type_of(&Source::new("<shell>", "[(s, g)]")).unwrap(), "[(string, (): int)]");
    drop(session);
    assert_eq!(settled_memory(), before);
}

#[test]
fn a_loaded_block_leaves_its_definitions() {
    let mut session = Session::default();
    session.load(&Source::new("file.pc", "# Squares.\n{\n  fn square(n: int) = n * n\n  let side = 4\n}\n")).unwrap();
    assert_eq!(enter(&mut session, "square(side)"), "16");
}

#[test]
fn an_interrupt_keeps_the_variables() {
    let mut session = Session::default();
    enter(&mut session, "let turns = 0");
    let (flag, done) = (session.interrupt_flag(), AtomicBool::new(false));
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(Ordering::Relaxed) {
                flag.store(true, Ordering::Relaxed);
                std::thread::sleep(std::time::Duration::from_millis(20));
            }
        });
        // An interrupt may also come before the first turn.
        while lets(&session) == ["let turns : int = 0"] {
            let result = session.run(&Source::new("<shell>", "let never_set = { while turns >= 0 { ++turns }; 1 }"));
            assert!(matches!(result, Err(EntryError::Run(error)) if error.kind == ErrorKind::Cancelled));
        }
        done.store(true, Ordering::Relaxed);
    });
    assert_eq!(enter(&mut session, "turns > 0"), "true");
    assert_eq!(lets(&session).len(), 1);
}
