//! The `serialize` callbacks of the built-in objects.
//!
//! The writers walk containers themselves. Their callbacks are for hosts that call them, or copy them into an
//! interface of their own, and give the same bytes. A closure has none, as in the original.

use super::path::Kind;
use super::{Mode, current_mode, write_member, write_object, write_value};
use sgs_vm::{Access, Callback, Context, Object, Reply, Status, callback};

/// The `serialize` callback of arrays.
pub const ARRAY: Callback = callback!(array).function();

/// The `serialize` callback of dicts and maps.
pub const TABLE: Callback = callback!(table).function();

/// The `serialize` callback of events.
pub const EVENT: Callback = callback!(event).function();

fn event(vm: &Context, object: &Object) -> Reply<()> {
    write_value(vm, &vm.to_bool(object.as_value()).into())?;
    write_object(vm, 1, b"event")
}

fn array(vm: &Context, object: &Object) -> Reply<()> {
    let items = object.as_array().ok_or(Status::NOT_SUPPORTED)?.to_list()?;
    if current_mode(vm) == Some(Mode::Graph) {
        write_value(vm, &items.len().into())?;
        write_object(vm, 1, super::constructors::SIZED_ARRAY)?;
        return items
            .iter()
            .enumerate()
            .try_for_each(|(index, item)| write_member(vm, &index.into(), item, Access::Index));
    }
    items.iter().try_for_each(|item| write_value(vm, item))?;
    write_object(vm, items.len(), Kind::Array.constructor())
}

fn table(vm: &Context, object: &Object) -> Reply<()> {
    let table = object.as_table().ok_or(Status::NOT_SUPPORTED)?;
    let constructor = if table.is_map() { Kind::Map } else { Kind::Dict }.constructor();
    if current_mode(vm) == Some(Mode::Graph) {
        write_object(vm, 0, constructor)?;
        return table.entries().try_for_each(|entry| {
            let (key, value) = entry?;
            write_member(vm, &key, &value, Access::Index)
        });
    }
    let mut arguments = 0;
    for entry in table.entries() {
        let (key, value) = entry?;
        write_value(vm, &key)?;
        write_value(vm, &value)?;
        arguments += 2;
    }
    write_object(vm, arguments, constructor)
}
