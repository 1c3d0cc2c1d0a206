// Runs n generations of Life from a random soup, with the live cells in a set and their neighbours counted in a map.
use std::collections::{HashMap, HashSet};

fn step(live: &HashSet<i64>) -> HashSet<i64> {
    let mut counts: HashMap<i64, i64> = HashMap::new();
    for cell in live {
        for offset in [-4097, -4096, -4095, -1, 1, 4095, 4096, 4097] {
            *counts.entry(cell + offset).or_default() += 1;
        }
    }
    let survives = |(cell, count): &(i64, i64)| *count == 3 || *count == 2 && live.contains(cell);
    counts.into_iter().filter(survives).map(|(cell, _)| cell).collect()
}

fn main() {
    let n: usize = std::env::args().nth(1).and_then(|s| s.parse().ok()).expect("usage: main SIZE");
    let (mut live, mut seed) = (HashSet::new(), 9);
    while live.len() < 6000 {
        seed = seed * 48271 % 2147483647;
        live.insert((2000 + seed % 128) * 4096 + 2000 + seed / 128 % 128);
    }
    let mut total = 0;
    for _ in 0..n {
        live = step(&live);
        total += live.len();
    }
    println!("alive: {}, in all: {total}", live.len());
}
