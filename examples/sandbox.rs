//! Pricing rules that a shop loads at run time, and does not trust. Run it with `cargo run --example sandbox`.

use std::collections::HashMap;

use porkchop::{Engine, Result};

const RULES: [(&str, &str); 4] = [
    (
        "bulk.pc",
        r#"fn total(basket: [(string, int)]) = {
               let sum = 0
               for (item, count) in basket { sum += price(item) * (count - count / 3) }
               println("every third is free")
               sum
           }"#,
    ),
    ("typo.pc", "fn total(basket: [(string, int)]) = price(42)"),
    ("unknown.pc", r#"fn total(basket: [(string, int)]) = price("caviar")"#),
    ("greedy.pc", "fn total(basket: [(string, int)]) = { while true { basket += basket[0] } }"),
];

fn engine() -> Engine {
    let prices = HashMap::from([("apple", 40_i64), ("bread", 250)]);
    let price = move |item: String| prices.get(item.as_str()).copied().ok_or(format!("we do not sell {item}"));
    Engine::new().register("price", price).max_steps(1_000_000).max_memory(1 << 20)
}

fn quote(engine: &Engine, name: &str, source: &str) -> Result<String> {
    let script = engine.compile(name, source)?;
    script.capture_output();
    let cents: i64 = script.call("total", ([("apple", 7), ("bread", 1)],))?;
    Ok(format!("{cents} cents, as {}", String::from_utf8_lossy(&script.take_output()).trim()))
}

fn main() {
    let engine = engine();
    for (name, source) in RULES {
        match quote(&engine, name, source) {
            Ok(quote) => println!("{name}: {quote}\n"),
            Err(error) => println!("{name} failed ({:?}): {error}\n", error.kind()),
        }
    }
}

#[test]
fn only_the_sound_rule_gives_a_quote() {
    use porkchop::ErrorKind::{Compile, OutOfMemory, Runtime};

    let quotes = RULES.map(|(name, source)| quote(&engine(), name, source).map_err(|error| error.kind()));
    let sound = "450 cents, as every third is free".to_owned();
    assert_eq!(quotes, [Ok(sound), Err(Compile), Err(Runtime), Err(OutOfMemory)]);
    main();
}
