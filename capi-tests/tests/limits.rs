//! The programs of `tests/limits`, on both libraries. Each prints the checks that fail, and then `done`.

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

programs!(address_space big_input bounds hostile_callbacks restrictions small_stack stops);

/// Only a release build has frames that are small enough.
#[test]
fn smallest_stacks() {
    for size in if target::stage().is_some() { &["32", "64"][..] } else { &["192"] } {
        check("small_stack", size);
    }
}

#[test]
fn allocation_fails_once() {
    check("allocation_failures", "once");
}

#[test]
fn allocation_fails_for_good() {
    check("allocation_failures", "for good");
}
