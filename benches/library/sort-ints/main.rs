// Sorts random ints.
fn next(state: &mut i64) -> i64 {
    *state = *state * 48271 % 2147483647;
    *state
}

fn main() {
    let n: i64 = std::env::args().nth(1).and_then(|s| s.parse().ok()).expect("usage: main SIZE");
    let mut state = 1;
    for _ in 0..4 {
        let mut items: Vec<_> = (0..n).map(|_| next(&mut state)).collect();
        items.sort();
        println!("{}", items[n as usize / 2]);
    }
}
