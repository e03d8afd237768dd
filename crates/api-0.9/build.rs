//! Compiles the variadic entry points and names the shared library.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=src/variadic.c");
    let include = env::var("DEP_SGS_FFI_INCLUDE").expect("sgs-ffi publishes its include folder");
    cc::Build::new().file("src/variadic.c").include(include).opt_level(2).compile("sgs_variadic09");

    // With this name, a native module that asks for the library gets the copy that its host has already loaded.
    match env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("windows") => {}
        Ok("macos" | "ios") => println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libsgscript.dylib"),
        _ => println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libsgscript.so"),
    }
}
