// Counts coprime pairs and sums a grid of products, with every loop a `for` over a range.
fn gcd(mut a: i64, mut b: i64) -> i64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

fn main() {
    let n: i64 = std::env::args().nth(1).and_then(|s| s.parse().ok()).expect("usage: main SIZE");
    let coprime: usize = (1..n).map(|a| (1..a).filter(|&b| gcd(a, b) == 1).count()).sum();
    let mut mixed = 0;
    for _ in 0..10 {
        for i in 0..n {
            for j in 0..n {
                mixed = (mixed + ((i * j) ^ (mixed >> 3))) & 0xFFFFFFF;
            }
        }
    }
    println!("coprime pairs: {coprime}");
    println!("mixed: {mixed}");
}
