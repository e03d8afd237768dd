//! The functions that load one kind of code. The 0.9 manual has each of them warn and return false when it fails,
//! where 1.4 mostly returns null.

use crate::core::include;
use sgs_vm::native::Native;
use sgs_vm::{Context, Str, Value, native};

macro_rules! false_on_failure {
    ($name:literal, $load:path) => {
        native!($name, |vm: &Context, name: Str, again: Option<bool>| $load(vm, name, again).unwrap_or(false))
    };
}

pub(super) static FUNCTIONS: &[Native] = &[
    false_on_failure!("include_library", include::include_library),
    false_on_failure!("include_file", include::include_file),
    false_on_failure!("include_shared", include::include_shared),
    native!("import_cfunc", import_cfunc),
];

/// `import_cfunc(path, name)`
fn import_cfunc(vm: &Context, path: Str, name: Str) -> Value {
    include::import_cfunc(vm, path, name).unwrap_or(false.into())
}
