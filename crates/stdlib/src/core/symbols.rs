//! Symbols: names for the values that serialization refers to instead of writing them out.

use sgs_vm::native::Native;
use sgs_vm::{Context, Result, Str, Value, native};

/// The functions.
pub static FUNCTIONS: &[Native] = &[native!("sym_register", sym_register), native!("sym_get", sym_get)];

/// `sym_register(name, value)`
pub fn sym_register(vm: &Context, name: Str, value: Value) -> Result<()> {
    vm.engine().register_symbol(&vm.name(name.as_c_str().to_bytes())?, &value)
}

/// `sym_get(name_or_value)`
pub fn sym_get(vm: &Context, key: Value) -> Result<Value> {
    vm.engine().symbol(&key)?.ok_or_else(|| vm.warn("symbol not found"))
}
