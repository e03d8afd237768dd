//! Weak references. The engine maps the address of each weakly held object to a cell that holds that address, and
//! empties the cell when the object dies.

use super::closure::new_cell;
use super::{Object, ObjectHeader};
use crate::{Result, Table, Value, View};

/// A reference that does not keep its object alive.
#[derive(Clone)]
pub struct Weak(Value);

impl Weak {
    /// A weak reference to `object`.
    pub fn new(object: &Object) -> Result<Self> {
        let engine = object.engine();
        let table = engine.lazy_table(&engine.weak_cells, || Table::map(engine, 0))?;
        let address = Value::pointer(object.as_pointer().cast());
        if let Some(cell) = table.get(&address) {
            return Ok(Self(cell));
        }
        let cell = new_cell(engine, address.clone())?;
        table.set(&address, cell.clone())?;
        object.header().set_flags(ObjectHeader::WEAKLY_HELD, true);
        Ok(Self(cell))
    }

    /// The object, if it is still alive.
    pub fn upgrade(&self) -> Option<Object> {
        let View::Pointer(address) = self.0.as_cell()?.value.get().view() else { return None };
        // SAFETY: the cell is emptied before the object is freed.
        Some(Object::clone(&*unsafe { Object::from_pointer(address.cast()) }))
    }
}

/// Empties the weak references to `object`.
pub(super) fn expire(object: &Object) {
    object.header().set_flags(ObjectHeader::WEAKLY_HELD, false);
    let table = object.engine().weak_cells.get();
    // A map with entries owns its keys, so this cannot run out of memory.
    if let Some(table) = table.as_table()
        && let Ok(Some(cell)) = table.remove(&Value::pointer(object.as_pointer().cast()))
        && let Some(variable) = cell.as_cell()
    {
        variable.value.set(Value::NULL);
    }
}
