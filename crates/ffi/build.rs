//! Compiles the C half of `variadic.rs`.

fn main() {
    println!("cargo::rerun-if-changed=c");
    println!("cargo::metadata=include={}/c", env!("CARGO_MANIFEST_DIR"));
    cc::Build::new().file("c/arguments.c").opt_level(2).compile("sgs_arguments");
}
