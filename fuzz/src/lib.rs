//! The fuzz targets. `README.md` says how to run them.
//!
//! A target takes any bytes, and panics if the library misbehaves on them. Nothing here depends on the fuzzer, so that
//! an ordinary test can run every seed and every past finding.

mod code;
mod data;
mod library;
mod program;
mod sandbox;
mod seal;
mod seeds;
mod text;

pub use sandbox::{Sandbox, Settings};

use sgs_stdlib::serialize::{Mode, v09};
use sgs_vm::Dialect;

/// One of the library's parsers, with whatever is done to what it accepts.
pub struct Target {
    /// What `fuzz/run` calls it, and its folder in `findings/`.
    pub name: &'static str,
    body: fn(Settings, &[u8]),
    seeds: fn() -> Vec<Vec<u8>>,
}

const STREAM: Mode = Mode::Stream(Dialect::V14);

/// Every target.
pub const TARGETS: &[Target] = &[
    Target { name: "source", body: code::source, seeds: seeds::sources },
    Target { name: "bytecode", body: code::bytecode, seeds: seeds::bytecode },
    Target { name: "bytecode-1.4.1", body: code::original_bytecode, seeds: seeds::original_bytecode },
    Target { name: "instructions", body: program::instructions, seeds: seeds::noise },
    Target { name: "library", body: library::calls, seeds: seeds::noise },
    Target { name: "mode-1", body: |with, input| data::saved(with, input, STREAM), seeds: || seeds::saved(STREAM) },
    Target {
        name: "mode-2",
        body: |with, input| data::saved(with, input, Mode::Graph),
        seeds: || seeds::saved(Mode::Graph),
    },
    Target {
        name: "sgson",
        body: |with, input| data::saved(with, input, Mode::Text),
        seeds: || seeds::saved(Mode::Text),
    },
    Target {
        name: "data-0.9",
        body: |with, input| data::saved(with, input, v09::MODE),
        seeds: || seeds::saved(v09::MODE),
    },
    Target { name: "pickle", body: data::pickle, seeds: seeds::pickles },
    Target { name: "pattern", body: text::pattern, seeds: seeds::patterns },
    Target { name: "format", body: text::format, seeds: seeds::formats },
];

impl Target {
    /// Runs `input`, whose first byte is its [`Settings`].
    pub fn run(&self, input: &[u8]) {
        if let Some((&settings, rest)) = input.split_first() {
            (self.body)(Settings::new(settings, rest), rest);
        }
    }

    /// Inputs to start from.
    pub fn seeds(&self) -> Vec<Vec<u8>> {
        (self.seeds)()
    }
}
