//! Weak references, frozen containers, access that bypasses metaobjects, and garbage.

use crate::extras::container::{Container, Reached, key_for};
use sgs_vm::native::AllValid;
use sgs_vm::{Access, Array, Callbacks, Context, Instance, ObjectType, Reply, Result, Status, Str, Table, Value, Weak};
use std::ffi::CStr;

/// What `reflect_weak` gives. Only objects and threads can be part of a cycle, so any other value is simply held.
pub enum Reference {
    Weak(Weak),
    Plain(Value),
}

impl ObjectType for Reference {
    const NAME: &'static CStr = c"weak_reference";
    const CALLBACKS: Callbacks = Callbacks::GET;

    fn get(&self, _: &Context, key: &Value, _: Access) -> Reply<Value> {
        key.as_str().filter(|name| name.as_bytes() == b"value").ok_or(Status::NOT_FOUND)?;
        Ok(match self {
            Self::Weak(weak) => weak.target().into(),
            Self::Plain(value) => value.clone(),
        })
    }
}

pub fn weak(vm: &Context, value: Value) -> Result<Instance<Reference>> {
    let weak = value.as_object().map(Weak::new).or_else(|| value.as_thread().map(|thread| Weak::to_thread(thread)));
    Instance::new(vm.engine(), weak.transpose()?.map_or(Reference::Plain(value), Reference::Weak))
}

pub fn freeze(vm: &Context, root: Container, deep: Option<bool>, _: AllValid) -> Result<Value> {
    let containers = if deep == Some(true) { Reached::from_root(vm, root.value()) } else { Reached::new(vm) }?;
    containers.meet(root.value())?;
    if !containers.iter().all(|container| container.object().can_freeze()) {
        return Err(vm.warn("cannot freeze the globals, or a container that the host has taken over"));
    }
    containers.iter().for_each(|container| container.object().freeze());
    Ok(root.value().clone())
}

pub fn is_frozen(_: &Context, value: Value) -> bool {
    value.as_object().is_some_and(|object| object.is_frozen())
}

pub fn raw_type(vm: &Context, value: Value) -> Result<Str> {
    value.as_object().map_or_else(|| vm.type_name(&value), |object| vm.name(object.interface_name()))
}

pub fn raw_has(vm: &Context, table: Table, key: Value) -> Result<bool> {
    Ok(table.position(&key_for(vm, &table, key)?).is_some())
}

pub fn raw_get(vm: &Context, table: Table, key: Value) -> Result<Value> {
    Ok(table.get(&key_for(vm, &table, key)?).into())
}

pub fn raw_set(vm: &Context, table: Table, key: Value, value: Value) -> Result<Table> {
    let key = key_for(vm, &table, key)?;
    vm.check_mutable(&table)?;
    table.set(&key, value)?;
    Ok(table)
}

pub fn raw_remove(vm: &Context, table: Table, key: Value) -> Result<Value> {
    let key = key_for(vm, &table, key)?;
    vm.check_mutable(&table)?;
    Ok(table.remove(&key)?.into())
}

/// One level down, the collector spares what the host holds without a root, which is not for a script to have.
pub fn unreachable(vm: &Context) -> Result<Array> {
    Array::from_values(vm.engine(), vm.nested(|| vm.find_garbage())??.iter().cloned())
}
