// Counts the derangements among the permutations of n things, which nested lazy iterators make in place.
use std::cell::Cell;

type Items<'a> = &'a [Cell<usize>];

fn permutations<'a>(items: Items<'a>, from: usize) -> Box<dyn Iterator<Item = Items<'a>> + 'a> {
    if from == items.len() {
        return Box::new(std::iter::once(items));
    }
    Box::new((from..items.len()).flat_map(move |i| {
        items[from].swap(&items[i]);
        permutations(items, from + 1).chain(std::iter::from_fn(move || {
            items[from].swap(&items[i]);
            None
        }))
    }))
}

fn main() {
    let n: usize = std::env::args().nth(1).and_then(|s| s.parse().ok()).expect("usage: main SIZE");
    let items: Vec<Cell<usize>> = (0..n).map(Cell::new).collect();
    let (mut all, mut deranged) = (0, 0);
    for arrangement in permutations(&items, 0) {
        all += 1;
        deranged += usize::from(arrangement.iter().enumerate().all(|(i, item)| item.get() != i));
    }
    println!("{deranged} of {all}");
}
