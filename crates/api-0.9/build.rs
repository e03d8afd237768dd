//! Compiles the variadic entry points and names the shared library.

use std::path::Path;
use std::{env, fs};

fn main() {
    sgs_link::c_library("sgs_variadic09", "../..");

    // A DLL would take the name of its crate, where programs ask for the original's.
    let is = |variable, value| env::var(variable).is_ok_and(|actual| actual == value);
    if is("CARGO_CFG_TARGET_OS", "windows") && is("CARGO_CFG_TARGET_ENV", "gnu") {
        let definition = Path::new(&env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR")).join("name.def");
        fs::write(&definition, "LIBRARY sgscript.dll\n").expect("OUT_DIR is writable");
        println!("cargo::rustc-link-arg-cdylib={}", definition.display());
    }
}
