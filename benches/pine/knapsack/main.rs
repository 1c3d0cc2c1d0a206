// The 0/1 knapsack for n random items, with a full table.
fn main() {
    let input = std::io::read_to_string(std::io::stdin()).unwrap();
    let numbers: Vec<usize> = input.split_ascii_whitespace().map(|word| word.parse().unwrap()).collect();
    let (n, capacity) = (numbers[0], numbers[1]);
    let mut seed: usize = 1;
    let mut random = |bound: usize| {
        seed = (seed * 75 + 74) % 65537;
        seed % bound
    };
    let mut best = vec![vec![0_i32; capacity + 1]; n + 1];
    for i in 1..n + 1 {
        let (weight, value) = (1 + random(200), 1 + random(1000) as i32);
        for w in 0..capacity + 1 {
            best[i][w] = best[i - 1][w];
            if w >= weight {
                best[i][w] = best[i][w].max(best[i - 1][w - weight] + value);
            }
        }
    }
    println!("{}", best[n][capacity]);
}
