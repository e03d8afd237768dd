//! Makes an `sgsvm` with a built-in engine stand in for the shared library, where the system's loader allows that.
//!
//! A native module asks for `libsgscript.so`. The loader first looks for that name among the objects that are loaded
//! already, the program included. So with that name, and the C API exported, no second engine comes into the process.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(exports_engine)");
    let is = |variable, value| env::var(variable).is_ok_and(|actual| actual == value);
    let has_glibc = is("CARGO_CFG_TARGET_OS", "linux") && is("CARGO_CFG_TARGET_ENV", "gnu");
    if has_glibc && env::var_os("CARGO_FEATURE_BUILT_IN_ENGINE").is_some() {
        println!("cargo::rustc-cfg=exports_engine");
        println!("cargo::rustc-link-arg-bin=sgsvm=-Wl,--export-dynamic,-soname,libsgscript.so");
    }
}
