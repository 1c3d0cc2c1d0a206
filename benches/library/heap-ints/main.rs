// Passes rising random ints through a heap.
use std::cmp::Reverse;
use std::collections::BinaryHeap;

fn next(state: &mut i64) -> i64 {
    *state = *state * 48271 % 2147483647;
    *state
}

fn main() {
    let n: i64 = std::env::args().nth(1).and_then(|s| s.parse().ok()).expect("usage: main SIZE");
    let (mut state, mut heap, mut digest) = (1, BinaryHeap::new(), 0);
    for id in 0..n {
        heap.push(Reverse(id + next(&mut state) % 100000));
        if heap.len() as i64 > n / 100 {
            let Reverse(time) = heap.pop().expect("it is not empty");
            digest = (digest * 31 + time) % 1000000007;
        }
    }
    println!("{digest}");
}
