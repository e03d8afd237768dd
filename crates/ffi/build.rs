//! Compiles the C half of `variadic.rs`.

fn main() {
    println!("cargo::rerun-if-changed=c");
    cc::Build::new().file("c/arguments.c").opt_level(2).compile("sgs_arguments");
}
