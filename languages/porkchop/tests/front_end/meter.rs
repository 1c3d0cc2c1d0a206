//! A meter sees the front end's work, and can stop it anywhere.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use porkchop_ir::{Source, meter};
use porkchop_syntax::compile;

/// The work that compiling takes, unless it passes the budget.
fn work(text: &str, budget: usize) -> Option<usize> {
    let spent = Cell::new(0);
    let count = |units| {
        spent.set(spent.get() + units);
        if spent.get() > budget {
            resume_unwind(Box::new(()))
        }
    };
    let source = Source::new("test.pc", text);
    catch_unwind(AssertUnwindSafe(|| meter::metered(&count, || drop(compile(&source))))).ok().map(|()| spent.get())
}

#[test]
fn a_meter_can_stop_at_every_point_and_is_gone_afterwards() {
    let text = "{ fn f(a: int) = $a() = [a]\n let (b, c) = (f(1), \"${2}\")\n while let d = true { conut }\n (1 + }";
    let whole = work(text, usize::MAX).unwrap();
    for budget in 0..whole {
        assert_eq!(work(text, budget), None);
        assert!(!meter::is_on());
    }
    assert_eq!(work(text, whole), Some(whole));
}

#[test]
fn work_that_is_not_linear_in_the_source_is_charged() {
    let big_type = format!("let a = 1\n{}", "let a = (a, a)\n".repeat(12));
    let names: String = (0..500).map(|number| format!("let name{number} = 1\n")).collect();
    let unknown: String = (0..100).map(|number| format!("unknown{number}\n")).collect();
    for (lines, least) in [
        (format!("{big_type}{}", "a == a\n".repeat(100)), 100 << 13),
        (format!("{big_type}${}() = 1", "a, ".repeat(100)), 100 << 13),
        (format!("{names}{unknown}"), 100 * 500),
        (
            format!(
                "fn f<T>(x: T) = {{ {} }}\n{}",
                "x\n".repeat(500),
                "let a = 1\n".to_owned() + &"f(let a = [a])\n".repeat(100)
            ),
            100 * 500,
        ),
        (format!("{}{}", "fn f(x: int) = 1\n".repeat(500), "f('c')\n".repeat(100)), 100 * 500),
    ] {
        let spent = work(&format!("{{{lines}\n0}}"), usize::MAX).unwrap();
        assert!(spent > least, "{spent} units for …{}", &lines[lines.len() - 30..]);
    }
}
