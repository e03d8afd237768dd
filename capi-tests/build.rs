//! Tells the harness its target, which `cc` needs and Cargo gives only to build scripts, and lists the programs of
//! `tests/limits`, so that each is a test without being named anywhere.

use std::path::Path;
use std::{env, fs};

const PROGRAMS: &str = "../tests/limits";

fn main() {
    println!("cargo::rerun-if-changed={PROGRAMS}");
    println!("cargo::rustc-env=TARGET={}", env::var("TARGET").expect("Cargo sets TARGET"));

    let files = fs::read_dir(PROGRAMS).expect("the folder is readable").flatten();
    let mut names: Vec<_> =
        files.filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".c")?.to_owned())).collect();
    names.sort();
    let list = Path::new(&env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR")).join("limits.rs");
    fs::write(list, format!("programs!({});\n", names.join(" "))).expect("OUT_DIR is writable");
}
