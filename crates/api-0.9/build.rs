//! Compiles the variadic entry points and names the shared library.

use std::path::Path;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=src/variadic.c");
    let include = env::var("DEP_SGS_FFI_INCLUDE").expect("sgs-ffi publishes its include folder");
    cc::Build::new().file("src/variadic.c").include(include).opt_level(2).compile("sgs_variadic09");

    // With this name, a native module that asks for the library gets the copy that its host has already loaded.
    match env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("windows") if env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|linker| linker == "gnu") => {
            let definition = Path::new(&env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR")).join("name.def");
            fs::write(&definition, "LIBRARY sgscript.dll\n").expect("OUT_DIR is writable");
            println!("cargo::rustc-link-arg-cdylib={}", definition.display());
        }
        Ok("windows") => {}
        Ok("macos" | "ios") => println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libsgscript.dylib"),
        _ => println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libsgscript.so"),
    }

    // Only the default linkers are known to read this kind of script.
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let has_own_linker = env::var_os("RUSTC_LINKER").is_some() || flags.contains("link");
    if env::var("CARGO_CFG_TARGET_OS").as_deref() == Ok("linux") && !has_own_linker {
        let layout = concat!(env!("CARGO_MANIFEST_DIR"), "/../../packaging/layout.ld");
        println!("cargo::rerun-if-changed={layout}");
        println!("cargo::rustc-link-arg-cdylib=-T{layout}");
    }
}
