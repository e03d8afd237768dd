//! Weak references. The engine maps the address of each weakly held object or thread to a cell that holds that address, and
//! empties the cell when the object dies. The same table holds the names of symbols that have been replaced.

use super::closure::new_cell;
use super::{Object, ObjectHeader};
use crate::{Context, Engine, Result, Str, Table, Value, View};
use std::ffi::c_void;

/// A reference that does not keep its object alive.
#[derive(Clone)]
pub struct Weak {
    cell: Value,
    is_thread: bool,
}

impl Weak {
    /// A weak reference to `object`.
    pub fn new(object: &Object) -> Result<Self> {
        let cell = Self::cell_for(object.engine(), object.as_pointer().cast())?;
        object.header().set_flags(ObjectHeader::WEAKLY_HELD, true);
        Ok(Self { cell, is_thread: false })
    }

    /// A weak reference to `thread`.
    pub fn to_thread(thread: &Context) -> Result<Self> {
        Ok(Self { cell: Self::cell_for(thread.engine(), thread.as_pointer().cast())?, is_thread: true })
    }

    fn cell_for(engine: &Engine, address: *mut c_void) -> Result<Value> {
        let table = engine.lazy_table(&engine.weak_cells, || Table::map(engine, 0))?;
        let address = Value::pointer(address);
        if let Some(cell) = table.get(&address) {
            return Ok(cell);
        }
        let cell = new_cell(engine, address.clone())?;
        table.set(&address, cell.clone())?;
        Ok(cell)
    }

    /// The object, if it is still alive.
    pub fn upgrade(&self) -> Option<Object> {
        self.target()?.as_object().cloned()
    }

    /// The object or thread, if it is still alive.
    pub fn target(&self) -> Option<Value> {
        let View::Pointer(address) = self.cell.as_cell()?.value.get().view() else { return None };
        // SAFETY: the cell is emptied before its target is freed.
        Some(unsafe {
            if self.is_thread {
                (&*address.cast::<Context>()).into()
            } else {
                (&*Object::from_pointer(address.cast())).into()
            }
        })
    }
}

/// The key under which the table keeps the name of what is at `address`.
fn name_key(address: u64) -> Value {
    (address as i64).into()
}

/// Gives a function, object or thread a `name` that does not keep it alive. False if `value` is of another type.
pub(crate) fn set_name(engine: &Engine, value: &Value, name: &Str) -> Result<bool> {
    if !can_be_named(value) {
        return Ok(false);
    }
    engine.lazy_table(&engine.weak_cells, || Table::map(engine, 0))?.set(&name_key(value.payload()), name)?;
    value.as_object().inspect(|object| object.header().set_flags(ObjectHeader::WEAKLY_HELD, true));
    Ok(true)
}

fn can_be_named(value: &Value) -> bool {
    matches!(value.view(), View::Function(_) | View::Object(_) | View::Thread(_))
}

/// What [`set_name`] has called `value`.
pub(crate) fn name_of(engine: &Engine, value: &Value) -> Option<Value> {
    engine.weak_cells.get().as_table().filter(|_| can_be_named(value))?.get(&name_key(value.payload()))
}

/// Empties the weak references to `object`.
pub(super) fn expire(object: &Object) {
    object.header().set_flags(ObjectHeader::WEAKLY_HELD, false);
    expire_address(object.engine(), object.as_pointer().cast());
}

/// Empties the weak references to whatever is at `address`, and forgets its name.
#[inline(always)]
pub(crate) fn expire_address(engine: &Engine, address: *mut c_void) {
    let table = engine.weak_cells.get();
    if !table.is_null() {
        empty_cell(table, address);
    }
}

#[inline(never)]
fn empty_cell(table: Value, address: *mut c_void) {
    // A map with entries owns its keys, so this cannot run out of memory.
    let Some(table) = table.as_table() else { return };
    let _ = table.remove(&name_key(address.addr() as u64));
    if let Ok(Some(cell)) = table.remove(&Value::pointer(address))
        && let Some(variable) = cell.as_cell()
    {
        variable.value.set(Value::NULL);
    }
}
