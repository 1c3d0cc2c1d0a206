//! Scripts that are compiled at run time.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use porkchop::{Engine, ErrorKind, Iter, List, Result, Value, porkchop};

type Callback = Box<dyn Fn(i64) -> Result<i64>>;

#[test]
fn calls_are_checked_before_they_run() -> Result<()> {
    let script =
        Engine::new().compile("s.pc", r#"{ fn scale(n: int, by: float) = { print("ran"); n as float * by } }"#)?;
    script.capture_output();
    for (error, message) in [
        (script.call::<f64>("scale", (1,)), "`scale` takes `(int, float)`, but was given `(int)`"),
        (script.call::<f64>("scal", ()), "the script has no function `scal`; did you mean `scale`?"),
        (script.call::<bool>("scale", (1, 2.0)).map(f64::from), "`scale` gives `float`, but `bool` was asked for"),
    ] {
        assert_eq!(
            error.map_err(|error| (error.kind(), error.to_string())),
            Err((ErrorKind::Mismatch, message.into()))
        );
    }
    assert_eq!(script.take_output(), b"");
    assert_eq!(script.call::<f64>("scale", (3, 0.5))?, 1.5);
    assert_eq!(script.call::<Value>("scale", (3, 0.5))?.to_string(), "1.5");
    script.call::<()>("scale", (3, 0.5))?;
    assert_eq!(script.take_output(), b"ranranran");
    assert_eq!(script.run::<Box<dyn Fn(i64, f64) -> Result<f64>>>()?(2, 2.0)?, 4.0);
    Ok(())
}

#[test]
fn a_wrong_call_of_a_rust_function_does_not_compile() {
    let error = Engine::new().register("mag", i64::abs).compile("s.pc", "{\n mag(1.5)\n}").unwrap_err();
    let position = error.position().unwrap();
    assert_eq!((error.kind(), position.file, position.line, position.column), (ErrorKind::Compile, "s.pc", 2, 6));
    assert!(error.to_string().contains("2 |  mag(1.5)"), "{error}");
    assert_eq!(Engine::new().compile("s.pc", b"\xFF").unwrap_err().kind(), ErrorKind::Compile);
}

#[test]
fn values_cross_both_ways() -> Result<()> {
    let engine = Engine::new()
        .register("twice", |f: Callback, n: i64| f(f(n)?))
        .register("upto", |n: i64| Iter::new(0..n))
        .register("fail", |text: String| Err::<(), _>(text));
    let source = r#"fn inc(n: int) = n + 1
        fn fill(out: [(int, string)], names: @[int: string]) = for i in upto(2) { out += (twice(inc, i), names[i]) }
        fn apply(f: (int): int, x: any) = f(x as int)
        fn broken() = fail("no luck")
        fn leave() = exit(5)"#;
    let (script, out) = (engine.compile("s.pc", source)?, List::<(i64, String)>::new());
    script.call::<()>("fill", (&out, BTreeMap::from([(0, "a"), (1, "b")])))?;
    assert_eq!(out.to_vec()?, [(2, "a".into()), (3, "b".into())]);
    assert_eq!(script.call::<i64>("apply", (porkchop!($(n: int) = -n)?, 4))?, -4);
    assert_eq!(script.call::<()>("broken", ()).unwrap_err().to_string(), "no luck\n --> s.pc:4:23");
    let exit = script.call::<i64>("leave", ()).unwrap_err();
    assert_eq!((exit.kind(), exit.position().unwrap().line), (ErrorKind::Exit(5), 5));
    Ok(())
}

#[test]
fn each_limit_ends_a_call_and_the_script_goes_on() -> Result<()> {
    let engine = Engine::new().max_steps(2_000_000).max_call_depth(100).max_memory(1 << 20);
    let script = engine.register("call", |f: Callback| f(0)).compile(
        "s.pc",
        r#"fn spin() = while true {}
           fn spinInEval() = eval(0 as any, "while true {}")
           fn double() = { let s = "x"; while true { s += s } }
           fn hoard() = { let all = [[0]]; while sizeof all < 1000000 { all += [1] } }
           fn chatter() = while true { println("on and on and on and on and on and on and on") }
           fn dive(): int = dive() + 1
           fn bounce(): int = call($(n: int) = bounce())
           fn write() = output("denied.txt")
           fn answer() = 42"#,
    )?;
    script.capture_output();
    for (name, kind) in [
        ("spin", ErrorKind::StepLimit),
        ("spinInEval", ErrorKind::StepLimit),
        ("double", ErrorKind::OutOfMemory),
        ("hoard", ErrorKind::OutOfMemory),
        ("chatter", ErrorKind::OutOfMemory),
        ("dive", ErrorKind::StackOverflow),
        ("bounce", ErrorKind::StackOverflow),
        ("write", ErrorKind::Runtime),
    ] {
        assert_eq!(script.call::<()>(name, ()).unwrap_err().kind(), kind, "{name}");
        assert_eq!(script.call::<i64>("answer", ())?, 42);
    }
    Ok(())
}

#[test]
fn what_a_script_returns_keeps_its_limits_and_streams() -> Result<()> {
    let source = r#"($(n: int): int = { print("x"); while true {} }, ($(): *int yield { while true {} })())"#;
    let script = Engine::new().max_steps(1000).compile("s.pc", source)?;
    script.capture_output();
    let (function, mut items): (Callback, Iter<i64>) = script.run()?;
    assert_eq!(porkchop!(use function: (int): int; function(1)).unwrap_err().kind(), ErrorKind::StepLimit);
    assert_eq!(items.next().unwrap().unwrap_err().kind(), ErrorKind::StepLimit);
    assert_eq!(script.take_output(), b"x");
    Ok(())
}

#[test]
fn the_cancel_flag_stops_a_script_from_another_thread() -> Result<()> {
    let flag = Arc::new(AtomicBool::new(false));
    let script = Engine::new().cancel_flag(flag.clone()).compile("s.pc", "fn one() = 1; while true {}")?;
    let setter = flag.clone();
    std::thread::spawn(move || setter.store(true, Ordering::Relaxed));
    assert_eq!(script.run::<()>().unwrap_err().kind(), ErrorKind::Cancelled);
    flag.store(false, Ordering::Relaxed);
    assert_eq!(script.call::<i64>("one", ())?, 1);
    Ok(())
}

#[test]
fn each_script_has_its_own_streams() -> Result<()> {
    let inner = Engine::new().compile("inner.pc", r#"fn go(f: (int): int) = { print("inner"); f(1) }"#)?;
    inner.capture_output();
    let nested = move |f: Callback| inner.call::<i64>("go", (f,)).map(|_| String::from_utf8(inner.take_output()));
    let source = r#"print("${getargs()} ${readLine()} ${eof()} "); nested($(n: int) = { print("outer"); n })"#;
    let script = Engine::new().register("nested", nested).compile("outer.pc", source)?;
    script.capture_output();
    for (input, expected) in [("a", "[a] a true outer"), ("b\n", "[b] b false outer")] {
        script.set_input(input.as_bytes());
        script.set_arguments([input.trim()]);
        assert_eq!((script.run::<String>()?, script.take_output()), ("inner".into(), expected.into()));
    }
    Ok(())
}

#[test]
fn files_open_only_when_allowed() -> Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.txt");
    let save = |engine: Engine| {
        let script =
            engine.compile("s.pc", r#"fn save(path: string) = eval(path as any, "output(context as string)")"#)?;
        script.call::<()>("save", (path.to_str().unwrap(),))
    };
    assert!(save(Engine::new()).unwrap_err().message().ends_with("file access is switched off") && !path.exists());
    save(Engine::new().allow_files(true))?;
    assert!(path.exists());
    Ok(())
}

#[test]
fn a_struct_goes_out_and_comes_back_as_a_value() {
    let source = "struct Tab(sum: int)\nfn open() = Tab(0)\nfn add(tab: Tab, n: int) = tab.sum += n";
    let script = Engine::new().compile("tab.pc", source).unwrap();
    let tab: porkchop::Value = script.call("open", ()).unwrap();
    assert_eq!(script.call::<i64>("add", (tab.clone(), 5)).unwrap(), 5);
    assert_eq!(tab.to_string(), "Tab(sum: 5)");
    let stranger = Engine::new().compile("tab.pc", source).unwrap();
    assert!(stranger.call::<i64>("add", (tab.clone(), 1)).is_err());
    assert!(script.call::<i64>("add", (porkchop::Value::new(1), 1)).is_err());
    drop(script);
    assert_eq!(tab.to_string(), "Tab(sum: 5)");
}

#[test]
fn try_catches_a_hosts_error_and_no_limit() {
    let refuse = || -> Result<i64, String> { Err("no".to_owned()) };
    let source = r#"
        fn host() = try { "${refuse()}" } catch e { e.message }
        fn spin() = while true { try { while true {} } catch {} }
        fn grow() = while true { try { let s = "x"; while true { s += s } } catch {} }
        fn sink(): int = try { sink() + 1 } catch { 0 }
    "#;
    let engine = Engine::new().register("refuse", refuse).max_steps(100_000).max_memory(1 << 20).max_call_depth(50);
    let script = engine.compile("try.pc", source).unwrap();
    for (name, kind) in
        [("spin", ErrorKind::StepLimit), ("grow", ErrorKind::OutOfMemory), ("sink", ErrorKind::StackOverflow)]
    {
        assert_eq!(script.call::<()>(name, ()).unwrap_err().kind(), kind);
    }
    assert!(script.call::<String>("host", ()).unwrap().contains("no"));
}

#[test]
fn an_import_is_read_only_if_the_host_allows_it() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("engine-imports");
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join("rate.pc"), "const RATE = 1\nfn share(n: int) = RATE / n").unwrap();
    let compile = |engine: Engine| {
        engine.compile(folder.join("main.pc").to_str().unwrap(), "import \"rate.pc\"; fn f(n: int) = share(n)")
    };
    assert!(compile(Engine::new()).unwrap_err().to_string().contains("cannot read `rate.pc`"));
    let script = compile(Engine::new().allow_files(true)).unwrap();
    assert_eq!(script.call::<i64>("f", (1,)).unwrap(), 1);
    assert!(script.call::<i64>("f", (0,)).unwrap_err().to_string().contains("rate.pc:2:"));
    let resolving = |text| compile(Engine::new().allow_files(true).resolve_imports(move |_| Ok(text)));
    assert_eq!(resolving("fn share(n: int) = 7").unwrap().call::<i64>("f", (1,)).unwrap(), 7);
    assert!(resolving("\nfn share(n: int) = oops").unwrap_err().to_string().contains("rate.pc:2:"));
    let evaluating =
        Engine::new().allow_files(true).compile("e.pc", r#"eval(0 as any, "import \"Cargo.toml\"")"#).unwrap();
    assert!(evaluating.run::<()>().unwrap_err().to_string().contains("cannot be read from here"));
}
