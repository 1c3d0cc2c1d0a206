//! Structs, enums, `match`, generics, ranges and `try` inside the macros.

use porkchop::{Engine, ErrorKind, Result, Value, porkchop};

#[test]
fn rusts_lexer_passes_the_new_syntax_on() -> Result<()> {
    let result = porkchop! {
        const LIMIT = 3
        struct Counter(hits: int)
        enum Shape {
            Dot
            Circle(float), Named(string, Shape)
        }
        fn last<T>(items: [T]) = items[sizeof items - 1..][0]
        fn area(shape: Shape): float = match shape {
            Dot | Circle(0.0) => 0.0
            Circle(r) => 3.0 * r * r
            Named(_, inner) => inner.area()
        }
        let counter = Counter(0)
        for i in 0..=LIMIT { if i == 1 { continue }; counter.hits += i }
        let class = match 'q' { 'a'..='z' => "small", _ => "other" }
        let quotient = try { 1 / (counter.hits - 5) } catch e { e.line }
        ("$counter", [Dot, Named("n", Circle(2.0))].last().area(), class, "abcd"[1..3], quotient - __LINE__)
    }?;
    assert_eq!(result, ("Counter(hits: 5)".into(), 12.0, "small".into(), "bc".into(), 0));
    Ok(())
}

porkchop::functions! {
    use fn match(n: int): int = |n| n + 1;

    const START = 10
    /// Rust has no type for it.
    enum Stack<T> { Empty, Top(T, Stack<T>) }

    fn depth<T>(stack: Stack<T>): int = if stack is Top(_, rest) { 1 + rest.depth() } else { 0 }
    fn filled(n: int) = { let stack: Stack<int> = Empty; for i in 0..n { stack = Top(i, stack) }; stack }
    pub fn measured(n: int) = match(START + filled(n).depth())
}

#[test]
fn a_function_that_rust_has_no_types_for_stays_inside() -> Result<()> {
    assert_eq!(measured(3)?, 14);
    Ok(())
}

#[test]
fn a_try_catches_a_rust_functions_error_and_neither_exit_nor_an_overflow_nor_a_panic() -> Result<()> {
    let message = porkchop! {
        use fn refuse(): int = || Err::<i64, _>("refused");
        try { "${refuse()}" } catch e { e.message }
    }?;
    assert_eq!(message, "refused");
    assert_eq!(porkchop!(try { exit(3) } catch { 0 }).unwrap_err().kind(), ErrorKind::Exit(3));
    let endless = porkchop!(fn down(n: int): int = down(n) + 1; try { down(0) } catch { 0 });
    assert_eq!(endless.unwrap_err().kind(), ErrorKind::StackOverflow);
    let panics = || porkchop!(use fn boom() = || std::panic::resume_unwind(Box::new(7)) as (); try { boom() } catch {});
    assert_eq!(std::panic::catch_unwind(panics).unwrap_err().downcast_ref(), Some(&7));
    Ok(())
}

#[test]
fn a_macros_try_does_not_catch_the_limit_of_the_script_that_runs_it() -> Result<()> {
    let script = Engine::new().max_steps(1000).compile("caller.pc", "fn call(f: any) = (f as (): int)()")?;
    let spins = porkchop!(fn spin(): int = try { while true {} } catch { 0 }; spin as any)?;
    assert_eq!(script.call::<i64>("call", (spins,)).unwrap_err().kind(), ErrorKind::StepLimit);
    Ok(())
}

#[test]
fn named_values_cross_inside_an_any() -> Result<()> {
    let point = || porkchop!(struct Point(x: int, y: [Option<int>]); Point(1, [Some(2)]) as any);
    let (first, second): (Value, Value) = (point()?, point()?);
    assert_eq!(first.to_string(), "Point(x: 1, y: [Some(2)])");
    let compared = porkchop! {
        use first: any;
        use second: any;
        struct Point(x: int, y: [Option<int>])
        (first == second, first is Point)
    }?;
    assert_eq!(compared, (true, false));

    let code = "fn swap(all: any) = { let list = all as [Option<int>]; list += None; list[0] as any }";
    let (script, all) = (Engine::new().compile("s.pc", code)?, porkchop!([Some(4)] as any)?);
    let item: Value = script.call("swap", (all.clone(),))?;
    let seen = porkchop!(use item: any; use all: any; (item as Option<int> is Some(4), "$all"))?;
    assert_eq!(seen, (true, "[Some(4), None]".into()));
    Ok(())
}
