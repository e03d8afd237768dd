//! `serialize` and `unserialize`, which have one format here, and warn of each failure.

use crate::serialize;
use sgs_vm::native::{End, Native};
use sgs_vm::{Context, Failed, Result, Status, Str, Table, Value, native};

pub(super) static FUNCTIONS: &[Native] = &[native!("serialize", save), native!("unserialize", load)];

/// `serialize(value)`
fn save(vm: &Context, value: Value, _: End) -> Result<Str> {
    serialize::serialize(vm, &value, serialize::v09::MODE).map_err(|_| vm.warn("failed to serialize"))
}

/// The globals that saved data may call: those of a dict, or the present ones that an array names.
fn allowed_globals(vm: &Context, allowed: &Value) -> Result<Table> {
    if let Some(globals) = allowed.as_table() {
        return Ok(globals.clone());
    }
    let names = allowed.as_array().ok_or_else(|| vm.argument_error(1, false, "array or dict"))?;
    let globals = Table::dict(vm.engine(), names.len())?;
    for name in names.items() {
        let name = vm.to_string(&name?)?;
        vm.global(&name).map_or(Ok(()), |value| globals.set(name.as_value(), value))?;
    }
    Ok(globals)
}

/// `unserialize(data, allowed = _G)`
fn load(vm: &Context, data: Str, allowed: Option<Value>) -> Result<Value> {
    let outer = vm.globals().ok_or(Failed)?;
    let allowed = allowed.map(|allowed| allowed_globals(vm, &allowed)).transpose()?;
    allowed.as_ref().inspect(|globals| vm.set_globals(globals));
    let values = serialize::v09::unserialize(vm, &data);
    if allowed.is_some() {
        vm.set_globals(&outer);
    }
    match values.map(|mut values| values.pop()) {
        Ok(Some(value)) => Ok(value),
        Err(Status::NOT_FOUND) => Err(vm.warn("could not find something (like recreation function)")),
        Ok(None) | Err(_) => Err(vm.warn("error in data")),
    }
}
