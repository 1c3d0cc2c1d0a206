//! Values that go into a block and come out.

use std::cell::Cell;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::rc::Rc;

use porkchop::{List, Result, Value, porkchop};

#[test]
fn data_is_copied_both_ways() -> Result<()> {
    let (text, rows) = (String::from("é"), vec![vec![(1, 'a')], vec![]]);
    let (table, keys) = (BTreeMap::from([("k", [1.5])]), HashSet::from([(1_u8, true)]));
    let result = porkchop! {
        use text: string;
        use rows: [[(int, char)]];
        use table: @[string: [float]];
        use keys: @[(byte, bool)];
        use slice: [int] = &[7_u32, 8][1..];
        rows[1] += (slice[0], 'b')
        (text + "!", rows, table, keys, @[0.5], @[0.5: 1], ())
    }?;
    let expected_rows = vec![vec![(1, 'a')], vec![(8, 'b')]];
    let expected_table = HashMap::from([("k".into(), vec![1.5])]);
    assert_eq!(result, ("é!".into(), expected_rows, expected_table, keys, vec![0.5], vec![(0.5, 1)], ()));
    assert_eq!((text.as_str(), rows[1].len()), ("é", 0));
    Ok(())
}

#[test]
fn a_program_that_boxes_its_tuples_converts_them_too() {
    let result = porkchop! {
        use pairs: [(int, (int, string))] = [(1, (2, "x"))];
        (pairs[0] === pairs[0], eval(pairs as any, "(context as [(int, (int, string))])[0][1]") as (int, string))
    };
    assert_eq!(result.unwrap(), (true, (2, "x".into())));
}

#[test]
fn shared_lists_are_one_list() -> Result<()> {
    let points: List<(i64, String)> = List::new();
    let grid = porkchop! {
        #![shared]
        use points: [(int, string)];
        points += (1, "a")
        [points, points]
    }?;
    grid.get(1)?.push((2, "b".into()));
    points.set(0, (0, "z".into()))?;
    assert_eq!(format!("{:?}", grid.get(0)?), r#"[(0, "z"), (2, "b")]"#);
    assert!(points.get(2).is_err() && points.set(usize::MAX, (0, String::new())).is_err());
    Ok(())
}

#[test]
fn rust_may_grow_a_list_that_a_loop_is_reading() -> Result<()> {
    let numbers: List<i64> = List::from(vec![1]);
    let (by_closure, by_iterator) = (numbers.clone(), numbers.clone());
    let sum = porkchop! {
        #![shared]
        use numbers: [int];
        use grow: (int): none = move |n| by_closure.push(n);
        use steps: *none = (0..50).map(move |_| by_iterator.push(1));
        use fn append(list: [int]) = |list: List<i64>| list.push(1);
        let (sum, i) = (0, 0)
        while i < 50 { grow(1); sum += numbers[i++] }
        for _ in steps { sum += numbers[i++] }
        while i < 150 { append(numbers); sum += numbers[i++] }
        sum
    }?;
    assert_eq!((sum, numbers.len()), (150, 151));
    Ok(())
}

#[test]
fn closures_cross_both_ways_and_between_blocks() -> Result<()> {
    let calls = Rc::new(Cell::new(0));
    let counter = calls.clone();
    let add = porkchop!(let n = 10; $ n (x: int) = x + n)?;
    let twice = porkchop! {
        use add: (int): int;
        use count: (): none = move || counter.set(counter.get() + 1);
        let double = $(x: int) = 2 * x
        $ add, count, double (f: (int): int, x: int) = {
            count()
            (f(double(add(x))), add == double, add == add)
        }
    }?;
    let nested = Box::new(|x| porkchop!(use x: int; -x));
    assert_eq!((twice(nested, 1)?, calls.get()), ((-22, false, true), 1));
    drop(twice);
    assert_eq!(Rc::strong_count(&calls), 1);
    Ok(())
}

#[test]
fn iterators_are_lazy_both_ways() -> Result<()> {
    let pulled = Rc::new(Cell::new(0));
    let counter = pulled.clone();
    let mut labels = porkchop! {
        use numbers: *int = (1_i64..).inspect(move |_| counter.set(counter.get() + 1));
        fn label(numbers: *int) yield { for n in numbers { yield return (n, "#${6 / (3 - n)}") } }
        label(numbers)
    }?;
    assert_eq!((labels.next().unwrap()?, pulled.get()), ((1, "#3".into()), 1));
    assert_eq!(labels.map(|item| item.is_ok()).collect::<Vec<_>>(), [true, false]);
    Ok(())
}

#[test]
fn any_keeps_its_type_between_blocks() -> Result<()> {
    let pair = porkchop!((1, [2.5]) as any)?;
    assert_eq!(porkchop!(use pair: any; (pair as (int, [float]))[1][0])?, 2.5);
    assert_eq!(pair.get::<i64>().unwrap_err().message(), "the value has type `(int, [float])`, not `int`");
    assert_eq!(pair.get::<Value>()?.to_string(), "(1, [2.5])");
    assert_eq!(porkchop!(let all: [any] = []; all += all as any; all as any)?.to_string(), "<stack overflow>");
    assert!(Value::new(1_i64 << 40).get::<i32>().is_err());
    Ok(())
}

#[test]
fn blocks_run_on_several_threads_at_once() {
    let work =
        |n: i64| porkchop!(use n: int; let all = @["0"]; while sizeof all < n { all += "${sizeof all}" }; sizeof all);
    let threads: Vec<_> = (1..5).map(|n| std::thread::spawn(move || work(n * 1000))).collect();
    let sizes: Vec<_> = threads.into_iter().map(|thread| thread.join().unwrap().unwrap()).collect();
    assert_eq!(sizes, [1000, 2000, 3000, 4000]);
}

#[test]
fn a_thread_frees_its_cycles_when_it_ends() {
    let token = std::sync::Arc::new(());
    let held = token.clone();
    let work = || {
        porkchop! {
            use keep: (): none = move || _ = held.clone();
            let all = [keep as any]
            all += all as any
            ()
        }
    };
    std::thread::spawn(work).join().unwrap().unwrap();
    assert_eq!(std::sync::Arc::strong_count(&token), 1);
}
