//! Serde's conversions stay within the limits, whatever the value is and whatever its own code does.

use std::cell::RefCell;
use std::rc::Rc;

use porkchop::ErrorKind::{OutOfMemory, StackOverflow, StepLimit};
use porkchop::{Engine, List, Result, Script, Serde, Value};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value as Json;

use crate::kind;

const SOURCE: &str = "
    struct Link(next: Option<Link>)
    fn shared() = { let a = 0 as any; for i in 0..60 { a = [a, a] as any }; a }
    fn texts() = { let s = \"x\"; while sizeof s < 4096 { s += s }; let a = [s]; for i in 0..4096 { a += s }; a }
    fn cycle() = { let a = Link(None); a.next = Some(a); a }
    fn chain(n: int) = { let a = Link(None); for i in 0..n { a = Link(Some(a)) }; a }
    fn follow(link: Link) = 1
    fn size(all: [int]) = sizeof all
    fn same(all: [string]) = all
    fn empty(all: [string]) = all.clear()
";

#[derive(Serialize, Deserialize, Default)]
struct Link {
    next: Option<Rc<RefCell<Link>>>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Buffered {
    Link { next: Option<Box<Buffered>> },
}

#[test]
fn a_value_that_shares_its_parts_comes_out_within_the_limits() -> Result<()> {
    for (engine, limit) in
        [(Engine::new().max_steps(5000), StepLimit), (Engine::new().max_memory(1 << 18), OutOfMemory)]
    {
        let script = engine.compile("a.pc", SOURCE)?;
        for name in ["shared", "texts"] {
            assert_eq!(kind(script.call::<Serde<Json>>(name, ())), Some(limit), "{name}");
            assert_eq!(kind(script.call::<Value>(name, ())?.deserialize::<Json>()), Some(limit), "{name}");
        }
        assert_eq!(script.call::<i64>("size", (Serde([1, 2]),))?, 2);
    }
    Ok(())
}

#[test]
fn a_cycle_or_a_long_chain_is_an_error_both_ways() -> Result<()> {
    let script = Engine::new().compile("a.pc", SOURCE)?;
    assert_eq!(kind(script.call::<Serde<Link>>("cycle", ())), Some(StackOverflow));
    assert_eq!(kind(script.call::<Serde<Link>>("chain", (256,))), Some(StackOverflow));
    assert_eq!(kind(script.call::<Serde<Buffered>>("chain", (100_000,))), Some(StackOverflow));
    let Serde(deepest) = script.call::<Serde<Buffered>>("chain", (255,))?;
    assert_eq!(std::iter::successors(Some(&deepest), |Buffered::Link { next }| next.as_deref()).count(), 256);

    let link = Rc::new(RefCell::new(Link::default()));
    link.borrow_mut().next = Some(link.clone());
    assert_eq!(kind(script.call::<i64>("follow", (Serde(&link),))), Some(StackOverflow));
    link.take();
    assert_eq!(script.call::<i64>("follow", (Serde(&link),))?, 1);
    Ok(())
}

#[test]
fn an_endless_sequence_goes_in_only_up_to_the_limit() -> Result<()> {
    struct Endless;

    impl Serialize for Endless {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_seq(0_i64..)
        }
    }

    let script = Engine::new().max_memory(1 << 16).compile("a.pc", SOURCE)?;
    assert_eq!(kind(script.call::<i64>("size", (Serde(Endless),))), Some(OutOfMemory));
    Ok(())
}

/// CI runs whatever has this name under valgrind.
mod reentry {
    use super::*;

    thread_local! {
        static VICTIMS: RefCell<Option<(Script, List<String>)>> = const { RefCell::new(None) };
    }

    /// Empties the list that it is being read from, and makes the script free all that it can.
    struct Meddler(String);

    fn meddle() {
        VICTIMS.with_borrow(|victims| {
            let (script, list) = victims.as_ref().unwrap();
            script.call::<()>("empty", (list,)).unwrap();
            assert!(script.call::<Serde<Link>>("cycle", ()).is_err());
            assert_eq!(script.call::<i64>("size", (Serde([1]),)).unwrap(), 1);
            drop(Engine::new().compile("other.pc", "1").unwrap());
        });
    }

    impl Serialize for Meddler {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            meddle();
            self.0.serialize(serializer)
        }
    }

    impl<'de> Deserialize<'de> for Meddler {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            meddle();
            String::deserialize(deserializer).map(Self)
        }
    }

    #[test]
    fn an_implementation_may_change_the_value_and_call_the_script() -> Result<()> {
        let (script, list) = (Engine::new().compile("a.pc", SOURCE)?, List::from(vec!["a".to_owned(), "b".to_owned()]));
        let out = script.function::<(List<String>,), Serde<Vec<Meddler>>>("same")?;
        let back = script.function::<(Serde<Vec<Meddler>>,), Vec<String>>("same")?;
        VICTIMS.set(Some((script, list.clone())));
        assert_eq!(back.call((out.call((&list,))?,))?, ["a", "b"]);
        assert!(list.is_empty());
        VICTIMS.take();
        Ok(())
    }
}
