//! `libsgscript`: the C API of SGScript 1.4.1.
