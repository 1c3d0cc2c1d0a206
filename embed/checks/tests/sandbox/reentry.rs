//! Host code that runs in the middle of Porkchop code, at each point where it can, and changes what that code is using.

use std::cell::{Cell, OnceCell};
use std::collections::HashSet;
use std::hash::{BuildHasher, DefaultHasher};
use std::io::{self, BufReader, Read, Write};
use std::rc::{Rc, Weak};
use std::{fmt, panic};

use porkchop::{Engine, ErrorKind, Iter, List, Result, Script, Value, porkchop};

use crate::{OnDrop, kind};

type Callback = Box<dyn Fn() -> Result<i64>>;

thread_local! {
    static NAMES: List<String> = List::new();
    static MEDDLED: Cell<usize> = const { Cell::new(0) };
}

/// The list that the code borrows from. Its first string has 100 bytes.
fn names() -> List<String> {
    let names = NAMES.with(List::clone);
    if names.is_empty() {
        names.push(String::new());
    }
    names.set(0, "a".repeat(100)).unwrap();
    MEDDLED.set(0);
    names
}

/// Frees the first string, fills its block with another, and moves the list's storage.
fn meddle() {
    NAMES.with(|names| {
        names.set(0, String::new()).unwrap();
        (0..=names.len().min(300)).for_each(|_| names.push("b".repeat(99)));
    });
    MEDDLED.set(MEDDLED.get() + 1);
}

fn dropping_iterator() -> Iter<i64> {
    let token = OnDrop(meddle);
    Iter::new((0..1).inspect(move |_| _ = &token))
}

fn dropping_closure() -> Callback {
    let token = OnDrop(meddle);
    Box::new(move || Ok(size_of_val(&token) as i64))
}

struct Meddler;

impl Read for Meddler {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        meddle();
        (&b"\n"[..]).read(buffer)
    }
}

impl Write for Meddler {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        meddle();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Default)]
struct MeddlingHasher;

impl BuildHasher for MeddlingHasher {
    type Hasher = DefaultHasher;

    fn build_hasher(&self) -> DefaultHasher {
        meddle();
        DefaultHasher::new()
    }
}

/// Each point is a line that sets things up, and one that lets host code run while an element is in use.
const POINTS: [(&str, &str); 21] = [
    ("let d = @[1: iterator()]", "d -= 1"),
    ("let d = @[1: iterator()]; let other = &[0]", "d[1] = other"),
    ("let d = @[1: closure()]; let other = $() = 1", "d += (1, other)"),
    ("let f = closure(); let s = @[f]; f = $() = 1", "s = @[f]"),
    ("let l = [iterator()]; let other = &[0]", "l[0] = other"),
    ("let l = [iterator() as any]; let empty = [0 as any]", "l = empty"),
    ("let t = (1, iterator())", "let n = t[0]"),
    ("let it = iterator(); let f = $ it () = 1; let g = $() = 2; it = &[0]", "f = g"),
    ("let it = iterator()", "for n in it {}"),
    ("fn hold(it: *int) yield { yield return 1 }; let g = hold(iterator())", "for n in g {}"),
    ("{ let c = [iterator() as any]; c += c as any }", "gc()"),
    ("{ let c = [closure() as any]; c += c as any }", "gc()"),
    ("", "call()"),
    ("let f = call", "f()"),
    ("let it = stepping()", ">>it"),
    ("let s = @[1]", "hashed(s)"),
    ("", "println(\"\")"),
    ("print(\"x\")", "flush()"),
    ("", "readLine()"),
    ("", "eval(0 as any, \"readLine()\")"),
    ("", "eval(iterator() as any, \"0\")"),
];

fn engine() -> Engine {
    Engine::new()
        .register("iterator", dropping_iterator)
        .register("closure", dropping_closure)
        .register("call", meddle)
        .register("stepping", || Iter::new((0..1_i64).inspect(|_| meddle())))
        .register("hashed", |_: HashSet<i64, MeddlingHasher>| ())
}

fn with_meddling_streams(script: Script) -> Script {
    script.set_input(BufReader::new(Meddler));
    script.set_output(Meddler);
    script
}

#[test]
fn a_script_keeps_the_element_that_it_has_read() -> Result<()> {
    let functions = POINTS.iter().enumerate().map(|(index, (before, point))| {
        format!("fn case{index}(names: [string]) = {{\n{before}\nlet first = names[0]\n{point}\nsizeof first\n}}\n")
    });
    let script = with_meddling_streams(engine().compile("s.pc", functions.collect::<String>())?);
    for (index, point) in POINTS.iter().enumerate() {
        assert_eq!(script.call::<i64>(&format!("case{index}"), (names(),))?, 100, "{point:?}");
        assert!(MEDDLED.get() > 0, "no host code ran for {point:?}");
    }
    Ok(())
}

#[test]
fn a_macros_loop_keeps_the_element_that_it_has_read() -> Result<()> {
    let (names_now, meddler) = (names(), dropping_iterator());
    let dropped = porkchop! {
        use names_now: [string];
        use meddler: *int;
        let d = @[1: meddler]
        meddler = &[0]
        let (total, i) = (0, 0)
        while i++ < 2 { let first = names_now[0]; d -= 1; total += sizeof first }
        total
    }?;
    assert_eq!((dropped, MEDDLED.get()), (200, 1));

    let names_now = names();
    let called = porkchop! {
        use names_now: [string];
        use fn meddle();
        let (total, i) = (0, 0)
        while i++ < 2 { let first = names_now[0]; meddle(); total += sizeof first }
        total
    }?;
    assert_eq!(called, 100);

    let (names_now, steps) = (names(), (0..2_i64).inspect(|_| meddle()));
    let stepped = porkchop! {
        use names_now: [string];
        use steps: *int;
        let (total, i) = (0, 0)
        while i++ < 2 { let first = names_now[0]; >>steps; total += sizeof first }
        total
    }?;
    assert_eq!(stepped, 100);
    Ok(())
}

#[test]
fn a_macros_closure_keeps_its_element_under_a_scripts_streams() -> Result<()> {
    let closures = porkchop! {
        let printing = $(names: [string]) = {
            let (total, i) = (0, 0)
            while i++ < 2 { let first = names[0]; println(""); total += sizeof first }
            total
        }
        let reading = $(names: [string]) = {
            let (total, i) = (0, 0)
            while i++ < 2 { let first = names[0]; readLine(); total += sizeof first }
            total
        }
        [printing as any, reading as any]
    }?;
    let script = Engine::new().compile("s.pc", "fn run(f: any, names: [string]) = (f as ([string]): int)(names)")?;
    let script = with_meddling_streams(script);
    for closure in closures {
        assert_eq!(script.call::<i64>("run", (closure, names()))?, 100);
    }
    Ok(())
}

#[test]
fn what_the_code_has_dropped_is_gone_when_the_host_next_has_control() -> Result<()> {
    let engine = engine().register("meddled", || MEDDLED.get());
    let script =
        engine.compile("s.pc", "fn go() = { iterator(); closure(); meddled() }; fn give() = closure() as any")?;
    names();
    assert_eq!(script.call::<i64>("go", ())?, 2);
    let value: Value = script.call("give", ())?;
    assert_eq!(MEDDLED.get(), 2);
    drop(value);
    assert_eq!(MEDDLED.get(), 3);
    let seen = porkchop! {
        use fn dropping_iterator(): *int;
        use fn meddled(): int = || MEDDLED.get() as i64;
        dropping_iterator()
        meddled()
    }?;
    assert_eq!(seen, 4);
    Ok(())
}

#[test]
fn a_long_chain_of_host_closures_is_dropped_without_recursion() -> Result<()> {
    let wrap = |inner: Value| -> Callback { Box::new(move || Ok(inner.type_name().len() as i64)) };
    let source = "let (f, i) = (closure() as any, 0); while i++ < 5000 { f = wrap(f) as any }";
    let run = move || {
        names();
        engine().register("wrap", wrap).compile("s.pc", source)?.run::<()>().map(|()| MEDDLED.get())
    };
    assert_eq!(std::thread::Builder::new().stack_size(512 << 10).spawn(run).unwrap().join().unwrap()?, 1);
    Ok(())
}

#[test]
fn a_drop_may_call_the_script_or_panic() -> Result<()> {
    let this: Rc<OnceCell<Weak<Script>>> = Rc::default();
    let (weak, answer) = (this.clone(), Rc::new(Cell::new(0)));
    let seen = answer.clone();
    let calling = move || {
        let (weak, seen) = (weak.clone(), seen.clone());
        let token = OnDrop(move || seen.set(weak.get().unwrap().upgrade().unwrap().call("answer", ()).unwrap()));
        Iter::new((0..1_i64).inspect(move |_| _ = &token))
    };
    let panicking = || {
        let token = OnDrop(|| panic::resume_unwind(Box::new(7)));
        Iter::new((0..1_i64).inspect(move |_| _ = &token))
    };
    let source = "fn answer() = 42
        fn spin() = { let held = [calling()]; while true {} }
        fn crash() = { let held = [[panicking()], [calling()]]; sizeof held }";
    let engine = Engine::new().register("calling", calling).register("panicking", panicking).max_steps(100);
    let script = Rc::new(engine.compile("s.pc", source)?);
    this.set(Rc::downgrade(&script)).unwrap();

    assert_eq!((kind(script.call::<()>("spin", ())), answer.take()), (Some(ErrorKind::StepLimit), 42));
    let crash = panic::catch_unwind(panic::AssertUnwindSafe(|| script.call::<i64>("crash", ())));
    assert_eq!(crash.unwrap_err().downcast_ref(), Some(&7));
    assert_eq!((script.call::<i64>("answer", ())?, answer.get()), (42, 42));
    Ok(())
}

/// A reader and a writer that does something to its own script.
struct Asking(Weak<Script>, fn(&Script) -> Result<String>);

impl Asking {
    fn ask(&self) -> io::Result<String> {
        self.1(&self.0.upgrade().unwrap()).map_err(|error| io::Error::other(error.message()))
    }
}

impl Read for Asking {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.ask()?.as_bytes().read(buffer)
    }
}

impl Write for Asking {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.ask().map(|_| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_reader_and_a_writer_may_use_their_script() -> Result<()> {
    let source = r#"fn line() = "pork\n"; fn read() = readLine(); fn write() = { println("x"); "" }"#;
    let script = Rc::new(Engine::new().compile("s.pc", source)?);
    let asking = |ask| Asking(Rc::downgrade(&script), ask);
    let call = |name| script.call::<String>(name, ()).map_err(|error| error.message().to_owned());

    script.set_input(BufReader::new(asking(|script| script.call("line", ()))));
    assert_eq!((call("read"), call("read")), (Ok("pork".into()), Ok("pork".into())));
    script.set_input(BufReader::new(asking(|script| script.call("read", ()))));
    assert!(call("read").unwrap_err().ends_with("its reader is already running"));
    script.set_input(BufReader::new(asking(|script| {
        script.set_input(&b"later"[..]);
        Ok("first\n".into())
    })));
    assert_eq!((call("read"), call("read")), (Ok("first".into()), Ok("later".into())));

    script.set_output(asking(|script| script.call("line", ())));
    assert_eq!((call("write"), call("write")), (Ok(String::new()), Ok(String::new())));
    script.set_output(asking(|script| script.call("write", ())));
    assert!(call("write").unwrap_err().ends_with("its writer is already running"));
    script.set_output(asking(|script| {
        script.capture_output();
        script.call("write", ())
    }));
    assert_eq!((call("write"), call("write")), (Ok(String::new()), Ok(String::new())));
    assert_eq!(script.take_output(), b"x\nx\n");
    Ok(())
}

#[test]
fn a_stream_that_is_replaced_or_an_error_that_is_shown_may_use_the_script() -> Result<()> {
    struct Replaced<F: FnMut()>(OnDrop<F>);

    impl<F: FnMut()> Read for Replaced<F> {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Ok(0)
        }
    }

    struct Loud;

    impl fmt::Display for Loud {
        fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
            meddle();
            out.write_str("loud")
        }
    }

    let source =
        r#"fn greet() = print("hi"); fn open(path: string) = input(path); fn go(names: [string]) = loud(names[0])"#;
    let engine = Engine::new().allow_files(true).register("loud", |_: String| Err::<(), _>(Loud));
    let script = Rc::new(engine.compile("s.pc", source)?);
    script.capture_output();
    let replaced = || {
        let script = Rc::downgrade(&script);
        BufReader::new(Replaced(OnDrop(move || script.upgrade().unwrap().call("greet", ()).unwrap())))
    };
    script.set_input(replaced());
    script.set_input(replaced());
    script.call::<()>("open", (concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml"),))?;
    assert_eq!(script.take_output(), b"hihi");
    assert_eq!(script.call::<()>("go", (names(),)).unwrap_err().message(), "loud");
    Ok(())
}

#[test]
fn a_value_outlives_the_script_that_made_its_type() -> Result<()> {
    let source = r#"fn pairs() yield { yield return ([(1, 'a')], 2.5) }
        [pairs() as any as *([(int, char)], none) as any, (&@[1: ('x', true)]) as any, eval(0 as any, "[[(1.5, \"s\")]]")]"#;
    let values: Vec<Value> = Engine::new().compile("maker.pc", source)?.run()?;
    let source = r#"fn show(all: [any]) = {
            let text = ""
            for (list, _) in all[0] as *([(int, char)], none) { text += list }
            for pair in all[1] as *(int, (char, bool)) { text += pair }
            text + all[2]
        }"#;
    let shown: String = Engine::new().compile("user.pc", source)?.call("show", (values,))?;
    assert_eq!(shown, "[(1, a)](1, (x, true))[[(1.5, s)]]");
    Ok(())
}
