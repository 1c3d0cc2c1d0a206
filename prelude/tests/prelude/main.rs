//! The prelude by itself, against simple models and the C library's documented results.

mod input;
mod library;
mod memory;
mod tables;
mod text;

use proptest::test_runner::{Config, RngSeed};

/// Seeded and quick.
fn config() -> Config {
    Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
