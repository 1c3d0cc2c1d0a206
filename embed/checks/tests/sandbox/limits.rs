//! One operation on a value that shares its parts, a copy for Rust, and a compilation all stay within the limits.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, BufReader};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use porkchop::ErrorKind::{Cancelled, OutOfMemory, Runtime, StepLimit};
use porkchop::{Engine, List, Result, Value, porkchop};

use crate::kind;

/// Each makes a value with some tens of objects and 2^40 paths or more. `ready` tells the host that it has.
const SHARED: [&str; 7] = [
    "{ let a = 0 as any; let i = 0; while i++ < 60 { a = [a, a] as any }; a }",
    "{ let a = 0 as any; let i = 0; while i++ < 60 { a = (a, a) as any }; a }",
    "{ let a = 0 as any; let i = 0; while i++ < 60 { a = @[1: a, 2: a] as any }; a }",
    "{ let a = 0 as any; let i = 0; while i++ < 60 { let b = a; a = ($ a, b () = 0) as any }; a }",
    "{ let a = 0 as any; let i = 0; while i++ < 60 { let l = [0 as any]; let s = @[l]; l += a; l += a; a = [s as any, l as any] as any }; a }",
    "{ let a = [0, 0, 0, 0, 0, 0, 0, 0]\n@ a }",
    "{ let a = \"x\"; while sizeof a < 4096 { a += a }\n@ a }",
];

const OPERATIONS: [&str; 10] = [
    "@@a",
    "a == b",
    "a != b",
    "sizeof @[a]",
    "@[a: 1]",
    "a in [b]",
    "let all = [b]; all -= a",
    "sizeof \"$a\"",
    "eval((a, b) as any, \"@@context\")",
    "(a, 1) == (b, 1)",
];

fn operations_on_shared_values() -> String {
    let nest = "let a = [a, a, a, a, a, a, a, a]\n".repeat(14);
    let makers =
        SHARED.iter().enumerate().map(|(index, body)| format!("fn make{index}() = {}\n", body.replace("@ ", &nest)));
    let cases = (0..SHARED.len()).flat_map(|value| {
        OPERATIONS.iter().enumerate().map(move |(index, operation)| {
            format!(
                "fn case{value}_{index}() = {{ let (a, b) = (make{value}(), make{value}()); ready(); {operation} }}\n"
            )
        })
    });
    makers.chain(cases).collect()
}

fn cases() -> impl Iterator<Item = String> {
    (0..SHARED.len()).flat_map(|value| (0..OPERATIONS.len()).map(move |index| format!("case{value}_{index}")))
}

#[test]
fn an_operation_on_a_shared_value_counts_steps() -> Result<()> {
    let engine = Engine::new().register("ready", || ()).max_steps(2000).max_memory(1 << 17);
    let script = engine.compile("s.pc", operations_on_shared_values())?;
    for case in cases() {
        let is_printing = case.ends_with("_7");
        match kind(script.call::<()>(&case, ())) {
            Some(OutOfMemory) if is_printing => {}
            // Sets whose keys have changed since they were put in differ at once.
            None if case.starts_with("case4") => {}
            found => assert_eq!(found, Some(StepLimit), "{case}"),
        }
    }
    Ok(())
}

#[test]
fn an_operation_on_a_shared_value_heeds_the_cancel_flag() -> Result<()> {
    let flag = Arc::new(AtomicBool::new(false));
    let setter = flag.clone();
    let engine = Engine::new().register("ready", move || setter.store(true, Ordering::Relaxed));
    let script = engine.cancel_flag(flag.clone()).compile("s.pc", operations_on_shared_values())?;
    for case in cases().filter(|case| !case.starts_with("case4")) {
        flag.store(false, Ordering::Relaxed);
        assert_eq!(kind(script.call::<()>(&case, ())), Some(Cancelled), "{case}");
    }
    Ok(())
}

#[test]
fn an_operation_on_a_large_value_that_shares_nothing_is_one_step() -> Result<()> {
    let source = r#"fn same(a: [string], b: [string]) = a == b && @@a == @@b && sizeof "$a" > 0"#;
    let names: Vec<_> = (0..20_000).map(|number| number.to_string()).collect();
    assert!(Engine::new().max_steps(1).compile("s.pc", source)?.call::<bool>("same", (&names, &names))?);
    Ok(())
}

#[test]
fn a_missing_key_is_shown_without_printing_all_of_it() -> Result<()> {
    let source = r#"let a = "x"; while sizeof a < 4096 { a += a }; let it = &[0]; @[it as any: 1][[a, a] as any]"#;
    let error = Engine::new().max_memory(20 << 10).compile("s.pc", source)?.run::<()>().unwrap_err();
    assert!(error.kind() == Runtime && error.message().ends_with("xxx...`"), "{error}");
    Ok(())
}

const MANY: &str = r#"
    fn text() = { let text = "x"; while sizeof text < 65536 { text += text }; text }
    fn fill(all: [string]) = { let text = text(); while sizeof all < 1000 { all += text }; all }
    fn many() = fill([])
    fn keyed() = { let (all, text) = (@[0: ""], text()); while sizeof all < 1000 { all[sizeof all] = text }; all }
    fn pairs() = { let (all, text) = (@[(0, "")], text()); while sizeof all < 300 { all += (sizeof all, text) }; all }
    fn rows() = { let (row, all) = (toBytes(text()), [toBytes("")]); while sizeof all < 1000 { all += row }; all }
    fn hide(all: any) = fill(all as [string])
    fn pass() = count(many())
    fn later() = $() = many()
    fn each() yield { yield return many() }
"#;

#[test]
fn a_copy_for_rust_is_held_to_the_memory_limit() -> Result<()> {
    let engine = Engine::new().max_memory(1 << 20).register("count", |all: Vec<String>| all.len());
    let script = engine.compile("s.pc", MANY)?;
    let (given, hidden) = (List::<String>::new(), Value::new(Vec::<String>::new()));
    script.call::<()>("fill", (given.clone(),))?;
    script.call::<()>("hide", (hidden.clone(),))?;
    let outcomes = [
        kind(script.call::<Vec<String>>("many", ())),
        kind(script.call::<BTreeMap<i64, String>>("keyed", ())),
        kind(script.call::<HashSet<(i64, String)>>("pairs", ())),
        kind(script.call::<Vec<Vec<u8>>>("rows", ())),
        kind(script.call::<i64>("pass", ())),
        kind(script.call::<Box<dyn Fn() -> Result<Vec<String>>>>("later", ())?()),
        kind(script.call::<porkchop::Iter<Vec<String>>>("each", ())?.next().unwrap()),
        kind(script.call::<Value>("many", ())?.get::<Vec<String>>()),
        kind(script.call::<List<String>>("many", ())?.to_vec()),
        kind(script.call::<Value>("rows", ())?.get::<List<Vec<u8>>>()?.to_vec()),
        kind(given.to_vec()),
        kind(hidden.get::<Vec<String>>()),
    ];
    assert_eq!(outcomes, [Some(OutOfMemory); 12]);
    assert_eq!(given.get(999)?.len(), 65536);
    Ok(())
}

#[test]
fn a_value_that_fits_the_limit_can_be_copied_and_shown() -> Result<()> {
    let source =
        r#"fn all() = { let all = [true]; while sizeof all < 50000 { all += false }; all }; fn same(s: [string]) = s"#;
    let script = Engine::new().max_memory(100_000).compile("s.pc", source)?;
    assert_eq!(script.call::<Vec<bool>>("all", ())?.len(), 50_000);
    assert_eq!(script.call::<Value>("all", ())?.to_string().len(), 349_999);
    let large = List::from(vec!["x".repeat(1000); 1000]);
    assert_eq!(script.call::<Vec<String>>("same", (large,))?.len(), 1000);
    Ok(())
}

#[test]
fn the_text_of_a_value_is_bounded() -> Result<()> {
    let doubled = |engine: Engine| engine.compile("s.pc", SHARED[0])?.run::<Value>();
    assert_eq!(doubled(Engine::new().max_memory(1 << 16))?.to_string(), "<the memory limit was reached>");
    assert_eq!(doubled(Engine::new().max_steps(1000))?.to_string(), "<the step limit was reached>");
    assert_eq!(format!("{:.64}", doubled(Engine::new())?), "[".repeat(60) + "0, 0");
    let many: Value = Engine::new()
        .max_memory(1 << 20)
        .register("count", |_: Vec<String>| 0)
        .compile("s.pc", MANY)?
        .call("many", ())?;
    assert_eq!(format!("{many:.4}|{many}"), "[xxx|<the memory limit was reached>");
    assert_eq!(format!("{:>7.5}|{:.9}", Value::new(("é".repeat(9), 1)), Value::new((1, 2))), "  (éééé|(1, 2)");
    Ok(())
}

#[test]
fn a_function_inside_a_value_obeys_its_callers_limits() -> Result<()> {
    let caller = "fn call(f: any) = (f as (): int)(); fn step(g: any) = >>(g as *int); fn keep() = ($(f: (): int) = f as any) as any";
    let caller = Engine::new().max_steps(1000).compile("caller.pc", caller)?;
    let spin = "fn spin() = { let i = 0; while i < 1000000 { ++i }; i }\n";
    let make = |last: &str| Engine::new().compile("maker.pc", spin.to_owned() + last);
    let functions = [
        make("spin as any")?.run::<Value>()?,
        make("spin")?.run()?,
        make("fn give() = spin")?.call("give", ())?,
        make("fn give(keep: any) = (keep as ((): int): any)(spin)")?
            .call("give", (caller.call::<Value>("keep", ())?,))?,
        make("")?
            .run::<()>()
            .and(Engine::new().compile("e.pc", format!("eval(0 as any, \"{{ {} }}\")", spin.trim()))?.run())?,
        porkchop!(($() = { let i = 0; while i < 1000000 { ++i }; i }) as any)?,
        porkchop!(fn f(n: int): int = if n < 2 { n } else { f(n - 1) + f(n - 2) }; f$(25) as any)?,
        porkchop!(eval(0 as any, "{ fn f() = { let i = 0; while i < 1000000 { ++i }; i } }"))?,
    ];
    for (index, function) in functions.into_iter().enumerate() {
        assert_eq!(kind(caller.call::<i64>("call", (function,))), Some(StepLimit), "{index}");
    }
    let generator = make("fn slow() yield { yield return spin() }; slow()")?.run::<Value>()?;
    assert_eq!(kind(caller.call::<bool>("step", (generator,))), Some(StepLimit));
    Ok(())
}

#[test]
fn compiling_for_eval_obeys_every_limit() -> Result<()> {
    let source = r#"fn run(bytes: int) = {
        let terms = "x+"
        while sizeof terms < bytes { terms += terms }
        let text = "{ let x = context as int; ${terms}x }"
        ready()
        eval(1 as any, text) as int
    }"#;
    let flag = Arc::new(AtomicBool::new(false));
    let setter = flag.clone();
    let (quiet, cancelling) = (Engine::new().register("ready", || ()), move || setter.store(true, Ordering::Relaxed));
    for (engine, expected) in [
        (quiet.clone().max_memory(1 << 20), OutOfMemory),
        (quiet.clone().max_steps(1000), StepLimit),
        (Engine::new().register("ready", cancelling).cancel_flag(flag), Cancelled),
    ] {
        assert_eq!(kind(engine.compile("s.pc", source)?.call::<i64>("run", (128 << 10,))), Some(expected));
    }
    assert_eq!(quiet.max_steps(20).max_memory(1 << 16).compile("s.pc", source)?.call::<i64>("run", (256,))?, 129);
    Ok(())
}

#[test]
fn an_endless_line_of_input_ends_at_a_limit() -> Result<()> {
    for (engine, expected) in
        [(Engine::new().max_steps(100), StepLimit), (Engine::new().max_memory(1 << 16), OutOfMemory)]
    {
        let script = engine.compile("s.pc", "readLine()")?;
        script.set_input(BufReader::new(io::repeat(b'x')));
        assert_eq!(kind(script.run::<()>()), Some(expected));
    }
    Ok(())
}
