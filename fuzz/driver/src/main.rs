//! Runs the target that `SGS_FUZZ_TARGET` names under libFuzzer, whose panic hook aborts before any guard can catch the
//! panic. If `SGS_FUZZ_CORPUS` names a folder, the target's seeds are written there first.

#![no_main]

use sgs_fuzz::{TARGETS, Target};
use std::sync::LazyLock;
use std::{env, fs, path::Path, process};

static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let name = env::var("SGS_FUZZ_TARGET").unwrap_or_default();
    TARGETS.iter().find(|target| target.name == name).unwrap_or_else(|| {
        eprintln!("The targets are: {}", TARGETS.iter().map(|target| target.name).collect::<Vec<_>>().join(", "));
        process::exit(2)
    })
});

fn write_seeds(target: &Target) {
    let Some(folder) = env::var_os("SGS_FUZZ_CORPUS") else { return };
    for (number, seed) in target.seeds().iter().enumerate() {
        fs::write(Path::new(&folder).join(format!("seed-{number}")), seed).expect("the corpus can be written");
    }
}

libfuzzer_sys::fuzz_target!(init: write_seeds(&TARGET), |input: &[u8]| TARGET.run(input));
