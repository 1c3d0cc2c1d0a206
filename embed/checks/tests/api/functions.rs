//! The item form.

use std::collections::{HashMap, HashSet};

use porkchop::{List, Result, Value};

mod inner {
    fn root(x: f64) -> f64 {
        x.sqrt()
    }

    porkchop::functions! {
        use fn root(x: float): float;

        /// Counts each word.
        #[inline]
        pub(super) fn tally(words: [string], skip: @[string]) = {
            let counts: @[string: int] = @[]
            for word in words {
                if !(word in skip) { counts[word] = 1 + if word in counts { counts[word] } else { 0 } }
            }
            counts
        }

        # Private, but its neighbours can call it: fn square.
        fn square(x: float) = x * x
        pub(crate) fn length(v: (float, float)) = root(square(v[0]) + square(v[1]))
        pub(crate) fn adder(n: int) = $ n (x: int) = x + n
        pub(crate) fn mapped(items: *int, f: (int): int) yield { for item in items { yield return f(item) } }
        pub(crate) fn describe(value: any, value: any) = typename(value)
        #[cfg(any())]
        pub fn absent() = 0
    }

    porkchop::functions! {
        #![shared]
        pub(crate) fn extend(list: [(int, int)]) = list += (sizeof list, 0)
    }

    porkchop::functions!(pub(crate) file "tests/api/library.pc");
}

#[test]
fn functions_take_and_give_rust_types() -> Result<()> {
    let words = ["a", "b", "a", "c"].map(String::from);
    let counts = inner::tally(&words, &HashSet::from(["c".into()]))?;
    assert_eq!(counts, HashMap::from([("a".into(), 2), ("b".into(), 1)]));
    assert_eq!(inner::length((3.0, 4.0))?, 5.0);
    assert_eq!(inner::describe(&Value::new(()), &Value::new('x'))?, "char");
    Ok(())
}

#[test]
fn closures_and_iterators_compose() -> Result<()> {
    let once = inner::mapped(1..4, |n| n * n)?;
    assert_eq!(inner::mapped(once, inner::adder(1)?)?.collect::<Result<Vec<_>>>()?, [2, 5, 10]);
    Ok(())
}

#[test]
fn shared_lists_go_in_by_reference() -> Result<()> {
    let list = List::new();
    inner::extend(&inner::extend(&list)?)?;
    assert_eq!(list.to_vec()?, [(0, 0), (1, 0)]);
    Ok(())
}

#[test]
fn a_file_gives_its_functions_and_its_name() -> Result<()> {
    assert_eq!((inner::even(10)?, inner::odd(10)?, inner::r#match(1.0, 2.0, ())?), (true, false, 1.5));
    assert!(inner::first(&[]).unwrap_err().to_string().ends_with("--> tests/api/library.pc:7:29"));
    Ok(())
}
