//! The programs of `tests/limits`, on both libraries. Each prints the checks that fail, and then `done`.
//!
//! Each `NAME.c` there is the test `NAME`. It runs in an empty folder, and is given the path of `tests/limits` and an
//! empty second argument. Only a run with another second argument needs a test in this file.

#![cfg(target_os = "linux")]

use capi_tests::{Api, root, run, scratch, target};

fn check(name: &str, argument: &str) {
    let folder = root().join("tests/limits");
    for api in [Api::V1_4, Api::V0_9] {
        let work = scratch();
        let program = work.path().join(name);
        let built = api.library().build_program(&folder.join(name).with_extension("c"), &program);
        built.unwrap_or_else(|complaint| panic!("{complaint}"));
        let output = run(&program, &[&folder.to_string_lossy(), argument], work.path());
        assert!(output == b"done\n", "{name} on {}:\n{}", api.name(), String::from_utf8_lossy(&output));
    }
}

macro_rules! programs {
    ($($name:ident)*) => {$(
        #[test]
        fn $name() {
            check(stringify!($name), "");
        }
    )*};
}

include!(concat!(env!("OUT_DIR"), "/limits.rs"));

/// Only a release build has frames that are small enough.
#[test]
fn smallest_stacks() {
    if target::stage().is_some() {
        check("small_stack", "32");
        check("small_stack", "64");
        check("every_function", "32");
        check("stack_limit", "48");
    } else {
        check("small_stack", "192");
    }
}

#[test]
fn allocation_failures_for_good() {
    check("allocation_failures", "for good");
}
