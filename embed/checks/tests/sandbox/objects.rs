//! A host's objects under limits. CI also runs `reentry` under valgrind.

use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::{fmt, panic};

use porkchop::{Engine, ErrorKind, List, Object, Result, Script, Value, porkchop};

use crate::kind;

thread_local! {
    static ALIVE: Cell<usize> = const { Cell::new(0) };
    /// Runs whenever a probe is printed, compared or dropped.
    static HOOK: RefCell<Option<Rc<dyn Fn()>>> = const { RefCell::new(None) };
}

fn run_hook() {
    if let Some(hook) = HOOK.take() {
        hook();
        HOOK.set(Some(hook));
    }
}

struct Probe {
    rank: i64,
    next: Option<Object<Probe>>,
    _ballast: [u8; 1000],
}

#[porkchop::object(Display, Ord)]
impl Probe {
    fn new(rank: i64) -> Self {
        ALIVE.set(ALIVE.get() + 1);
        Self { rank, next: None, _ballast: [0; 1000] }
    }

    fn link(&mut self, next: Object<Self>) {
        self.next = Some(next);
    }

    fn change(&mut self, meanwhile: Box<dyn Fn() -> Result<i64>>) -> Result<i64> {
        self.rank += meanwhile()?;
        Ok(self.rank)
    }

    fn look(&self, meanwhile: Box<dyn Fn() -> Result<i64>>) -> Result<i64> {
        Ok(meanwhile()? + self.rank)
    }
}

impl Drop for Probe {
    fn drop(&mut self) {
        ALIVE.set(ALIVE.get() - 1);
        run_hook();
    }
}

impl fmt::Display for Probe {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        run_hook();
        write!(out, "#{}", self.rank)
    }
}

impl Ord for Probe {
    fn cmp(&self, other: &Self) -> Ordering {
        run_hook();
        self.rank.cmp(&other.rank)
    }
}

impl PartialOrd for Probe {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Probe {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Probe {}

fn compile(engine: Engine, source: &str) -> Script {
    engine.register_type::<Probe>().compile("probes.pc", source).unwrap()
}

#[test]
fn objects_count_against_the_limits_and_are_dropped_afterwards() {
    let source = r#"
        fn hoard() = try { let all = [Probe(0)]; while true { all += Probe(0) } } catch { }
        fn chain() = try { let last = Probe(0); while true { let next = Probe(0); next.link(last); last = next } } catch { }
        fn churn() = try { while true { Probe(0) } } catch { }
        fn spinInside() = try { Probe(0).change($() = (0..INT_MAX).count()) } catch { 0 }
        fn sink(): int = try { Probe(0).look($() = sink()) } catch { 0 }
        fn collide() = (0..900).map(Probe).toSet()
        fn ring() = { let all = [Probe(0) as any]; all += all as any }
    "#;
    let script = compile(Engine::new().max_steps(20_000).max_memory(1 << 20).max_call_depth(20), source);
    for (name, expected) in [
        ("hoard", Some(ErrorKind::OutOfMemory)),
        ("chain", Some(ErrorKind::OutOfMemory)),
        ("churn", Some(ErrorKind::StepLimit)),
        ("spinInside", Some(ErrorKind::StepLimit)),
        ("sink", Some(ErrorKind::StackOverflow)),
        ("ring", None),
    ] {
        assert_eq!((kind(script.call::<()>(name, ())), ALIVE.get()), (expected, 0), "{name}");
    }
    let flag = Arc::new(AtomicBool::new(false));
    let script = compile(Engine::new().cancel_flag(flag.clone()), source);
    HOOK.set(Some(Rc::new(move || flag.store(true, std::sync::atomic::Ordering::Relaxed))));
    assert_eq!((kind(script.call::<()>("collide", ())), ALIVE.get()), (Some(ErrorKind::Cancelled), 0));
}

#[test]
fn a_long_chain_of_objects_is_dropped_without_recursion() -> Result<()> {
    let source = "let last = Probe(0); for n in 0..50000 { let next = Probe(n); next.link(last); last = next }; last";
    let last: Object<Probe> = compile(Engine::new(), source).run()?;
    assert_eq!(ALIVE.get(), 50_001);
    drop(last);
    assert_eq!(ALIVE.get(), 0);
    Ok(())
}

mod reentry {
    use super::*;

    /// The code's result on the machine, which is also that of native code.
    macro_rules! both_ways {
        ($all:ident, $($code:tt)*) => {{
            let source = format!("fn f(all: [Probe]) = {{ {} }}", stringify!($($code)*).replace('\n', " "));
            let results = [
                compile(Engine::new(), &source).call("f", ($all(),)),
                porkchop!(#![shared] use type Probe; use all: [Probe] = $all(); $($code)*),
            ];
            let [machine, native] = results.map(|result| result.map_err(|error| error.message().to_owned()));
            assert_eq!(machine, native);
            native
        }};
    }

    thread_local! {
        static ALL: RefCell<Option<List<Object<Probe>>>> = const { RefCell::new(None) };
    }

    fn probes() -> List<Object<Probe>> {
        let (hook, all) =
            (HOOK.take(), [3, 1, 2].map(|rank| Object::new(Probe::new(rank))).into_iter().collect::<List<_>>());
        ALL.set(Some(all.clone()));
        HOOK.set(hook);
        all
    }

    fn finish() {
        HOOK.take();
        ALL.take();
        assert_eq!(ALIVE.get(), 0);
    }

    #[test]
    fn a_method_that_changes_an_object_cannot_reach_it_again() {
        let (changed, used) = (
            "this `Probe` cannot be used while it is being changed",
            "this `Probe` cannot be changed while it is in use",
        );
        assert_eq!(both_ways!(probes, all[0].change($() = all[0].look($() = 1))), Err(changed.into()));
        assert_eq!(both_ways!(probes, all[0].change($() = all[0].change($() = 1))), Err(used.into()));
        assert_eq!(both_ways!(probes, all[0].look($() = all[0].change($() = 1))), Err(used.into()));
        assert_eq!(both_ways!(probes, all[0].look($() = all[0].look($() = all[1].change($() = 1)))), Ok(8));
        assert_eq!(both_ways!(probes, try { all[0].change($() = 1 / 0) } catch { all[0].change($() = 1) }), Ok(4));
        assert_eq!(both_ways!(probes, all[0].change($() = try { sizeof "$all" } catch { 0 })), Err(changed.into()));
        assert_eq!(both_ways!(probes, all[0].change($() = try { all.sort(); 1 } catch { 0 })), Err(changed.into()));
        assert_eq!(ALL.with_borrow(|all| all.as_ref().map(List::len)), Some(3));
        finish();
    }

    #[test]
    fn an_object_outlives_a_call_that_lets_go_of_it() {
        assert_eq!(both_ways!(probes, all[0].change($() = { all.clear(); gc(); [Probe(9), Probe(9)]; 1 })), Ok(4));
        finish();
    }

    #[test]
    fn printing_and_comparing_cannot_touch_the_values_that_are_being_looked_at() {
        let (other, refusals) = (compile(Engine::new(), "gc()"), Rc::new(Cell::new(0)));
        let (counted, spare) =
            (refusals.clone(), RefCell::new(Vec::from_iter((0..99).map(|_| Value::new(vec![Value::new(1)])))));
        HOOK.set(Some(Rc::new(move || {
            let all = ALL.with_borrow(Option::clone).unwrap();
            let grown = panic::catch_unwind(panic::AssertUnwindSafe(|| all.push(Object::new(Probe::new(0)))));
            assert!(grown.is_err() && all.get(0).is_err() && other.run::<()>().is_err() && porkchop!(gc()).is_err());
            spare.borrow_mut().pop();
            counted.set(counted.get() + 1);
        })));
        let text = both_ways!(probes, all.sort(); "$all ${all == all.copy()} ${sizeof all.toSet()}");
        assert!(text == Ok("[#1, #2, #3] true 3".to_owned()) && refusals.get() > 20);
        finish();
    }

    #[test]
    fn an_objects_drop_waits_until_the_host_has_control() {
        HOOK.set(Some(Rc::new(|| {
            let all = ALL.with_borrow(Option::clone).unwrap();
            (0..20).for_each(|_| all.push(all.get(0).unwrap()));
        })));
        assert_eq!(
            both_ways!(probes, let seen = 0; for _ in 0..2 { all[2] = all[0]; seen += sizeof all }; (seen, all[1].look($() = sizeof all))),
            Ok((6, 24))
        );
        finish();
    }

    #[test]
    fn a_panic_while_sorting_leaves_the_list_whole() {
        let (script, all) = (compile(Engine::new(), "fn f(all: [Probe]) = all.sort()"), probes());
        HOOK.set(Some(Rc::new(|| panic::resume_unwind(Box::new(())))));
        assert!(panic::catch_unwind(panic::AssertUnwindSafe(|| script.call::<()>("f", (&all,)))).is_err());
        script.call::<()>("f", (&all,)).unwrap();
        assert_eq!(Value::new(all).to_string(), "[#1, #2, #3]");
        finish();
    }
}

#[test]
fn a_limit_that_the_host_puts_into_its_own_words_is_not_caught() -> Result<()> {
    let reworded = |work: Box<dyn Fn() -> Result<i64>>| work().map_err(|error| format!("no luck: {}", error.message()));
    let source = "
        fn sink(): int = sink() + 1
        fn hoard() = { let all = [0]; while sizeof all > 0 { all += 0 }; 0 }
        fn deep() = try { reworded(sink) } catch { -1 }
        fn large() = try { reworded(hoard) } catch { -1 }
        fn wrong() = try { reworded($() = [0][1]) } catch { -1 }
    ";
    let engine = Engine::new().register("reworded", reworded).max_memory(1 << 20).max_call_depth(20);
    let script = engine.compile("limits.pc", source)?;
    for name in ["deep", "large"] {
        assert!(script.call::<i64>(name, ()).unwrap_err().message().starts_with("no luck"), "{name}");
        assert_eq!(script.call::<i64>("wrong", ())?, -1);
    }
    Ok(())
}
