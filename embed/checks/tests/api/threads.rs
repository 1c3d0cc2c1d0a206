//! One compiled script on many threads, and handles to its functions.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::thread;

use porkchop::{Engine, Error, ErrorKind, Program, SharedEngine, Value};

#[test]
fn each_thread_starts_its_own_instance_of_one_program() {
    fn crosses_threads<T: Send + Sync + Clone + 'static>() {}
    crosses_threads::<(SharedEngine, Program, Error)>();

    let total = Arc::new(AtomicI64::new(0));
    let counter = total.clone();
    let engine = SharedEngine::new().register("add", move |n: i64| _ = counter.fetch_add(n, Ordering::Relaxed));
    let source = r#"
        struct Job(name: string, size: int)
        fn work(job: Job) = { for n in 0..job.size { add(n) }; println("${job}") }
        fn start(name: string) = work(Job(name, 100))
        fn spin() = while true {}
    "#;
    let program = thread::spawn(move || engine.max_steps(10_000).compile("jobs.pc", source)).join().unwrap().unwrap();
    let threads = ["a", "b", "c", "d"].map(|name| {
        let program = program.clone();
        thread::spawn(move || {
            let script = program.start().unwrap();
            drop(program);
            script.capture_output();
            assert_eq!(script.call::<()>("spin", ()).unwrap_err().kind(), ErrorKind::StepLimit);
            script.call::<()>("start", (name,)).unwrap();
            assert_eq!(script.take_output(), format!("Job(name: {name}, size: 100)\n").as_bytes());
        })
    });
    drop(program);
    threads.into_iter().for_each(|thread| thread.join().unwrap());
    assert_eq!((total.load(Ordering::Relaxed), Arc::strong_count(&total)), (4 * 4950, 1));
}

#[test]
fn a_handle_is_checked_when_it_is_looked_up_and_outlives_its_script() {
    let source = "fn greet(name: string, times: int) = name.repeat(times)\nfn show(x: any) = typename(x)";
    let script = Engine::new().max_memory(1 << 20).compile("greet.pc", source).unwrap();
    for (error, message) in [
        (
            script.function::<(i64,), String>("greet").unwrap_err(),
            "`greet` takes `(string, int)`, but was given `(int)`",
        ),
        (
            script.function::<(&str, i64), f64>("greet").unwrap_err(),
            "`greet` gives `string`, but `float` was asked for",
        ),
        (script.function::<(), ()>("great").unwrap_err(), "the script has no function `great`; did you mean `greet`?"),
    ] {
        assert_eq!((error.kind(), error.message()), (ErrorKind::Mismatch, message));
    }
    let greet = script.function::<(&str, usize), String>("greet").unwrap();
    let loosely = script.function::<(String, i64), Value>("greet").unwrap();
    let show = script.function::<(f64,), String>("show").unwrap();
    drop(script);
    for name in ["a", "b"].map(String::from) {
        assert_eq!(greet.clone().call((name.as_str(), 2)).unwrap(), name.repeat(2));
    }
    assert_eq!(greet.call(("x", 1 << 30)).unwrap_err().kind(), ErrorKind::OutOfMemory);
    assert_eq!(greet.call(("x", u64::MAX)).unwrap_err().message(), "18446744073709551615 does not fit in an `int`");
    assert_eq!(loosely.call(("x", 3)).unwrap().to_string(), "xxx");
    assert_eq!(show.call((1.0,)).unwrap(), "float");
}

#[test]
fn a_function_of_scalars_fails_as_any_other() {
    porkchop::functions! {
        fn share(n: int, among: int) = n / among
        fn halved(n: int, among: int) = share(n, among) / 2
    }
    let source = "fn share(n: int, among: int) = n / among\nfn halved(n: int, among: int) = share(n, among) / 2";
    let script = Engine::new().compile("shares.pc", source).unwrap();
    let function = script.function::<(i64, i64), u8>("halved").unwrap_err();
    assert_eq!(function.kind(), ErrorKind::Mismatch);
    let function = script.function::<(i64, i64), i8>("halved").unwrap();
    for (error, file) in [(function.call((1, 0)).unwrap_err(), "shares.pc"), (halved(1, 0).unwrap_err(), file!())] {
        assert_eq!((error.message(), error.position().unwrap().file), ("division by zero: 1 / 0", file));
    }
    assert_eq!(function.call((1000, 1)).unwrap_err().message(), "500 does not fit in a `i8`");
    assert_eq!((function.call((12, 3)).unwrap(), halved(12, 3).unwrap(), share(1, 1).unwrap()), (2, 2, 1));
}

#[test]
fn a_hosts_error_keeps_its_message_when_caught_and_its_source_when_not() {
    use std::error::Error as _;
    type Boxed = Box<dyn std::error::Error + Send + Sync>;
    fn survives_panics<T: UnwindSafe + RefUnwindSafe>() {}
    survives_panics::<Error>();

    let inner = SharedEngine::new().max_steps(10).compile("inner.pc", "while true {}").unwrap();
    let engine = Engine::new()
        .register("number", |text: &str| text.parse::<i64>())
        .register("boxed", || Err::<(), Boxed>(Box::new(std::fmt::Error)))
        .register("limited", move || -> Result<(), Box<dyn std::error::Error>> { Ok(inner.start()?.run()?) });
    let source = r#"
        fn caught() = try { number("x"); "" } catch e { e.message }
        fn uncaught() = number("x")
        fn other() = boxed()
        fn stubborn() = try { limited() } catch { }
    "#;
    let script = engine.compile("errors.pc", source).unwrap();
    assert_eq!(script.call::<String>("caught", ()).unwrap(), "invalid digit found in string");
    let error = script.call::<i64>("uncaught", ()).unwrap_err();
    assert_eq!((error.message(), error.position().unwrap().line), ("invalid digit found in string", 3));
    assert_eq!(error.source().unwrap().downcast_ref(), "x".parse::<i64>().err().as_ref());
    assert!(script.call::<()>("other", ()).unwrap_err().source().unwrap().is::<std::fmt::Error>());
    assert_eq!(script.call::<()>("stubborn", ()).unwrap_err().kind(), ErrorKind::StepLimit);
}
