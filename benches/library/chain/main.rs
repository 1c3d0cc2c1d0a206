// Sums over chains of lazy functions, from a range and from a list.
fn main() {
    let n: i64 = std::env::args().nth(1).and_then(|s| s.parse().ok()).expect("usage: main SIZE");
    println!("{}", (0..n).filter(|i| i % 3 != 0).map(|i| i * i % 1009).sum::<i64>());

    let items: Vec<i64> = (0..1000).map(|i| i * 7919 % 1009).collect();
    let mut total = 0;
    for round in 0..n / 4000 {
        let pairs = items.iter().enumerate().skip(round as usize % 7);
        total += pairs.map(|(index, item)| index as i64 * item ^ round).take(900).sum::<i64>();
    }
    println!("{total}");
}
