//! Compiles the variadic entry points and names the shared library.

fn main() {
    sgs_link::c_library("sgs_variadic", ".");
}
