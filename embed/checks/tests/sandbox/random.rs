//! Random scripts under random limits, with a host that re-enters them from every kind of place.

use std::cell::{Cell, OnceCell, RefCell};
use std::io::{self, BufReader, Read, Write};
use std::rc::{Rc, Weak};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fastrand::Rng;
use porkchop::__private::prelude::heap;
use porkchop::{Engine, ErrorKind, Iter, List, Result, Script, Value};

use crate::OnDrop;

const FUNCTIONS: usize = 4;

/// `BODY` stands for more lines, and `OTHER` for one of the script's functions.
const LINES: [&str; 30] = [
    "while sizeof all > 0 { turn(); BODY }",
    "{ let i = 0; while i++ < 30 { turn(); BODY } }",
    "for n in items() { turn(); BODY }",
    "{ let first = names[0]; BODY; assert(sizeof first % 50 == 0) }",
    "for name in names { turn(); assert(sizeof name % 50 == 0); if sizeof all > 9 { break }; BODY }",
    "{ let i = 0; while i++ < 40 { turn(); a = [a, a] as any } }",
    "{ let i = 0; while i++ < 14 { turn(); text += text } }",
    "all += a",
    "all += all as any",
    "all += text as any",
    "all += items() as any",
    "table[sizeof table % 3] = closure() as any",
    "table -= 1",
    "all = [a]",
    "@@a",
    "@[a, all as any]",
    "println(\"$a\")",
    "text += readLine()",
    "{ let list = getargs(); list += text }",
    "gc()",
    "copy([text, text, text])",
    "keep(all as any)",
    "back($ names () = OTHER(names))",
    "OTHER(names)",
    "all += thing() as any",
    "{ let it = thing(); all += it as any; try { it.change($() = OTHER(names)) } catch { BODY } }",
    "for it in all.copy() { if it is Thing { try { (it as Thing).change($() = (it as Thing).change($() = ())) } catch { } } }",
    "{ let things = [thing(), thing(), thing()]; things.sort(); text = \"${things.toSet()}\" }",
    "table[0] = (thing(), text) as any",
    "all += eval(a, program())",
];

fn lines(rng: &mut Rng, depth: usize) -> String {
    let line = |rng: &mut Rng| {
        let line = LINES[rng.usize(..LINES.len())].replace("OTHER", &format!("f{}", rng.usize(..FUNCTIONS)));
        let body = if depth > 0 && line.contains("BODY") { lines(rng, depth - 1) } else { "{}".to_owned() };
        line.replace("BODY", &body)
    };
    (0..rng.usize(1..5)).map(|_| line(rng)).collect::<Vec<_>>().join("; ")
}

fn source(rng: &mut Rng) -> String {
    let start = r#"turn(); let (a, all, table, text) = (0 as any, [0 as any], @[0: 0 as any], "x")"#;
    let declared = (0..FUNCTIONS).map(|index| format!("fn f{index}(names: [string]): none\n"));
    let defined = (0..FUNCTIONS)
        .map(|index| format!("fn f{index}(names: [string]): none = {{ {start}; {}; {{}} }}\n", lines(rng, 2)));
    declared.chain(defined).collect::<String>() + "fn answer() = 42"
}

struct Host {
    rng: RefCell<Rng>,
    script: OnceCell<Weak<Script>>,
    names: List<String>,
    kept: RefCell<Option<Value>>,
    cancel: Arc<AtomicBool>,
    /// The calls of `turn` since the outermost call began, each of which follows a step of its own.
    turns: Cell<u64>,
    cancel_at: Cell<u64>,
    most_used: Cell<usize>,
    /// How many calls of the script are under way, and how many more the host will start inside this outermost one.
    depth: Cell<usize>,
    reentries_left: Cell<usize>,
    alive: Cell<usize>,
}

impl Host {
    fn call(&self) -> Result<()> {
        let Some(script) = self.script.get().and_then(Weak::upgrade) else { return Ok(()) };
        let name = format!("f{}", self.rng.borrow_mut().usize(..FUNCTIONS));
        self.depth.set(self.depth.get() + 1);
        let result = script.call(&name, (&self.names,));
        self.depth.set(self.depth.get() - 1);
        result
    }

    fn meddle(&self) {
        let choice = self.rng.borrow_mut().u8(..4);
        let length = self.rng.borrow_mut().usize(1..4) * 50;
        match choice {
            0 => self.names.set(0, "n".repeat(length)).unwrap(),
            1 if self.names.len() < 20 => self.names.push("m".repeat(length)),
            2 => drop(self.kept.take()),
            _ if self.depth.get() > 0 && self.reentries_left.get() > 0 => {
                self.reentries_left.set(self.reentries_left.get() - 1);
                _ = self.call();
            }
            _ => {}
        }
    }

    fn turn(&self) {
        self.turns.set(self.turns.get() + 1);
        self.most_used.set(self.most_used.get().max(heap::used()));
        if self.turns.get() == self.cancel_at.get() {
            self.cancel.store(true, Ordering::Relaxed);
        }
    }

    fn token(self: &Rc<Self>) -> impl Sized + use<> {
        let host = self.clone();
        host.alive.set(host.alive.get() + 1);
        OnDrop(move || {
            host.alive.set(host.alive.get() - 1);
            host.meddle();
        })
    }
}

struct Thing {
    host: Rc<Host>,
    _token: Box<dyn std::any::Any>,
}

#[porkchop::object(Display, Ord)]
impl Thing {
    fn change(&mut self, meanwhile: Box<dyn Fn() -> Result<()>>) -> Result<()> {
        self.host.meddle();
        meanwhile()
    }
}

impl Ord for Thing {
    fn cmp(&self, _: &Self) -> std::cmp::Ordering {
        drop(self.host.kept.take());
        assert!(self.host.names.get(0).is_err() && self.host.call().is_err());
        std::cmp::Ordering::Equal
    }
}

impl PartialOrd for Thing {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Thing {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Thing {}

impl std::fmt::Display for Thing {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}", self.cmp(self).is_eq())
    }
}

struct Stream(Rc<Host>);

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.meddle();
        (&b"line\n"[..]).read(buffer)
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.meddle();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn engine(host: &Rc<Host>) -> Engine {
    let [turn, items, closure, keep, program, thing] = [(); 6].map(|()| host.clone());
    Engine::new()
        .register("turn", move || turn.turn())
        .register("assert", |holds: bool| assert!(holds, "the script read a string that the host never made"))
        .register("items", move || {
            let (host, token) = (items.clone(), items.token());
            Iter::new((0..3_i64).inspect(move |_| _ = (&token, host.meddle())))
        })
        .register("closure", move || -> Box<dyn Fn() -> Result<usize>> {
            let token = closure.token();
            Box::new(move || Ok(size_of_val(&token)))
        })
        .register("thing", move || Thing { host: thing.clone(), _token: Box::new(thing.token()) })
        .register("copy", |texts: Vec<String>| texts.len())
        .register("keep", move |value: Value| drop(keep.kept.replace(Some(value))))
        .register("back", |function: Box<dyn Fn() -> Result<()>>| function())
        .register("program", move || porkchop_generator::program(program.rng.borrow_mut().u64(..)))
}

/// Gives how each call ended.
fn drive(seed: u64) -> Vec<Option<ErrorKind>> {
    let mut rng = Rng::with_seed(seed);
    let (source, before) = (source(&mut rng), heap::used());
    let (steps, memory, depth) = (1 << rng.u32(3..11), 1 << rng.u32(12..19), rng.usize(2..30));
    let host = Rc::new(Host {
        rng: RefCell::new(rng.fork()),
        script: OnceCell::new(),
        names: List::from(vec!["n".repeat(50)]),
        kept: RefCell::new(None),
        cancel: Arc::default(),
        turns: Cell::new(0),
        cancel_at: Cell::new(0),
        most_used: Cell::new(0),
        depth: Cell::new(0),
        reentries_left: Cell::new(0),
        alive: Cell::new(0),
    });
    let engine =
        engine(&host).max_steps(steps).max_memory(memory).max_call_depth(depth).cancel_flag(host.cancel.clone());
    let script = Rc::new(engine.compile("random.pc", &source).unwrap_or_else(|error| panic!("{error}\n{source}")));
    host.script.set(Rc::downgrade(&script)).unwrap();
    script.set_input(BufReader::new(Stream(host.clone())));
    script.set_output(Stream(host.clone()));

    let call = |_| {
        host.turns.set(0);
        host.cancel_at.set(if rng.u8(..3) == 0 { rng.u64(1..50) } else { u64::MAX - 256 });
        host.reentries_left.set(3);
        let start = heap::used();
        host.most_used.set(start);
        let ending = crate::kind(host.call());
        // What is dropped once the call is over may start calls with limits of their own.
        let calls = 4 - host.reentries_left.get() as u64;
        let context = format!("seed {seed}, {steps} steps, {memory} bytes, {ending:?}:\n{source}");
        assert!(host.turns.get() <= (steps * calls).min(host.cancel_at.get() + 256), "{context}");
        // The host's own list is exempt from the limit.
        assert!(host.most_used.get() <= start + memory * calls as usize + (8 << 10), "{context}");
        host.cancel.store(false, Ordering::Relaxed);
        assert_eq!(script.call::<i64>("answer", ()).map_err(|error| error.to_string()), Ok(42), "{context}");
        ending
    };
    let endings = (0..4).map(call).collect();

    drop(host.kept.take());
    drop((engine, script));
    assert_eq!((host.alive.get(), Rc::strong_count(&host)), (0, 1), "seed {seed}:\n{source}");
    drop(host);
    assert_eq!(heap::used(), before, "seed {seed}:\n{source}");
    endings
}

#[test]
fn every_run_ends_within_its_limits_and_leaves_the_script_usable() {
    let count = std::env::var("PORK_SANDBOX_SEEDS").map_or(400, |count| count.parse().unwrap());
    let endings: Vec<_> = (0..count).flat_map(drive).collect();
    use ErrorKind::*;
    for ending in [None, Some(StepLimit), Some(OutOfMemory), Some(StackOverflow), Some(Cancelled)] {
        assert!(endings.contains(&ending), "no run ended in {ending:?}");
    }
}
