//! Making and inspecting arrays, dicts and classes.

use crate::core::containers::{self, is_readable};
use crate::core::types::is_map;
use sgs_vm::native::{Arguments, Callable, Dict, End, Native, Rest};
use sgs_vm::{Access, Context, Result, Str, Table, Value, Wrapper, native};

pub(crate) static FUNCTIONS: &[Native] = &[
    native!("array", |vm: &Context, items: Rest| items.to_array(vm)),
    native!("dict", dict),
    native!("class", |vm: &Context, data, fallback, _: End| Wrapper::create(vm.engine(), data, fallback))
        .with_direct(class_directly),
    native!("dict_process", |vm: &Context, Dict(dict), change: Callable| containers::map_process(
        vm,
        dict.into(),
        change
    )),
    native!("isset", isset).with_direct(isset_directly),
    native!("unset", unset).with_direct(containers::unset_directly),
];

/// `dict(key, value, ...)`, which refuses null and functions as keys.
fn dict(vm: &Context, items: Rest) -> Result<Table> {
    if items.len().is_multiple_of(2) {
        for index in vm.watch().over((0..items.len()).step_by(2)) {
            let index = index?;
            vm.set_stack_item(index, vm.argument::<Str>(index)?);
        }
    }
    containers::dict(vm, items)
}

fn class_directly(vm: &Context, _: &Value, arguments: &[Value]) -> Option<Value> {
    let [data, fallback] = arguments else { return None };
    Wrapper::create(vm.engine(), data.clone(), fallback.clone()).ok().map(Value::from)
}

/// `isset(owner, name)`, which reads a property, so it sees the built-in ones.
fn isset(vm: &Context) -> Result<bool> {
    let mut arguments = Arguments::new(vm);
    let owner: Value = arguments.take()?;
    let key = if is_map(&owner) { arguments.take()? } else { Value::from(arguments.take::<Str>()?) };
    arguments.take::<End>()?;
    Ok(is_readable(vm, &owner, &key, Access::Property))
}

fn isset_directly(_: &Context, _: &Value, arguments: &[Value]) -> Option<Value> {
    let [owner, name] = arguments else { return None };
    Some(owner.as_table()?.position(name.as_str()?.as_value()).is_some().into())
}

/// `unset(dict, key)`
fn unset(vm: &Context) -> Result<()> {
    // A map of the `std/` libraries will do too, but the warning names only what this dialect has.
    if !vm.stack_item(0).is_some_and(|table| is_map(&table)) {
        vm.argument::<Dict>(0)?;
    }
    containers::unset(vm)
}
