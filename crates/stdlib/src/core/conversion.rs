//! Conversions between types. A missing argument counts as null, and extra ones are ignored.

use sgs_vm::native::Native;
use sgs_vm::{Context, Result, Str, Value, native};

/// The functions.
pub static FUNCTIONS: &[Native] = &[
    native!("tobool", tobool).with_direct(|vm, _, arguments| Some(vm.to_bool(plain(arguments)?).into())),
    native!("toint", toint).with_direct(|vm, _, arguments| Some(vm.to_int(plain(arguments)?).into())),
    native!("toreal", toreal).with_direct(|vm, _, arguments| Some(vm.to_real(plain(arguments)?).into())),
    native!("tostring", tostring).with_direct(|vm, _, arguments| Some(vm.to_string(plain(arguments)?).ok()?.into())),
    native!("toptr", toptr),
    native!("parseint", parseint).with_direct(|vm, _, arguments| Some(vm.parse_int(plain(arguments)?).into())),
    native!("parsereal", parsereal).with_direct(|vm, _, arguments| Some(vm.parse_real(plain(arguments)?).into())),
];

/// The first argument, if converting it runs no other code.
#[inline(always)]
fn plain(arguments: &[Value]) -> Option<&Value> {
    arguments.first().filter(|value| value.as_object().is_none())
}

/// `tobool(value)`
pub fn tobool(vm: &Context, value: Option<Value>) -> bool {
    vm.to_bool(&value.unwrap_or_default())
}

/// `toint(value)`
pub fn toint(vm: &Context, value: Option<Value>) -> i64 {
    vm.to_int(&value.unwrap_or_default())
}

/// `toreal(value)`
pub fn toreal(vm: &Context, value: Option<Value>) -> f64 {
    vm.to_real(&value.unwrap_or_default())
}

/// `tostring(value)`
pub fn tostring(vm: &Context, value: Option<Value>) -> Result<Str> {
    vm.to_string(&value.unwrap_or_default())
}

/// `toptr(value)`
pub fn toptr(vm: &Context, value: Option<Value>) -> Value {
    let mut value = value.unwrap_or_default();
    // Equal strings have one address.
    value.publish();
    Value::pointer(vm.to_pointer(&value))
}

/// `parseint(value)`
pub fn parseint(vm: &Context, value: Option<Value>) -> Value {
    vm.parse_int(&value.unwrap_or_default()).into()
}

/// `parsereal(value)`
pub fn parsereal(vm: &Context, value: Option<Value>) -> Value {
    vm.parse_real(&value.unwrap_or_default()).into()
}
