//! The library of the 0.9 dialect.
//!
//! Most of it is the 1.4 library's functions under a shorter list of names. These files hold what 0.9 alone has, and
//! the functions that its manual describes differently. The operators that differ are in the VM.

pub(crate) mod containers;
mod functions;
mod libraries;
mod loading;
mod saving;
mod system;
mod types;

pub use functions::property;
pub use libraries::{BUILT_IN, load_fmt, load_io, load_math, load_string};
pub use system::{DEFAULT_SEARCH_PATH, statistic};
pub(crate) use types::OWN_TYPES;
pub use types::type_flags;

use crate::core::{self, array, random};
use sgs_vm::native::Native;
use sgs_vm::{Context, Failed, Interface, Level, Result};

/// The interface of functions with `use` variables. In this dialect the name `closure` is that of `closure()` objects.
pub static CAPTURING_FUNCTION: Interface = Interface { name: c"sys.closure".as_ptr(), ..crate::interfaces::CLOSURE };

const LEVELS: &[(&str, Level)] =
    &[("SGS_INFO", Level::INFO), ("SGS_WARNING", Level::WARNING), ("SGS_ERROR", Level::ERROR)];

/// The global functions, in the order of the original's `_G`, and then the two that only its manual has.
#[rustfmt::skip]
const FUNCTIONS: &[&str] = &[
    "array", "dict", "class", "closure", "array_filter", "array_process", "dict_filter", "dict_process", "isset",
    "unset", "clone", "get_keys", "get_values", "get_concat", "get_merged", "tobool", "toint", "toreal", "tostring",
    "typeof", "typeid", "typeflags", "is_numeric", "is_callable", "loadtypeflags", "print", "println", "printlns",
    "printvar", "printvar_ext", "read_stdin", "ftime", "rand", "randf", "srand", "pcall", "assert", "eval", "eval_file",
    "compile_sgs", "include_library", "include_file", "include_shared", "import_cfunc", "include", "sys_curfile",
    "sys_curfiledir", "sys_print", "INFO", "WARNING", "ERROR", "sys_abort", "app_abort", "app_exit", "sys_replevel",
    "sys_stat", "errno", "errno_string", "errno_value", "dumpvar", "dumpvar_ext", "gc_collect", "serialize",
    "unserialize", "printvars", "dumpvars",
];

/// This dialect's own functions, which hide those of the same name in 1.4.
static OWN: &[&[Native]] = &[
    containers::FUNCTIONS,
    functions::FUNCTIONS,
    loading::FUNCTIONS,
    saving::FUNCTIONS,
    system::FUNCTIONS,
    types::FUNCTIONS,
];

/// Defines the globals of a fresh engine.
pub fn load(vm: &Context) -> Result<()> {
    let (engine, globals) = (vm.engine(), vm.globals().ok_or(Failed)?);
    globals.reserve(LEVELS.len() + types::BASE_TYPES.len() + FUNCTIONS.len() + ["RAND_MAX", "SGS_PATH"].len())?;
    LEVELS.iter().try_for_each(|(name, level)| vm.set_global(name, level.0))?;
    types::BASE_TYPES.iter().try_for_each(|(name, flags)| vm.set_global(name, *flags))?;
    vm.set_global("RAND_MAX", random::MAX)?;

    let groups = || OWN.iter().chain(core::GROUPS).copied();
    groups().try_for_each(|group| engine.register_natives(group))?;
    for name in FUNCTIONS {
        let native = groups().flatten().find(|native| native.name == *name);
        vm.set_global(name, native.expect("each listed function is in a group").value())?;
    }
    // Here `array` is a function, so its methods go without the `__call` that ends them.
    core::install_array_class(vm, &array::METHODS[..array::METHODS.len() - 1])?;
    vm.set_global("SGS_PATH", vm.string(DEFAULT_SEARCH_PATH.as_bytes())?)
}
