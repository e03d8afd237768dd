//! Calling the global functions that saved data names, and filling in what they make.
//!
//! A script can limit what loading may do by swapping those globals, so they are always honoured. While one of the
//! four that make containers is still the standard one, its work is done here without a call.

use super::bytes::{Fault, Loaded};
use super::path::Kind;
use crate::core::{array, containers};
use sgs_vm::{Access, Array, Context, Dialect, ObjectType, Result, Status, Table, Value};

/// The global that mode 2 makes arrays with.
pub(super) const SIZED_ARRAY: &[u8] = b"array_sized";

/// The room in a table whose size the data does not tell: enough for a small record.
pub(super) const TABLE_ROOM: usize = 4;

/// What is known about the globals that make containers, since other code last ran.
#[derive(Default)]
pub(super) struct Constructors {
    standard: [Option<bool>; 4],
}

impl Constructors {
    /// Makes a container, if `name` is a standard function for that and `arguments` are what saving gives it.
    #[inline]
    pub fn build(&mut self, vm: &Context, name: &[u8], arguments: &[Value]) -> Result<Option<Value>> {
        let kind = Kind::from_constructor(name);
        if kind.is_none() && name != SIZED_ARRAY {
            return Ok(None);
        }
        let standard = &mut self.standard[kind.map_or(3, |kind| kind as usize)];
        if !*standard.get_or_insert_with(|| is_standard(vm, name)) {
            return Ok(None);
        }
        let engine = vm.engine();
        let Some(kind) = kind else {
            let [size] = arguments else { return Ok(None) };
            let Some(size) = size.as_int().and_then(|size| i32::try_from(size).ok()).filter(|size| *size >= 0) else {
                return Ok(None);
            };
            let array = Array::with_capacity(engine, size as usize)?;
            return array.resize_watched(size as usize).map(|()| Some(array.into()));
        };
        let (pairs, odd) = arguments.as_chunks();
        let room = if pairs.is_empty() { TABLE_ROOM } else { pairs.len() };
        let table = match kind {
            Kind::Array => return Ok(Some(Array::from_values(engine, arguments.iter().cloned())?.into())),
            Kind::Map if odd.is_empty() => Table::map(engine, room)?,
            Kind::Dict if odd.is_empty() && pairs.iter().all(|[key, _]| key.as_str().is_some()) => {
                Table::dict(engine, room)?
            }
            _ => return Ok(None),
        };
        vm.watch()
            .over(pairs)
            .try_for_each(|pair| pair.and_then(|[key, value]| store(vm, &table, key, value.clone())))?;
        Ok(Some(table.into()))
    }

    /// Calls the global `name`.
    pub fn call<'a>(&mut self, vm: &Context, name: &'a [u8], arguments: &[Value]) -> Loaded<'a, Value> {
        *self = Self::default();
        let function = vm.global(name).filter(|function| !function.is_null()).ok_or(Fault::Constructor(name))?;
        Ok(vm.call(&function, None, arguments)?)
    }

    /// Sets a member of something that was made.
    #[inline]
    pub fn set<'a>(
        &mut self,
        vm: &Context,
        owner: &Value,
        key: &Value,
        value: Value,
        access: Access,
    ) -> Loaded<'a, ()> {
        let object = owner.as_object().ok_or(Fault::Damaged)?;
        if object.is_builtin() && !object.has_metamethods() {
            if let Some(table) = object.as_table() {
                return Ok(store(vm, table, key, value)?);
            } else if let (Some(array), Some(index), Access::Index) = (object.as_array(), key.as_int(), access) {
                let stored = usize::try_from(index).is_ok_and(|index| array.set(index, value));
                return if stored { Ok(()) } else { Err(Fault::Damaged) };
            }
        }
        *self = Self::default();
        // An object may decline a member that an older version of it saved.
        let _ = vm.set(owner, key, value, access, vm.api_level());
        if vm.engine().is_stopping() { Err(Fault::Reported) } else { Ok(()) }
    }
}

/// Whether the global `name` is what the core library made it.
fn is_standard(vm: &Context, name: &[u8]) -> bool {
    let Some(global) = vm.global(name) else { return false };
    let (function, natives, name) = match global.as_table() {
        Some(class) if class.has_metamethods() && name == b"array" => {
            (class.get_named("__call").unwrap_or_default(), array::METHODS, &b"array.__call"[..])
        }
        _ if vm.engine().dialect() == Dialect::V09 => (global, crate::v09::containers::FUNCTIONS, name),
        _ => (global, containers::FUNCTIONS, name),
    };
    natives.iter().any(|native| native.name.as_bytes() == name && native.value().is_identical(&function))
}

/// Sets an entry. Keys that look like the fields of a record are stored as such, so that loaded records share a shape.
#[inline]
pub(super) fn store(vm: &Context, table: &Table, key: &Value, value: Value) -> Result<()> {
    match key.as_str() {
        Some(name) if !table.is_map() && name.last().is_some_and(u8::is_ascii_alphabetic) => {
            table.set_field(name, value)
        }
        _ => match ObjectType::set(table, vm, key, value, Access::Index) {
            Err(Status::INTERRUPTED) => Err(sgs_vm::Failed),
            // A dict drops a key that does not convert to a string.
            _ => Ok(()),
        },
    }
}
