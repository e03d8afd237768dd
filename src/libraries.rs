//! Loading the built-in libraries without `include`.

use crate::prelude::*;

/// Defines the globals of the `fmt` library.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_LoadLib_Fmt(context: ContextPointer) {
    context.attempt(sgs_stdlib::fmt::load);
}

/// Defines the globals of the `io` library.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_LoadLib_IO(context: ContextPointer) {
    context.attempt(sgs_stdlib::io::load);
}

/// Defines the globals of the `math` library.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_LoadLib_Math(context: ContextPointer) {
    context.attempt(sgs_stdlib::math::load);
}

/// Defines the globals of the `os` library.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_LoadLib_OS(context: ContextPointer) {
    context.attempt(sgs_stdlib::os::load);
}

/// Defines the globals of the `re` library.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_LoadLib_RE(context: ContextPointer) {
    context.attempt(sgs_stdlib::re::load);
}

/// Defines the globals of the `string` library.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_LoadLib_String(context: ContextPointer) {
    context.attempt(sgs_stdlib::string::load);
}
