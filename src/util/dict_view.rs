//! The data of a dict or map, as the `sgs_VHTable` that it is in the original.
//!
//! No header promises this, but hosts do walk a dict that way. Ours are laid out differently, so `sgs_GetObjectData`
//! gives a read-only copy that owns no counts. Like the original's entries, it is good until the dict changes.

use super::table::{SGS_VHTIDX_EMPTY, sgs_VHTIdx, sgs_VHTVar, sgs_VHTable};
use super::table_storage::hash_of;
use crate::prelude::*;
use sgs_vm::{Engine, Extension, List, Object, ObjectHeader, Table};
use std::cell::{Cell, RefCell};

/// The `var_mem` of a view, by which the functions that change a table know to refuse it.
pub(super) const VIEW_CAPACITY: sgs_VHTIdx = -1;

/// How many dicts have a view at once. The one asked for longest ago gives way, so a host can walk nested dicts.
const MAX_VIEWS: usize = 64;

struct DictView {
    table: sgs_VHTable,
    entries: List<sgs_VHTVar>,
    buckets: List<sgs_VHTIdx>,
    /// Only compared, as the dict may be gone.
    dict: *mut ObjectHeader,
    last_use: u64,
}

struct Views {
    views: [RefCell<DictView>; MAX_VIEWS],
    clock: Cell<u64>,
}

impl Extension for Views {
    fn new(engine: &Engine) -> Self {
        let unused = |_| {
            let (entries, buckets) = (List::new(engine.heap()), List::new(engine.heap()));
            RefCell::new(DictView { table: sgs_VHTable::EMPTY, entries, buckets, dict: ptr::null_mut(), last_use: 0 })
        };
        Self { views: std::array::from_fn(unused), clock: Cell::new(0) }
    }
}

/// What `sgs_GetObjectData` gives for `object`: NULL if a view cannot get its memory.
pub(crate) fn data_of(object: &Object) -> *mut c_void {
    match object.as_table().filter(|_| object.is_builtin()) {
        Some(dict) => view_of(dict).map_or(ptr::null_mut(), <*mut _>::cast),
        None => object.data(),
    }
}

fn view_of(dict: &Table) -> Result<*mut sgs_VHTable> {
    let Views { views, clock } = dict.engine().extension()?;
    let own = views.iter().find(|view| view.borrow().dict == dict.as_pointer());
    let mut view = own.or_else(|| views.iter().min_by_key(|view| view.borrow().last_use)).ok_or(Failed)?.borrow_mut();
    clock.set(clock.get() + 1);
    (view.dict, view.last_use) = (dict.as_pointer(), clock.get());
    view.fill(dict).map(|()| &raw mut view.table)
}

impl DictView {
    fn fill(&mut self, dict: &Table) -> Result<()> {
        self.table = sgs_VHTable::EMPTY;
        self.entries.clear();
        for (position, (key, mut value)) in dict.iter().enumerate() {
            // Publishing may swap a string for an equal one, which the dict must then keep alive.
            value.publish();
            self.entries.push(sgs_VHTVar {
                key: sgs_Variable::lend(&key),
                val: sgs_Variable::lend(&value),
                hash: hash_of(&key),
            })?;
            dict.set_at(position, value);
        }
        let pair_mem = sgs_VHTIdx::try_from(2 * dict.len() + 1).map_err(|_| dict.engine().heap().exhausted())?;
        self.buckets.clear();
        self.buckets.resize(pair_mem as usize, SGS_VHTIDX_EMPTY)?;
        let (pairs, vars, size) = (self.buckets.as_mut_ptr(), self.entries.as_mut_ptr(), dict.len() as sgs_VHTIdx);
        self.table = sgs_VHTable { pairs, vars, pair_mem, var_mem: VIEW_CAPACITY, size, num_rem: 0 };
        (0..size).for_each(|index| self.table.link(index));
        Ok(())
    }
}
