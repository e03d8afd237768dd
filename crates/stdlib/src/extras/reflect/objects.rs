//! Weak references, frozen containers, access that bypasses metaobjects, and garbage.

use crate::extras::container::{Container, Reached, key_for};
use sgs_vm::native::{AllValid, Parse};
use sgs_vm::{Access, Array, Callbacks, Context, Instance, ObjectType, Reply, Result, Status, Str, Table, Value};
use sgs_vm::{Weak, Wrapper};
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

/// An object's own entries. Those of a `class` object of the 0.9 dialect are in the dict that it wraps.
pub struct Own(Table);

impl Parse for Own {
    const EXPECTED: &'static str = Table::EXPECTED;

    fn parse(vm: &Context, value: Value) -> Option<Self> {
        let wrapped = value.as_object()?.as_wrapper().map(Wrapper::parts).map(|[data, _]| data);
        Table::parse(vm, wrapped.unwrap_or(value)).map(Self)
    }
}

pub fn raw_has(vm: &Context, Own(table): Own, key: Value) -> Result<bool> {
    Ok(table.position(&key_for(vm, &table, key)?).is_some())
}

pub fn raw_get(vm: &Context, Own(table): Own, key: Value) -> Result<Value> {
    Ok(table.get(&key_for(vm, &table, key)?).into())
}

pub fn raw_set(vm: &Context, Own(table): Own, key: Value, value: Value) -> Result<Option<Value>> {
    let key = key_for(vm, &table, key)?;
    vm.check_mutable(&table)?;
    table.set(&key, value)?;
    Ok(vm.stack_item(0))
}

pub fn raw_remove(vm: &Context, Own(table): Own, key: Value) -> Result<Value> {
    let key = key_for(vm, &table, key)?;
    vm.check_mutable(&table)?;
    Ok(table.remove(&key)?.into())
}

/// One level down, the collector spares what the host holds without a root, which is not for a script to have.
pub fn unreachable(vm: &Context) -> Result<Array> {
    Array::from_values(vm.engine(), vm.nested(|| vm.find_garbage())??.iter().cloned())
}
