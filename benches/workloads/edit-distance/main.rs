// Levenshtein distances between n pairs of random 800-letter words, each with a full table.
fn distance(first: &str, second: &str) -> i64 {
    let (a, b): (Vec<char>, Vec<char>) = (first.chars().collect(), second.chars().collect());
    let row = |i| (0..=b.len()).map(|j| if j == 0 { i } else { j } as i64).collect();
    let mut table: Vec<Vec<i64>> = (0..=a.len()).map(row).collect();
    for i in 1..a.len() + 1 {
        for j in 1..b.len() + 1 {
            let change = i64::from(a[i - 1] != b[j - 1]);
            table[i][j] = (table[i - 1][j] + 1).min(table[i][j - 1] + 1).min(table[i - 1][j - 1] + change);
        }
    }
    table[a.len()][b.len()]
}

fn word(mut seed: u64) -> String {
    let letter = |_| {
        seed = seed * 48271 % 2147483647;
        char::from(97 + (seed % 4) as u8)
    };
    (0..800).map(letter).collect()
}

fn main() {
    let n: u64 = std::env::args().nth(1).and_then(|s| s.parse().ok()).expect("usage: main SIZE");
    let total: i64 = (1..=n).map(|seed| distance(&word(seed), &word(seed + 5000))).sum();
    println!("total distance: {total}");
}
