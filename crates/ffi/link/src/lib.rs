//! What the build scripts of the two C libraries share. As a part of `sgs-ffi` it would make them compile the engine.

use std::env;
use std::path::Path;

/// Compiles the C parts of the package being built into `archive`, and names and lays out its shared
/// library. `workspace` leads from that package to the root of the workspace.
pub fn c_library(archive: &str, workspace: &str) {
    let workspace = Path::new(&env::var_os("CARGO_MANIFEST_DIR").expect("Cargo names the package")).join(workspace);
    let include = workspace.join("crates/ffi/c");
    println!("cargo::rerun-if-changed=src/variadic.c");
    println!("cargo::rerun-if-changed={}", include.display());
    let system = env::var("CARGO_CFG_TARGET_OS").unwrap_or_default();
    let mut build = cc::Build::new();
    build.file("src/variadic.c").include(&include).opt_level(2);
    // See `unwinding.rs` in `sgs-ffi`. Apple's and Microsoft's linkers cannot redirect a symbol.
    let is = |variable, value| env::var(variable).is_ok_and(|actual| actual == value);
    if !is("CARGO_CFG_TARGET_VENDOR", "apple") && !is("CARGO_CFG_TARGET_ENV", "msvc") {
        build.file(include.join("unwinding.c"));
        let prefix = if system == "windows" && is("CARGO_CFG_TARGET_ARCH", "x86") { "_" } else { "" };
        let wrapped = "_Unwind_GetLanguageSpecificData";
        println!("cargo::rustc-link-arg-cdylib=-Wl,--wrap={wrapped},-u,{prefix}__wrap_{wrapped}");
    }
    build.compile(archive);

    // With this name, a native module that asks for the library gets the copy that its host has already loaded.
    match system.as_str() {
        "windows" => {}
        "macos" | "ios" => println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libsgscript.dylib"),
        _ => println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libsgscript.so"),
    }

    // Only the default linkers are known to read this kind of script.
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    let has_own_linker = env::var_os("RUSTC_LINKER").is_some() || flags.contains("link");
    if system == "linux" && !has_own_linker {
        let layout = workspace.join("packaging/layout.ld");
        println!("cargo::rerun-if-changed={}", layout.display());
        println!("cargo::rustc-link-arg-cdylib=-T{}", layout.display());
    }
}
