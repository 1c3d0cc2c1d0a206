//! The machine inside a Rust program: native values in `eval`, scripts, functions of the host, and limits.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use porkchop_ir::{Signature, Source, Type};
use porkchop_prelude::error::{ErrorKind, fail};
use porkchop_prelude::{Any, At, Dict, Func, Iter, List, Str, Tuple, at};
use porkchop_syntax::{Environment, Form};
use porkchop_vm::{Limits, Metering, Script, call, eval, host_function};

use crate::settled_memory;

const CALLER: At = at(7, 3);

fn evaluate(context: Any, source: &str) -> Any {
    eval(&context, &Str::from(source), CALLER)
}

fn script(lines: &str) -> Script {
    let environment = Environment { form: Form::Lines, ..Environment::default() };
    Script::compile(&Source::new("script.pc", lines), &environment, &[], Metering::On).unwrap()
}

#[test]
fn native_code_and_eval_share_their_objects() {
    let before = settled_memory();
    let body = || {
        let grid = List::from([List::from([1_i64])]);
        let same = evaluate(Any::new(grid.clone()), "{ let g = context as [[int]]; g[0][0] = 5; g += [6]; g }");
        assert!(same.is_same(&Any::new(grid.clone())));
        assert_eq!((grid.get_at(0, CALLER).get_at(0, CALLER), grid.size()), (5, 2));

        let table: Dict<Tuple<(i64, char)>, Str> = evaluate(Any::new(()), r#"@[(1, 'a'): "x"]"#).cast_at(CALLER);
        assert!(table.get_at(&Tuple::new((1, 'a')), CALLER) == "x");
        table.insert(Tuple::new((2, 'b')), Str::from("y"));
        assert!(
            evaluate(Any::new(table), "(context as @[(int, char): string])[(2, 'b')]").cast_at::<Str>(CALLER) == "y"
        );

        let native = Func::new(20, (Str::from("<"),), |(open,), (text, n): (Str, i64), _| open.clone() + text + n);
        let code = r#"{ let f = (context as (string, int): string)$("a"); $ f (s: string) = f(1) + s }"#;
        let made: Func<(Str,), Str> = evaluate(Any::new(native), code).cast_at(CALLER);
        assert!(made.call_at((Str::from(">"),), CALLER) == "<a1>");

        let code = r#"($(source: any) yield { for b in source as *bool { yield return "$b" } })(context)"#;
        let texts: Iter<Str> = evaluate(Any::new(Iter::over(&List::from([true, false]))), code).cast_at(CALLER);
        assert!(texts.values_at(CALLER).fold(Str::new(), |all, text| all + text) == "truefalse");
    };
    Limits::default().run(body).unwrap();
    assert_eq!(settled_memory(), before);
}

#[test]
fn errors_reach_native_code_at_its_call() {
    let error = Limits::default().run(|| evaluate(Any::new(()), "1 / 0")).err().unwrap();
    assert_eq!((error.at, error.file, error.cause.contains("<eval>:1:3")), (CALLER, None, true));

    let later = at(9, 1);
    let escaped = || evaluate(Any::new(()), "$() = 1 / 0").cast_at::<Func<(), i64>>(CALLER).call_at((), later);
    let error = Limits::default().run(escaped).unwrap_err();
    assert_eq!((error.at, error.cause.contains("<eval>:1:9")), (later, true));

    let native = Func::new(20, (), |(), (): (), _| -> i64 { fail("native".to_owned(), at(2, 2)) });
    let error = Limits::default().run(|| evaluate(Any::new(native), "(context as (): int)()")).err().unwrap();
    assert_eq!((error.at, error.file, error.message.as_str()), (at(2, 2), None, "native"));
}

#[test]
fn eval_compiles_deep_text_on_a_small_stack() {
    let code = format!("{}1{}", "[".repeat(250), "]".repeat(250));
    let work = move || Limits::default().run(|| evaluate(Any::new(()), &code).ty().to_string().len()).unwrap();
    assert_eq!(std::thread::Builder::new().stack_size(512 << 10).spawn(work).unwrap().join().unwrap(), 503);
}

#[test]
fn a_script_calls_functions_of_the_host_and_is_called_back() {
    let callback = Type::function(vec![Type::Int], Type::Int);
    let signature = Signature { parameters: vec![callback, Type::Int], result: Type::Int };
    let twice = host_function(&signature, |arguments| match arguments[1].cast_at::<i64>(At::UNKNOWN) {
        0 => Any::new(0.5),
        _ => call(&arguments[0], &[call(&arguments[0], &arguments[1..])]),
    });
    let functions = vec![("twice".to_owned(), signature)];
    let environment = Environment { functions, form: Form::Lines, ..Environment::default() };
    let source = Source::new("script.pc", "fn halve(n: int) = 100 / n\nfn go(n: int) = twice(halve, n)");
    let script = Script::compile(&source, &environment, &[twice], Metering::Off).unwrap();
    let go = |argument: Any| {
        Limits::default().run(|| call(script.function("go").unwrap(), &[argument]).cast_at::<i64>(CALLER))
    };

    assert_eq!(go(Any::new(5_i64)).unwrap(), 5);
    assert_eq!(go(Any::new(500_i64)).unwrap_err().notes[1..], ["  halve at script.pc:1:24", "  go at script.pc:2:17"]);
    assert_eq!(go(Any::new(0_i64)).unwrap_err().message, "a function of the host gave `float` in place of `int`");
    assert_eq!(go(Any::new('x')).unwrap_err().message, "cannot call a function of type `(int): int` with (char)");
    assert_eq!(go(Any::new(20_i64)).unwrap(), 20);
}

#[test]
fn each_limit_ends_a_script_that_can_then_be_used_again() {
    let script = script(
        r#"fn spin() = { let held = [[1]]; while true { held[0][0] += 1 } }
           fn spinInEval() = eval(0 as any, "while true {}")
           fn dive(): int = { let held = [1]; dive() + held[0] }
           fn double() = { let s = "x"; while true { s += s } }
           fn hoard() = { let all: [any] = []; all += all as any; while true { all += [1] as any } }
           fn hoardInEval() = eval(0 as any, "{ let all = [[0]]; while true { all += [1] } }")
           fn answer() = 42"#,
    );
    let limits = Limits { steps: Some(200_000), call_depth: Some(500), memory: Some(1 << 20), cancel: None };
    let run = |name| limits.run(|| call(script.function(name).unwrap(), &[]).cast_at::<i64>(CALLER));
    let before = settled_memory();
    for (name, kind) in [
        ("spin", ErrorKind::StepLimit),
        ("spinInEval", ErrorKind::StepLimit),
        ("dive", ErrorKind::StackOverflow),
        ("double", ErrorKind::OutOfMemory),
        ("hoard", ErrorKind::OutOfMemory),
        ("hoardInEval", ErrorKind::OutOfMemory),
    ] {
        assert_eq!(run(name).unwrap_err().kind, kind, "{name}");
        assert_eq!(porkchop_prelude::heap::used(), before, "{name}");
        assert_eq!(run("answer").unwrap(), 42);
    }
}

#[test]
fn steps_and_depth_are_exact() {
    let script = script("fn down(n: int): int = if n == 0 { 0 } else { down(n - 1) }");
    let run = |limits: Limits| limits.run(|| call(script.function("down").unwrap(), &[Any::new(999_i64)])).is_ok();
    assert!(run(Limits { steps: Some(1000), call_depth: Some(1000), ..Limits::default() }));
    assert!(!run(Limits { steps: Some(999), ..Limits::default() }));
    assert!(!run(Limits { call_depth: Some(999), ..Limits::default() }));
}

#[test]
fn the_cancel_flag_stops_a_loop_from_another_thread() {
    let (script, flag) = (script("while true {}"), Arc::new(AtomicBool::new(false)));
    let limits = Limits { cancel: Some(flag.clone()), ..Limits::default() };
    std::thread::spawn(move || flag.store(true, Ordering::Relaxed));
    assert_eq!(limits.run(|| call(&script.entry, &[])).err().unwrap().kind, ErrorKind::Cancelled);
}

#[test]
fn running_out_of_memory_anywhere_leaks_nothing() {
    let script = script(
        r#"fn words(prefix: string, table: @[string: [int]]) yield { for (key, list) in table { yield return (prefix + key, list, 1) } }
           let table = @["a" + 1: [1], "b" + 2: [2, 3]]
           table["c" + 3] = [4]
           let seen = @[("x" + 0, [0])]
           let all: [any] = [typename$(table as any) as any]
           for (word, list, n) in words("p" + 1, table) {
               seen += (word, list)
               let join = $ word, list (s: string, t: string) = "$word$list$s$t"
               let half = join$(word + n)
               all += [half(word), "$seen"] as any
               all += (half, n * 9223372036854775807) as any as ((string): none, none) as any
           }
           eval(all as any, "[context, 1.5 as any]")"#,
    );
    let (before, mut failures) = (settled_memory(), 0);
    for memory in (0..).step_by(8) {
        let result = Limits { memory: Some(memory), ..Limits::default() }.run(|| drop(call(&script.entry, &[])));
        assert_eq!(settled_memory(), before, "with {memory} bytes: {result:?}");
        match result {
            Ok(()) => break,
            Err(error) => assert_eq!(error.kind, ErrorKind::OutOfMemory, "{error}"),
        }
        failures += 1;
    }
    assert!(failures > 100);
}

#[test]
fn new_types_count_against_the_memory_limit_while_a_value_has_them() {
    let script = script(
        r#"fn make(is_kept: bool) = {
               let (n, kept) = (0, [0 as any])
               while n < 400 {
                   let (parts, bits) = ("'a'", ++n + 0x100000)
                   while bits > 0 { parts += if bits % 2 == 0 { ", 0" } else { ", true" }; bits /= 2 }
                   let value = eval(0 as any, "($parts)")
                   if is_kept { kept += value } else { kept }
               }
           }"#,
    );
    let (limits, before) = (Limits { memory: Some(1 << 18), ..Limits::default() }, settled_memory());
    let make = |is_kept: bool| limits.run(|| drop(call(script.function("make").unwrap(), &[Any::new(is_kept)])));
    assert_eq!(make(true).unwrap_err().kind, ErrorKind::OutOfMemory);
    make(false).unwrap();
    assert_eq!(settled_memory(), before);
}
