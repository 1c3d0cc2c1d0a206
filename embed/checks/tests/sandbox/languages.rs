//! Every language runs under the same limits, and none can catch one.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fs, io};

use porkchop::ErrorKind::{Cancelled, Compile, OutOfMemory, Runtime, StackOverflow, StepLimit};
use porkchop::{Engine, ErrorKind, Result, Value};

use crate::kind;

struct Programs {
    name: &'static str,
    /// Goes around each of the others, in place of the `…`. It catches what it can, and prints `caught`.
    frame: &'static str,
    prints: &'static str,
    spins: &'static str,
    grows: &'static str,
    recurses: &'static str,
    /// Prints without end.
    floods: &'static str,
}

const ALL: [Programs; 5] = [
    Programs {
        name: "a.pc",
        frame: "fn f(n: int): int = f(n + 1) + 1\ntry { … } catch { println(\"caught\") }",
        prints: "println(\"7\")",
        spins: "while true {}",
        grows: "let s = \"x\"; while true { s += s }",
        recurses: "println(\"${f(0)}\")",
        floods: "while true { println(\"0123456789\") }",
    },
    Programs {
        name: "a.pine",
        frame: "fn f(n: int) -> int { return f(n + 1) + 1; } fn main() -> void { … }",
        prints: "output `7, '\\n'`;",
        spins: "while (true) {}",
        grows: "let s = \"x\"; while (true) { s += s; }",
        recurses: "f(0);",
        floods: "while (true) { output `\"0123456789\"`; }",
    },
    Programs {
        name: "a.nablo",
        frame: "fn f(n: num) -> num { return f(n + 1) + 1; } fn work() -> Result<num, str> { … return Pass(1); }
                ask work() { (done) => {} (why) => { println(\"caught\"); } }",
        prints: "println(7);",
        spins: "loop {}",
        grows: "s = \"x\"; loop { s = s + s; }",
        recurses: "f(0);",
        floods: "loop { println(\"0123456789\"); }",
    },
    Programs {
        name: "a.phi",
        frame: "import io; fn f(n) => this(n + 1) + 1; …",
        prints: "io.write(7, \"\\n\");",
        spins: "while (true) {}",
        grows: "var s = \"x\"; while (true) { s = s + s }",
        recurses: "f(0);",
        floods: "while (true) { io.write(\"0123456789\") }",
    },
    Programs {
        name: "a.vm",
        frame: "f(n) = f(n + 1) + 1\ntry { … } catch { print(\"caught\") }",
        prints: "print(7)",
        spins: "while true { 0 }",
        grows: "s = \"x\"; while true { s = s + s }",
        recurses: "f(0)",
        floods: "while true { print(\"0123456789\") }",
    },
];

fn run(engine: &Engine, name: &str, source: &str) -> (Option<ErrorKind>, String) {
    let mut output = Vec::new();
    let result = engine.compile(name, source).and_then(|script| {
        script.capture_output();
        let result = script.run::<()>();
        output = script.take_output();
        result
    });
    if let Err(error) = &result {
        println!("{name}: {error}");
    }
    (kind(result), String::from_utf8(output).unwrap())
}

#[test]
fn each_limit_ends_a_script_in_each_language() {
    let all = Engine::new().max_steps(10_000).max_memory(1 << 20).max_call_depth(100);
    for Programs { name, frame, prints, spins, grows, recurses, .. } in ALL {
        for (engine, code, expected, output) in [
            (all.clone(), prints, None, "7\n"),
            (Engine::new().max_steps(10_000), spins, Some(StepLimit), ""),
            (Engine::new().max_steps(10_000), recurses, Some(StepLimit), ""),
            (Engine::new().max_memory(1 << 20), grows, Some(OutOfMemory), ""),
            (Engine::new().max_memory(1 << 20), recurses, Some(OutOfMemory), ""),
            (Engine::new().max_call_depth(100), recurses, Some(StackOverflow), ""),
        ] {
            let source = frame.replace('…', code);
            assert_eq!(run(&engine, name, &source), (expected, output.to_owned()), "{name}: {code}");
        }
    }
}

#[test]
fn captured_output_is_bounded_in_each_language() {
    for Programs { name, frame, floods, .. } in ALL {
        let (error, output) = run(&Engine::new().max_memory(1 << 16), name, &frame.replace('…', floods));
        assert_eq!(error, Some(OutOfMemory), "{name}");
        assert!(output.len() <= 1 << 16 && !output.contains("caught"), "{name}");
    }
}

#[test]
fn the_flag_cancels_a_running_script_in_each_language() -> Result<()> {
    struct Cancelling(Arc<AtomicBool>);

    impl io::Write for Cancelling {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            assert!(!bytes.contains(&b'c'), "it was caught");
            self.0.store(true, Ordering::Relaxed);
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    for Programs { name, frame, floods, .. } in ALL {
        let flag = Arc::new(AtomicBool::new(false));
        let script = Engine::new().cancel_flag(flag.clone()).compile(name, frame.replace('…', floods))?;
        script.set_output(Cancelling(flag));
        assert_eq!(kind(script.run::<()>()), Some(Cancelled), "{name}");
    }
    Ok(())
}

#[test]
fn no_clause_of_virtualmath_runs_after_a_limit() {
    let source =
        "while true { try { while true { 0 } } catch BaseException { print(1) } else { print(2) } end { print(3) } }";
    assert_eq!(run(&Engine::new().max_steps(10_000), "a.vm", source), (Some(StepLimit), String::new()));
}

#[test]
fn no_language_reaches_a_file_unless_that_is_allowed() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().replace('\\', "/");
    for (name, text) in [("m.pc", "const N = 7"), ("m.phi", "return 7"), ("m.vm", "n = 7"), ("data", "7")] {
        fs::write(path(name), text).unwrap();
    }
    let with_data = |code: &str| code.replace("DATA", &path("data"));
    for (name, source, refusal, output) in [
        ("a.pc", "import \"m.pc\"; println(\"$N\")".to_owned(), Compile, "7\n"),
        ("a.pc", with_data("input(\"DATA\"); println(readLine())"), Runtime, "7\n"),
        ("a.phi", "import io; import \"m.phi\" as m; io.write(m)".to_owned(), Compile, "7"),
        ("a.phi", with_data("import io; import fs; io.write(fs.exists(\"DATA\"))"), Runtime, "true"),
        ("a.phi", with_data("import io; import fs; io.write(fs.type(\"DATA\"))"), Runtime, "1"),
        ("a.vm", "import \"m\" as m; print(m.n)".to_owned(), Runtime, "7\n"),
        ("a.vm", "from \"m\" import n; print(n)".to_owned(), Runtime, "7\n"),
        ("a.vm", "include \"m.vm\"; print(n)".to_owned(), Runtime, "7\n"),
        ("a.vm", with_data("print(open(\"DATA\").read())"), Runtime, "7\n"),
        ("a.vm", with_data("open(\"DATA.new\", \"w\").write(\"7\")"), Runtime, ""),
    ] {
        assert_eq!(run(&Engine::new(), &path(name), &source), (Some(refusal), String::new()), "{source}");
        assert!(!fs::exists(path("data.new")).unwrap(), "{source}");
        assert_eq!(run(&Engine::new().allow_files(true), &path(name), &source), (None, output.to_owned()), "{source}");
    }
    assert!(fs::exists(path("data.new")).unwrap());
}

#[test]
fn a_nablo_macro_is_held_to_its_own_limits_while_a_script_compiles() -> Result<()> {
    for (body, message) in [
        ("loop {}", "expanding `m!` goes past a limit"),
        ("s = \"x\"; loop { s = s + s; }", "the memory limit was reached"),
        ("return \"m!();\";", "`m!` is nested in 64 expansions"),
        ("read_line();", "a macro cannot read input"),
    ] {
        let source = format!("macro! m!(code) {{ {body} }} fn bad() {{ m!(); }} fn good() -> num {{ return 7; }}");
        let script = Engine::new().max_steps(100).compile("a.nablo", source)?;
        assert_eq!(script.call::<()>("bad", ()).unwrap_err().message(), message);
        assert_eq!(script.call::<i64>("good", ())?, 7);
    }
    Ok(())
}

#[test]
fn a_value_that_shares_its_parts_crosses_to_nablo_and_back_within_the_limits() -> Result<()> {
    let source = "fn shared() -> dyn<Any> { a = none; i = 0; loop { if i == 60 { return a; } b = [a, a]; a = none; a = b; i = i + 1; } }
                  fn give() { take(shared()); } fn receive(value: dyn<Any>) {}";
    let makers = "fn shared() = { let a = 0 as any; for i in 0..60 { a = [a, a] as any }; a }
                  fn cycle() = { let a = [0 as any]; a[0] = a as any; a }";
    let makers = Engine::new().compile("a.pc", makers)?;
    let engine = Engine::new().register("take", |_: Value| ());
    let script = engine.clone().max_steps(10_000).compile("a.nablo", source)?;
    assert_eq!(kind(script.call::<Value>("shared", ())), Some(StepLimit));
    assert_eq!(kind(script.call::<()>("give", ())), Some(StepLimit));
    let script = engine.clone().max_memory(1 << 18).compile("a.nablo", source)?;
    assert_eq!(kind(script.call::<Value>("shared", ())), Some(OutOfMemory));
    assert_eq!(kind(script.call::<()>("receive", (makers.call::<Value>("shared", ())?,))), Some(OutOfMemory));
    let script = engine.compile("a.nablo", source)?;
    assert_eq!(kind(script.call::<()>("receive", (makers.call::<Value>("cycle", ())?,))), Some(StackOverflow));
    Ok(())
}
