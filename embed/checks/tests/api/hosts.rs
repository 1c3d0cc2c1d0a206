//! The macros mean the same whatever their host forbids, lacks or defines. Clippy's part shows under `cargo clippy`.

use std::io::{self, Write};
use std::rc::Rc;

use porkchop::{Engine, ErrorKind, List, Result, Value, porkchop};

include!(concat!(env!("OUT_DIR"), "/lints.rs"));

/// One use of each form, with every kind of type at its edge.
macro_rules! every_form {
    () => {
        /// Copied.
        #[derive(::porkchop::Data, ::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug)]
        #[non_exhaustive]
        pub enum Reading {
            /// With its size.
            Taken(::core::primitive::i64),
        }

        /// Held.
        #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug)]
        pub struct Gauge(::core::primitive::i64);

        #[::porkchop::object]
        impl Gauge {
            #[porkchop(get)]
            const fn last(&self) -> Reading {
                Reading::Taken(self.0)
            }

            fn take(&mut self, digits: &::core::primitive::str) -> ::core::result::Result<(), ::core::num::ParseIntError> {
                digits.parse().map(|taken| self.0 = taken)
            }
        }

        ::porkchop::functions! {
            use type Gauge, Reading;

            /// Made in Porkchop.
            #[derive(::core::fmt::Debug)]
            #[non_exhaustive]
            pub struct Sample(lastReading: Option<Reading>, side: Side);
            /// Likewise.
            #[derive(::core::fmt::Debug)]
            #[non_exhaustive]
            pub enum Side { left, Right(Sample) };

            /// # Errors
            /// None.
            #[inline]
            pub fn sample(gauge: Gauge) = { gauge.take("1"); Sample(Some(gauge.last), left) };
            fn plain(n: int) = n + 1
        }

        ::porkchop::functions! {
            use fn root(x: float): float = ::core::primitive::f64::sqrt;
            use fn wide(a: int, b: int, c: int, d: int, e: int, f: int, g: int, h: byte): byte = |_, _, _, _, _, _, _, last| last;

            /// # Errors
            /// None.
            #[inline]
            pub fn mixedCase(N: int, side: float, text: string, f: (int): int, items: *int, pairs: [(bool, char)]) = {
                for item in items { N += f(item) };
                (N, root(side), "$text${pairs[0][1]}${wide(1, 2, 3, 4, 5, 6, 7, 8 as byte)}")
            };
            fn unusedOne(table: @[string: @[int]], value: any, nothing: none) = exit(1);
            fn counted(n: int) yield { yield return n }
        }

        /// # Errors
        /// None.
        #[inline]
        pub fn bait() -> ::porkchop::Result<::core::primitive::i64> {
            ::porkchop::porkchop!(file "tests/api/lint-bait.pc")
        }

        /// # Errors
        /// None.
        #[inline]
        pub fn inputs(given: ::core::primitive::i64) -> ::porkchop::Result<::core::primitive::i64> {
            ::porkchop::porkchop! {
                use a: int = given; use b: int = given; use c: int = given; use d: int = given; use e: int = given;
                use f: int = given; use g: (int): int = ::core::convert::identity; use h: *int = [given];
                for n in h { a += n };
                (a + b + c + d + e + g(f))
            }
        }
    };
}

under_every_lint! {
    /// Public, since some lints look at nothing else.
    pub mod strict {
        every_form!();
    }
}

#[allow(dead_code, nonstandard_style, unused_macros, clippy::upper_case_acronyms)]
pub mod crowded {
    macro_rules! hide {
        (types: $($ty:ident)*; values: $($value:ident)*; macros: $($macro:ident)*;) => {
            $(struct $ty;)*
            $(static $value: () = ();)*
            $(macro_rules! $macro { () => {}; })*
        };
    }

    hide! {
        types: i64 u8 u32 u64 f64 bool char str std core alloc porkchop Some None Ok Err Option Result Vec String Box Fn
            From Into Clone Add PartialEq Iterator IntoIterator Host Str List Func At R F R3 P3 __porkchop side;
        values: text f items pairs n at value table __porkchop_at __porkchop_input_0 __porkchop_closure;
        macros: text file include_bytes compile_error format vec unreachable;
    }
    const N: () = ();
    mod mixedCase {}

    every_form!();
}

#[test]
fn each_form_works_in_each_host() -> Result<()> {
    let expected = (17, 3.0, "x!08".to_owned());
    assert_eq!(strict::mixedCase(5, 9.0, "x", |n| n * 2, 1..4, &[(true, '!')])?, expected);
    assert_eq!(crowded::mixedCase(5, 9.0, "x", |n| n * 2, 1..4, &[(true, '!')])?, expected);
    assert_eq!([strict::bait()?, crowded::bait()?, strict::inputs(2)?, crowded::inputs(2)?], [44, 44, 14, 14]);
    Ok(())
}

#[test]
fn a_caller_names_only_the_type_of_a_closures_result() {
    #[cfg(not(clippy))]
    assert!(strict::mixedCase::<i64>(0, 0.0, "", |_| unreachable!(), 0..0, &[]).is_err());
}

fn compared(left: Value, right: Value) -> Result<(bool, i64)> {
    porkchop! {
        use left: any;
        use right: any;
        (left == right, sizeof @[left, right])
    }
}

#[test]
fn functions_are_equal_only_if_one_macro_made_them() -> Result<()> {
    macro_rules! twin {
        () => { porkchop!(fn double(n: int) = n * 2; double as any) };
    }
    let double = || porkchop!(($ (n: int) = n * 2) as any);
    let negate = porkchop!(($ (n: int) = -n) as any)?;
    assert_eq!(compared(double()?, negate)?, (false, 2));
    assert_eq!(compared(twin!()?, twin!()?)?, (false, 2));
    assert_eq!(compared(double()?, double()?)?, (true, 1));
    assert_eq!(compared(porkchop!(println as any)?, porkchop!(println as any)?)?, (true, 1));
    assert_eq!(double()?.to_string(), twin!()?.to_string());

    let first = porkchop!(use fn f(): int = || 1; f as any)?;
    assert_eq!(compared(first.clone(), porkchop!(use fn f(): int = || 2; f as any)?)?, (false, 2));
    assert!(!porkchop!(use first: any; fn own() = 1; first == own as any)?);
    Ok(())
}

#[test]
fn an_error_names_the_file_of_the_macro_that_made_the_function() -> Result<()> {
    let first = porkchop!(file "tests/api/first.pc")?;
    let error = porkchop!(use first: any; (first as ([int]): int)([])).unwrap_err();
    assert!(error.to_string().ends_with("--> tests/api/first.pc:1:24"), "{error}");
    Ok(())
}

#[test]
fn a_macros_code_obeys_the_limits_of_the_script_that_runs_it() -> Result<()> {
    let code = "fn call(f: any) = (f as (): int)()\nfn step(items: any) = >>(items as *int)";
    let script = Engine::new().max_steps(1000).compile("caller.pc", code)?;
    let spins = porkchop!(fn spin(): int = { let n = 0; while n >= 0 { n = n % 9 + 1 }; n }; spin as any)?;
    let forks = porkchop! {
        fn fork(n: int): int = if n == 0 { 1 } else { fork(n - 1) + fork(n - 1) };
        fork$(60) as any
    }?;
    for function in [spins, forks] {
        assert_eq!(script.call::<i64>("call", (function,)).unwrap_err().kind(), ErrorKind::StepLimit);
    }
    let silent = porkchop!(fn silent() yield { while true { if nanos() < 0 { yield return 1 } } }; silent() as any)?;
    assert_eq!(script.call::<bool>("step", (silent,)).unwrap_err().kind(), ErrorKind::StepLimit);
    assert_eq!(script.call::<i64>("call", (porkchop!(fn one() = 1; one as any)?,))?, 1);
    Ok(())
}

#[test]
fn a_scripts_writer_may_change_a_list_that_a_macros_loop_reads() -> Result<()> {
    struct Pusher(List<i64>);

    impl Write for Pusher {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            (self.0.len()..100).for_each(|_| self.0.push(1));
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let list = List::from(vec![1_i64]);
    let sum = porkchop! {
        use list: [int];
        fn sum(list: [int]) = { let total = 0; for n in list { print("."); flush(); total += n }; total };
        sum$(list) as any
    }?;
    let script = Engine::new().compile("caller.pc", "fn call(f: any) = (f as (): int)()")?;
    script.set_output(Pusher(list));
    assert_eq!(script.call::<i64>("call", (sum,))?, 100);
    Ok(())
}

#[test]
fn what_the_code_has_let_go_of_is_dropped_before_a_rust_function_runs() -> Result<()> {
    thread_local!(static SHARED: Rc<i64> = Rc::new(0));
    let held = SHARED.with(Rc::clone);
    let owners = porkchop! {
        use f: (): int = move || *held;
        use fn owners(): int = || SHARED.with(Rc::strong_count);
        let before = owners();
        f();
        (f = $() = 0);
        (before, owners() + f())
    }?;
    assert_eq!(owners, (2, 1));
    Ok(())
}
