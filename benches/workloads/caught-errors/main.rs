// Checks n card numbers by Luhn's rule. One in a thousand has a wrong check digit, which is an `Err`.
fn digit_sum(mut number: i64, mut doubles: bool) -> i64 {
    let mut sum = 0;
    while number > 0 {
        let digit = number % 10 * if doubles { 2 } else { 1 };
        sum += if digit > 9 { digit - 9 } else { digit };
        doubles = !doubles;
        number /= 10;
    }
    sum
}

fn with_check_digit(account: i64) -> i64 {
    account * 10 + (10 - digit_sum(account, true) % 10) % 10
}

fn issuer(card: i64) -> Result<i64, String> {
    if digit_sum(card, false) % 10 != 0 {
        return Err(format!("card {card} has a wrong check digit"));
    }
    Ok(card / 10_000_000_000)
}

fn main() {
    let n: i64 = std::env::args().nth(1).and_then(|s| s.parse().ok()).expect("usage: main SIZE");
    let (mut seed, mut total, mut rejected, mut complaints) = (1_i64, 0, 0, 0);
    for turn in 1..=n {
        seed = seed * 48271 % 2147483647;
        let mut card = with_check_digit(400_000_000_000_000 + seed * 40000);
        if turn % 1000 == 0 {
            card ^= 1;
        }
        match issuer(card) {
            Ok(issuer) => total += issuer,
            Err(message) => {
                rejected += 1;
                complaints += message.len();
            }
        }
    }
    println!("total: {total}");
    println!("rejected: {rejected}, in {complaints} bytes");
}
