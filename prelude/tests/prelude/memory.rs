//! Counting, collecting and limiting memory. Each test has its own thread, and so its own heap.

use porkchop_prelude::error::ErrorKind;
use porkchop_prelude::unwind::catch;
use porkchop_prelude::{Any, At, Dict, Func, Iter, Late, List, Str, gc, hash, heap};

/// A list that holds what `wrap` makes of it.
fn ring(wrap: fn(List<Any>) -> Any) -> List<Any> {
    let list = List::new();
    list.push(wrap(list.clone()));
    list
}

const WRAPPERS: [fn(List<Any>) -> Any; 6] = [
    Any::new,
    |list| Any::new((1_i64, list)),
    |list| Any::new(Dict::from([(1_i64, list)])),
    |list| Any::new(Func::new(20, (list,), |(list,), (), _| list.size())),
    |list| Any::new(Iter::over(&list)),
    |list| Any::new(Iter::machine((Late::new(list),), |(list,)| Some(list.size()))),
];

#[test]
fn cycles_through_every_kind_of_object_are_collected_once_unreachable() {
    for wrap in WRAPPERS {
        let list = ring(wrap);
        let inside = list.get_at(0, At::UNKNOWN);
        drop(list);
        let held = heap::used();
        gc();
        assert_eq!(heap::used(), held, "a cycle that is still held was freed");
        drop(inside);
        assert_eq!(heap::used(), held, "counting alone freed a cycle");
        gc();
        assert_eq!(heap::used(), 0);
    }
}

#[test]
fn cycles_are_collected_without_asking() {
    let payload = |_| Any::new(Str::from(&[0; 10_000][..]));
    (0..10_000).for_each(|turn| ring(Any::new).push(payload(turn)));
    assert!(heap::used() < 3 << 20, "{} bytes are in use", heap::used());
}

#[test]
fn a_chain_of_a_million_is_collected_and_dropped_without_recursion() {
    let links = (0..1_000_000).map(|link| WRAPPERS[link % WRAPPERS.len()]);
    let chain = links.fold(Any::new(()), |inner, wrap| wrap(List::from([inner])));
    gc();
    drop(chain);
    assert_eq!(heap::used(), 0);
}

#[test]
fn looking_inside_a_cycle_is_a_stack_overflow() {
    let (first, second) = (ring(Any::new), ring(Any::new));
    let looks: [&dyn Fn(); 3] = [&|| drop(Str::new() + &first), &|| _ = hash(&first), &|| _ = first == second];
    for look in looks {
        assert_eq!(catch(look).unwrap_err().kind, ErrorKind::StackOverflow);
    }
    assert!(first == first.clone());
}

#[test]
fn the_limit_stops_growth_and_leaves_values_whole() {
    let (list, mut text, dict) = (List::<i64>::new(), Str::from("x"), Dict::<i64, i64>::new());
    heap::set_limit(1 << 20);
    assert_eq!(catch(|| (0..1 << 24).for_each(|n| list.push(n))).unwrap_err().kind, ErrorKind::OutOfMemory);
    assert_eq!(list.get_at(list.size() - 1, At::UNKNOWN), list.size() - 1);
    drop(list);
    assert_eq!(catch(|| (0..1 << 24).for_each(|n| dict.insert(n * 77, n))).unwrap_err().kind, ErrorKind::OutOfMemory);
    assert_eq!(dict.iter().count() as i64, dict.size());
    drop(dict);
    assert_eq!(catch(|| (0..1 << 24).for_each(|_| text += "x")).unwrap_err().kind, ErrorKind::OutOfMemory);
    assert!(text.size() > 1 << 18 && text.as_bytes().iter().all(|&byte| byte == b'x'));
    drop(text);
    assert_eq!(heap::used(), 0);
}
