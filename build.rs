//! Compiles the variadic entry points and names the shared library.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=src/variadic.c");
    let include = env::var("DEP_SGS_FFI_INCLUDE").expect("sgs-ffi publishes its include folder");
    cc::Build::new().file("src/variadic.c").include(include).opt_level(2).compile("sgs_variadic");

    // With this name, a native module that asks for the library gets the copy that its host has already loaded.
    match env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("windows") => {}
        Ok("macos" | "ios") => println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libsgscript.dylib"),
        _ => println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libsgscript.so"),
    }

    // Only the default linkers are known to read this kind of script.
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let has_own_linker = env::var_os("RUSTC_LINKER").is_some() || flags.contains("link");
    if env::var("CARGO_CFG_TARGET_OS").as_deref() == Ok("linux") && !has_own_linker {
        let layout = concat!(env!("CARGO_MANIFEST_DIR"), "/packaging/layout.ld");
        println!("cargo::rerun-if-changed={layout}");
        println!("cargo::rustc-link-arg-cdylib=-T{layout}");
    }
}
