//! Each library exports the original's symbols and our documented additions, and nothing else, under the original's name.

#![cfg(target_os = "linux")]

use capi_tests::{Api, checked_output, root, target};
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

/// The name that programs will ask for, and the symbols.
type Exports = (String, BTreeSet<String>);

fn last_words<'a>(lines: impl Iterator<Item = &'a str>) -> BTreeSet<String> {
    lines.filter_map(|line| line.split_whitespace().last()).map(str::to_owned).collect()
}

fn exports_of_elf(library: &Path) -> Exports {
    let dynamic = checked_output(Command::new("readelf").arg("-d").arg(library));
    let symbols = checked_output(Command::new("nm").args(["-D", "--defined-only"]).arg(library));
    let name = last_words(dynamic.lines().filter(|line| line.contains("(SONAME)"))).pop_first().unwrap_or_default();
    (name.trim_matches(['[', ']']).to_owned(), last_words(symbols.lines()))
}

fn exports_of_dll(library: &Path) -> Exports {
    let headers = checked_output(Command::new("objdump").arg("-p").arg(library));
    let after = |title| headers.lines().skip_while(move |line| !line.starts_with(title)).skip(1);
    let name = last_words(after("The Export Tables").filter(|line| line.starts_with("Name")).take(1)).pop_first();
    (name.unwrap_or_default(), last_words(after("[Ordinal/Name Pointer] Table").take_while(|line| !line.is_empty())))
}

fn check(api: Api) {
    let list = |kind| fs::read_to_string(root().join(format!("capi-tests/abi/{}-{kind}.txt", api.name()))).unwrap();
    let expected = last_words((list("symbols") + &list("additions")).lines());

    let library = api.library().path();
    let (name, exported) = if target::is_windows() { exports_of_dll(&library) } else { exports_of_elf(&library) };
    let missing: Vec<_> = expected.difference(&exported).collect();
    let extra: Vec<_> = exported.difference(&expected).collect();
    assert!(missing.is_empty() && extra.is_empty(), "missing: {missing:?}\nnot in capi-tests/abi: {extra:?}");
    assert_eq!(name, if target::is_windows() { "sgscript.dll" } else { "libsgscript.so" });
}

#[test]
fn library_1_4() {
    check(Api::V1_4);
}

#[test]
fn library_0_9() {
    check(Api::V0_9);
}
