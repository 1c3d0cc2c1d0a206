//! Porkchop compiled into a Rust program. Run it with `cargo run --example inline`.

use porkchop::{List, Result, porkchop};

porkchop::functions! {
    /// The numbers that `n` passes through on its way to 1.
    fn hailstones(n: int) yield {
        while n != 1 {
            yield return n
            n = if n % 2 == 0 { n / 2 } else { 3 * n + 1 }
        }
        yield return 1
    }
}

fn report() -> Result<String> {
    // A generator is a Rust iterator.
    let path: List<i64> = hailstones(7)?.collect::<Result<_>>()?;

    // A `List` goes in without a copy, and a Rust closure is a function value.
    let floor = 20;
    let (peak, high) = porkchop! {
        use path: [int];
        use is_high: (int): bool = move |n| n > floor;

        let peak = 0
        let high: [int] = []
        for n in path {
            if n > peak { peak = n }
            if is_high(n) { high += n }
        }
        path -= peak
        (peak, high)
    }?;
    Ok(format!("peak {peak}, above {floor}: {high:?}, {} others", path.len()))
}

fn main() -> Result<()> {
    println!("{}", report()?);

    // A failure is a value, and names its place in this file.
    let divisor = 0;
    if let Err(error) = porkchop!(use divisor: int; 100 / divisor) {
        println!("as expected: {error}");
    }
    Ok(())
}

#[test]
fn reports_the_path_from_seven() {
    assert_eq!(report().unwrap(), "peak 52, above 20: [22, 34, 52, 26, 40], 16 others");
    main().unwrap();
}
