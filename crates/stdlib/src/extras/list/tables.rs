//! Pairs, merging and updating.

use crate::extras::container::{Container, copy_class, key_for};
use sgs_vm::native::Rest;
use sgs_vm::{Array, Context, Result, Table, Value};

pub fn pairs(vm: &Context, container: Container) -> Result<Array> {
    let pairs = Array::with_capacity(vm.engine(), container.len())?;
    for entry in container.entries()? {
        let (key, value) = entry?;
        pairs.push(Array::from_values(vm.engine(), [key, value])?)?;
    }
    Ok(pairs)
}

fn fill(vm: &Context, table: Table, pairs: &Array) -> Result<Table> {
    for (index, pair) in pairs.items().enumerate() {
        let pair = pair?;
        let pair = pair.as_array().filter(|pair| pair.len() == 2).and_then(|pair| pair.get(0).zip(pair.get(1)));
        let (key, value) = pair.ok_or_else(|| vm.warn(("item ", index, " is not an array of a key and a value")))?;
        table.set(&key_for(vm, &table, key)?, value)?;
    }
    Ok(table)
}

pub fn to_dict(vm: &Context, pairs: Array) -> Result<Table> {
    fill(vm, Table::dict(vm.engine(), pairs.len())?, &pairs)
}

pub fn to_map(vm: &Context, pairs: Array) -> Result<Table> {
    fill(vm, Table::map(vm.engine(), pairs.len())?, &pairs)
}

pub fn merge(vm: &Context, first: Table, others: Rest) -> Result<Table> {
    let merged = first.duplicate()?;
    copy_class(&first, &merged);
    update(vm, merged, others)
}

pub fn update(vm: &Context, table: Table, others: Rest) -> Result<Table> {
    // They are gathered first, so that a wrong argument or key changes nothing.
    let mut entries = vm.list();
    for index in others.first..others.first + others.len() {
        for entry in vm.argument::<Table>(index)?.entries() {
            let (key, value) = entry?;
            entries.push((key_for(vm, &table, key)?, value))?;
        }
    }
    vm.check_mutable(&table)?;
    vm.watch()
        .over(entries.iter())
        .try_for_each(|entry| entry.and_then(|(key, value)| table.set(key, value.clone())))?;
    Ok(table)
}

pub fn clear(vm: &Context, container: Container) -> Result<Value> {
    vm.check_mutable(container.object())?;
    container.clear();
    Ok(container.value().clone())
}
