// Sorts n random records in place, twice, with a quicksort that takes its order as a closure.
type Record = (i64, i64);

fn sort(items: &mut [Record], low: isize, high: isize, before: &impl Fn(Record, Record) -> bool) {
    if low >= high {
        return;
    }
    let pivot = items[(low + high) as usize / 2];
    let (mut i, mut j) = (low, high);
    while i <= j {
        while before(items[i as usize], pivot) {
            i += 1;
        }
        while before(pivot, items[j as usize]) {
            j -= 1;
        }
        if i <= j {
            items.swap(i as usize, j as usize);
            i += 1;
            j -= 1;
        }
    }
    sort(items, low, j, before);
    sort(items, i, high, before);
}

fn checksum(items: &[Record]) -> i64 {
    items.iter().fold(0, |sum, (_, id)| (sum * 31 + id) % 1_000_000_007)
}

fn main() {
    let n: isize = std::env::args().nth(1).and_then(|s| s.parse().ok()).expect("usage: main SIZE");
    let mut seed = 3;
    let record = |id| {
        seed = seed * 48271 % 2147483647;
        (seed, id)
    };
    let mut items: Vec<Record> = (0..n as i64).map(record).collect();
    sort(&mut items, 0, n - 1, &|a, b| a.0 < b.0);
    println!("ascending: {}", checksum(&items));
    sort(&mut items, 0, n - 1, &|a, b| (a.0 ^ seed) < (b.0 ^ seed));
    println!("masked: {}", checksum(&items));
}
