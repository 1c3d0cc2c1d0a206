//! Nothing that a call allocated stays once it and its results are gone, as the process's allocator sees it.
//!
//! The allocator counts for all threads, so this is one test in a binary of its own.

use std::alloc::{GlobalAlloc, Layout, System};
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};

use porkchop::{Engine, ErrorKind, Script, Value};

static LIVE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);
/// Requests fail once this much is live.
static CAP: AtomicUsize = AtomicUsize::new(usize::MAX);

struct Counting;

// SAFETY: a request is refused, or goes to the system's allocator as it is.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if LIVE.load(Ordering::Relaxed) + layout.size() > CAP.load(Ordering::Relaxed) {
            return std::ptr::null_mut();
        }
        PEAK.fetch_max(LIVE.fetch_add(layout.size(), Ordering::Relaxed) + layout.size(), Ordering::Relaxed);
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        LIVE.fetch_sub(layout.size(), Ordering::Relaxed);
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const LIMIT: usize = 1 << 20;

const SOURCE: &str = r#"
    fn block() = { let text = "x"; while sizeof text < 262144 { text += text }; text }
    fn arguments(round: int) = { let all = getargs(); all += block(); 0 }
    fn crash(round: int) = { let held = block(); boom(); sizeof held }
    fn crashInGenerator(round: int) = { fn g() yield { let held = block(); boom(); yield return held }; >>g() }
    fn crashInEval(round: int) = eval((block(), boom) as any, "{ let (s, f) = context as (string, (): none); f(); s }")
    fn cycle(round: int) = { let ring = [block() as any]; ring += ring as any }
    fn failure(round: int) = { let ring = [block() as any]; ring += ring as any; 1 / 0 }
    fn output(round: int) = print(block())
    fn code(round: int) = eval(0 as any, "sizeof \"$round${block()}\"")
    fn deep(round: int): int = if round > 5000 { 0 } else { deep(round + 1) + 1 }
    fn types(round: int) = {
        let (value, bit) = ("0", 0)
        while bit < 60 { value = if (round >> bit++ % 10) % 2 == 1 { "[$value]" } else { "($value, 0)" } }
        eval(0 as any, value)
    }
    fn sum(bytes: int) = {
        let terms = "x+"
        while sizeof terms < bytes { terms += terms }
        eval(1 as any, "{ let x = context as int; ${terms}x }")
    }
    fn growList() = { let all: [any] = []; while true { all += [0 as any] as any } }
    fn growTable() = { let all = @[0: ""]; while true { all[sizeof all * 1024] = "x" + sizeof all; all -= 1024 * (sizeof all / 2) - 1 } }
    fn growText() = { let s = "x"; while true { s += s; println(s) } }
    fn growChain() = { let a = 0 as any; while true { a = [a, [a] as any] as any } }
"#;

fn live() -> usize {
    LIVE.load(Ordering::Relaxed)
}

fn compile(engine: Engine) -> Script {
    let script =
        engine.register("boom", || -> () { panic::resume_unwind(Box::new(())) }).compile("s.pc", SOURCE).unwrap();
    script.set_output(std::io::sink());
    script
}

fn calls_leave_nothing() {
    let script = compile(Engine::new().max_memory(LIMIT));
    let before = live();
    for name in
        ["arguments", "crash", "crashInGenerator", "crashInEval", "cycle", "failure", "output", "code", "deep", "types"]
    {
        for round in 0..40 {
            let result = panic::catch_unwind(AssertUnwindSafe(|| script.call::<Value>(name, (round,)).map(drop)));
            assert_eq!(
                (result.is_err(), matches!(result, Ok(Ok(())))),
                (name.contains("crash"), !name.contains("crash") && name != "failure"),
                "{name}"
            );
            // `eval` may keep an eighth of the limit for the next time.
            assert!(live() < before + LIMIT / 4, "{name}: {} bytes more after round {round}", live() - before);
        }
    }
}

fn compiling_stays_near_the_limit() {
    let script = compile(Engine::new().max_memory(4 * LIMIT));
    let (before, mut sizes) = (live(), (8..).map(|power| 1 << power));
    PEAK.store(0, Ordering::Relaxed);
    let error = sizes.find_map(|bytes| script.call::<()>("sum", (bytes,)).err()).unwrap();
    let peak = PEAK.load(Ordering::Relaxed) - before;
    assert!(error.kind() == ErrorKind::OutOfMemory && peak < 8 * LIMIT, "{peak} bytes: {error}");
}

fn a_system_without_memory_gives_an_error() {
    let script = compile(Engine::new());
    for name in ["growList", "growTable", "growText", "growChain"] {
        for room in (1..12).map(|step| step * 77_777) {
            CAP.store(live() + room, Ordering::Relaxed);
            let result = script.call::<()>(name, ());
            CAP.store(usize::MAX, Ordering::Relaxed);
            assert_eq!(result.unwrap_err().message(), "out of memory", "{name} with {room} bytes");
        }
    }
}

#[test]
fn memory_is_bounded_and_given_back() {
    let in_thread = |part: fn()| std::thread::spawn(part).join().unwrap();
    // The process keeps a little for good, once.
    in_thread(|| drop(compile(Engine::new()).call::<()>("types", (0,))));
    for part in [calls_leave_nothing, compiling_stays_near_the_limit, a_system_without_memory_gives_an_error] {
        let before = live();
        in_thread(part);
        assert!(live() <= before + 1024, "a thread left {} bytes", live() - before);
    }
}
