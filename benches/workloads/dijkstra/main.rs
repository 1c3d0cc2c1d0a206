// Shortest paths in a random graph of n nodes, with adjacency lists of tuples and a binary heap.
use std::cmp::Reverse;
use std::collections::BinaryHeap;

fn main() {
    let n: usize = std::env::args().nth(1).and_then(|s| s.parse().ok()).expect("usage: main SIZE");
    let mut seed = 11;
    let mut edge = |_| {
        seed = seed * 48271 % 2147483647;
        (seed % n, 1 + seed % 97)
    };
    let edges: Vec<Vec<(usize, usize)>> = (0..n).map(|_| (0..6).map(&mut edge).collect()).collect();
    let mut total = 0;
    for source in 0..3 {
        let mut distance = vec![usize::MAX; n];
        distance[source] = 0;
        let mut heap = BinaryHeap::from([Reverse((0, source))]);
        while let Some(Reverse((d, node))) = heap.pop() {
            if d == distance[node] {
                total += d;
                for &(next, weight) in &edges[node] {
                    if d + weight < distance[next] {
                        distance[next] = d + weight;
                        heap.push(Reverse((d + weight, next)));
                    }
                }
            }
        }
    }
    println!("total distance: {total}");
}
