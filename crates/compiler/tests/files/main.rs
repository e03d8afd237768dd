//! Tests of the verifier, the bytecode files and the listing.

mod current;
mod original;
mod sample;
mod verify;

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run, and no file of failures.
fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(141), failure_persistence: None, ..Config::default() }
}
