//! Look-ups that missed their inline cache but still need no foreign code. They fill the caches on the way.
//!
//! Each gives a pointer to the value, which is good until anything else runs, or null if the general path must decide.

use super::machine::peek;
use crate::lower::Instruction;
use crate::lower::instruction::{FieldSite, GlobalSite, Kind, MethodSite, OwnCache, StoreSite};
use crate::object::shapes::KeySource;
use crate::object::{Layout, Object, ObjectHeader};
use crate::value::Raw;
use crate::watch::PIECE_SIZE;
use crate::{Access, Array, Context, Engine, Metamethod, Str, Table, Value};
use std::ptr::{self, NonNull};

/// What a missing member reads as under `@`.
const MISSING: &Raw = &Raw::NULL;

/// A longer chain of 0.9 classes, which may be a loop, is left to the general path.
const WRAPPERS_LOOKED_THROUGH: usize = 16;

impl OwnCache {
    /// Keeps the first shape for good, since most sites see one, and lets the others take turns.
    fn remember(&mut self, layout: Layout, position: usize) {
        let entry = usize::from(self.entries[0].0 != Layout::NONE);
        self.entries[entry] = (layout, (position * size_of::<Raw>()) as u32);
    }
}

/// The position of the site's key in `table`. The instruction's `extra` remembers it for tables without a shape.
#[inline(always)]
unsafe fn own_position(pc: *mut Instruction, table: &Table, name: &Str) -> Option<usize> {
    let keys = table.keys();
    let hint = (*pc).extra as usize;
    let is_name = |key: &Value| key.payload() == name.as_value().payload() && key.as_str().is_some();
    let position = if keys.list.get(hint).is_some_and(is_name) { hint } else { keys.find_name(name)? };
    (*pc).extra = position as i32;
    if table.layout() >= Layout::FIRST_SHAPE {
        (*pc.add(1).cast::<FieldSite>()).own.remember(table.layout(), position);
    }
    Some(position)
}

#[inline(always)]
unsafe fn metaobject_of(object: &Object) -> Option<std::mem::ManuallyDrop<Object>> {
    let pointer = object.header().metaobject.get();
    (!pointer.is_null()).then(|| Object::from_pointer(pointer))
}

/// Reads the constant key of the instruction at `pc` from `owner`.
#[inline(never)]
pub(super) unsafe fn find_member(engine: &Engine, pc: *mut Instruction, owner: &Value) -> *const Raw {
    let name: &Str = peek(&raw const (*pc.add(1).cast::<FieldSite>()).name).cast();
    let missing = if (*pc).is_quiet() { ptr::from_ref(MISSING) } else { ptr::null() };
    let Some(object) = owner.as_object().filter(|object| object.is_builtin()) else {
        return if owner.is_null() { missing } else { find_wrapped(engine, pc, owner, name) };
    };
    if let Some(table) = object.as_table() {
        if let Some(position) = own_position(pc, table, name) {
            return table.slots().slot(position);
        }
    } else {
        let Some(array) = object.as_array().filter(|_| (*pc).kind != Kind::Get(Access::Index)) else {
            return ptr::null();
        };
        match (name.as_bytes(), array.len()) {
            (b"first", 1..) => return array.slots().slot(0),
            (b"last", size @ 1..) => return array.slots().slot(size - 1),
            _ if Array::has_property(name) => return ptr::null(),
            _ => {}
        }
    }

    let Some(metaobject) = metaobject_of(object) else { return missing };
    let Some(found) = engine.inherited(&metaobject, name).filter(|found| !found.has_getindex) else {
        return ptr::null();
    };
    if found.slot.is_null() {
        return missing;
    }
    // Only these layouts prove that the receiver lacks the key.
    if (*pc).kind == Kind::GetMethod && (object.layout() == Layout::ARRAY || object.layout() >= Layout::FIRST_SHAPE) {
        let site = &mut *pc.add(1).cast::<MethodSite>();
        (site.layout, site.interface, site.metaobject) =
            (object.layout(), object.interface_pointer(), metaobject.as_pointer());
        (site.epoch, site.slot) = (engine.caches.inherited_epoch.get(), found.slot);
    }
    found.slot
}

/// The plain dict that a 0.9 `class` wraps, and the class's fallback.
#[inline(always)]
unsafe fn unwrap_class<'a>(owner: &Value) -> Option<(&'a Table, &'a Value)> {
    let wrapper = owner.as_object()?.as_wrapper()?;
    Some((peek(wrapper.data.slot()).as_table()?, peek(wrapper.fallback.slot())))
}

/// Reads the constant key of the instruction at `pc` from a 0.9 `class` whose sources are dicts and other such classes.
#[inline(always)]
unsafe fn find_wrapped(engine: &Engine, pc: *mut Instruction, owner: &Value, name: &Str) -> *const Raw {
    let Some((mut table, fallback)) = unwrap_class(owner) else { return ptr::null() };
    if name.as_value().payload() == engine.name(Metamethod::Super).as_value().payload() {
        return ptr::null();
    }
    let mut next = Some(fallback);
    for _ in 0..WRAPPERS_LOOKED_THROUGH {
        if let Some(slot) = (*pc.add(1).cast::<FieldSite>()).own.slot_in(table) {
            return slot;
        }
        if let Some(position) = own_position(pc, table, name) {
            return table.slots().slot(position);
        }
        (table, next) = match next.map(|source| (source.as_table(), unwrap_class(source))) {
            Some((Some(last), _)) => (last, None),
            Some((_, Some((data, fallback)))) => (data, Some(fallback)),
            _ => break,
        };
    }
    ptr::null()
}

/// `owner` as a plain table whose writes no `__setindex` sees.
#[inline(always)]
pub(super) unsafe fn writable_table<'a>(engine: &Engine, owner: &'a Value) -> Option<&'a Table> {
    let table = owner.as_table().filter(|table| table.is_builtin())?;
    if table.has_metamethods()
        && let Some(metaobject) = metaobject_of(table)
        && engine.inherited(&metaobject, engine.name(Metamethod::SetIndex))?.has_setindex
    {
        return None;
    }
    Some(table)
}

/// Where the instruction at `pc` writes its constant key in `owner`. A missing key is added, with null.
#[inline(never)]
pub(super) unsafe fn place_member(engine: &Engine, pc: *mut Instruction, owner: &Value) -> *mut Raw {
    let site = pc.add(1).cast::<StoreSite>();
    let name: &Str = peek(&raw const (*site).field.name).cast();
    let is_super = || name.as_value().payload() == engine.name(Metamethod::Super).as_value().payload();
    let wrapped = || unwrap_class(owner).filter(|(data, _)| !is_super() && !data.is_frozen()).map(|(data, _)| data);
    let Some(table) = writable_table(engine, owner).or_else(wrapped) else { return ptr::null_mut() };
    if table.has_metamethods() {
        ((*site).metaobject, (*site).epoch) = (table.header().metaobject.get(), engine.caches.inherited_epoch.get());
    }
    if let Some(position) = own_position(pc, table, name) {
        return table.slots().slot(position);
    }
    let before = table.layout();
    if table.append(name.as_value(), Value::NULL, KeySource::Code).is_err() {
        return ptr::null_mut();
    }
    if table.has_permanent_shape() {
        ((*site).before, (*site).after) = (before, Some(NonNull::from(table.keys())));
    }
    table.slots().slot(table.len() - 1)
}

/// Whether a table takes `key` as it is. A long string is left to the general path, which looks for a stop afterwards.
#[inline(always)]
fn is_plain_key(table: &Table, key: &Value) -> bool {
    key.as_str().map_or(table.is_map(), |string| string.len() <= PIECE_SIZE)
}

/// Reads the computed `key` of a table, or the character of a string.
#[inline(never)]
pub(super) unsafe fn find_item(engine: &Engine, owner: &Value, key: &Value, is_quiet: bool) -> Option<Value> {
    if let Some(string) = owner.as_str() {
        return engine.character(*string.get(usize::try_from(key.as_int()?).ok()?)?).ok().map(Value::from);
    }
    let table = owner.as_table().filter(|table| table.is_builtin() && is_plain_key(table, key))?;
    table.get(key).or_else(|| (is_quiet && table.header().metaobject.get().is_null()).then_some(Value::NULL))
}

/// Where the computed `key` of a table is written. A missing key is added, with null.
#[inline(never)]
pub(super) unsafe fn place_item(engine: &Engine, owner: &Value, key: &Value) -> *mut Raw {
    let Some(table) = writable_table(engine, owner).filter(|table| is_plain_key(table, key)) else {
        return ptr::null_mut();
    };
    let added = || table.append(key, Value::NULL, KeySource::Index).ok().map(|()| table.len() - 1);
    table.position(key).or_else(added).map_or(ptr::null_mut(), |position| table.slots().slot(position))
}

/// Where the global of the instruction at `pc` is.
#[inline(never)]
pub(super) unsafe fn find_global(vm: &Context, pc: *mut Instruction) -> *mut Raw {
    let site = &mut *pc.add(1).cast::<GlobalSite>();
    let name: &Str = peek(&raw const site.name).cast();
    let is_watched = |table: &Table| table.has_metamethods() && (*pc).kind == Kind::SetGlobal;
    let globals =
        peek(vm.environment.slot()).as_table().filter(|table| !vm.is_special_global(name) && !is_watched(table));
    let Some((globals, position)) = globals.and_then(|table| Some((table, table.keys().find_name(name)?))) else {
        return ptr::null_mut();
    };
    globals.header().set_flags(ObjectHeader::ENVIRONMENT, true);
    (site.epoch, site.slot) = (vm.engine().caches.globals_epoch.get(), globals.slots().slot(position));
    site.slot
}

/// Whether `object` is known to have no metamethod `which`.
#[inline(always)]
unsafe fn lacks(object: &Object, which: Metamethod) -> bool {
    let engine = object.engine();
    metaobject_of(object).filter(|_| object.has_metamethods()).is_none_or(|metaobject| {
        engine.inherited(&metaobject, engine.name(which)).is_some_and(|found| found.slot.is_null())
    })
}

/// Whether `value` is a built-in object without `__compare`, and so is equal only to itself.
pub(super) fn lacks_compare(value: &Value) -> bool {
    // SAFETY: the object is live.
    value.as_object().is_some_and(|object| object.is_builtin() && unsafe { lacks(object, Metamethod::Compare) })
}

/// Whether `value` converts to true, if no `__tobool` or callback has a say.
#[inline(never)]
pub(super) unsafe fn truth(value: &Value) -> Option<bool> {
    value.plain_truth().or_else(|| {
        let object = value.as_object().filter(|object| object.is_builtin() && lacks(object, Metamethod::ToBool))?;
        Some(crate::object::cursor::size_of_container(object.as_value()) != Some(0))
    })
}
