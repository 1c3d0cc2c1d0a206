// Reads a count and that many integers, and prints a checksum.
fn main() {
    let input = std::io::read_to_string(std::io::stdin()).unwrap();
    let mut numbers = input.split_ascii_whitespace().map(|word| word.parse::<i32>().unwrap());
    let count = numbers.next().unwrap() as usize;
    println!("{}", numbers.take(count).fold(0_i32, |checksum, number| checksum.wrapping_mul(31).wrapping_add(number)));
}
