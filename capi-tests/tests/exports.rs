//! Each library exports the original's symbols and our documented additions, and nothing else.

#![cfg(target_os = "linux")]

use capi_tests::{Api, checked_output, root};
use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

fn check(api: Api) {
    let list = |kind| fs::read_to_string(root().join(format!("capi-tests/abi/{}-{kind}.txt", api.name()))).unwrap();
    let lists = list("symbols") + &list("additions");
    let expected: BTreeSet<&str> = lists.lines().collect();

    let table = checked_output(Command::new("nm").args(["-D", "--defined-only"]).arg(api.library().path()));
    let exported: BTreeSet<&str> = table.lines().filter_map(|line| line.split_whitespace().last()).collect();

    let missing: Vec<_> = expected.difference(&exported).collect();
    let extra: Vec<_> = exported.difference(&expected).collect();
    assert!(missing.is_empty() && extra.is_empty(), "missing: {missing:?}\nnot in capi-tests/abi: {extra:?}");

    let dynamic = checked_output(Command::new("readelf").arg("-d").arg(api.library().path()));
    assert!(dynamic.lines().any(|line| line.contains("(SONAME)") && line.contains("[libsgscript.so]")), "{dynamic}");
}

#[test]
fn library_1_4() {
    check(Api::V1_4);
}

#[test]
fn library_0_9() {
    if Api::V0_9.include().exists() {
        check(Api::V0_9);
    }
}
