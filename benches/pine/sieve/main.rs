// Counts the primes up to each of some rising limits with a sieve of Eratosthenes.
fn primes(limit: usize) -> usize {
    let mut composite = vec![false; limit + 1];
    let mut count = 0;
    for i in 2..limit + 1 {
        if !composite[i] {
            count += 1;
            let mut j = 2 * i;
            while j <= limit {
                composite[j] = true;
                j += i;
            }
        }
    }
    count
}

fn main() {
    let input = std::io::read_to_string(std::io::stdin()).unwrap();
    let numbers: Vec<usize> = input.split_ascii_whitespace().map(|word| word.parse().unwrap()).collect();
    println!("{}", (1..=numbers[1]).rev().map(|round| primes(numbers[0] * round)).sum::<usize>());
}
