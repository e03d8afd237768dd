//! Reading and writing members: `object[key]` and `object.key`.
//!
//! A read asks the object, then its `__getindex`, and then its metaobject in the same way. A write asks `__setindex`,
//! and then the object. Each takes a `threshold` below which its own complaints are dropped, since look-ups from C are
//! silent. What a callback reports is never dropped.

use crate::limits::FREE_METAOBJECT_LINKS;
use crate::{Access, Array, Context, Failed, Level, Metamethod, Object, ObjectType, Reply, Result, Status, Str, Table};
use crate::{Value, View};
use std::ffi::c_int;

fn noun(access: Access, capital: bool) -> &'static str {
    match (access, capital) {
        (Access::Index, false) => "index",
        (Access::Index, true) => "Index",
        (Access::Property, false) => "property",
        (Access::Property, true) => "Property",
    }
}

impl Context {
    /// Reads a member as a script does: null, after a warning, if there is none.
    pub fn get(&self, owner: &Value, key: &Value, access: Access) -> Value {
        self.try_get(owner, key, access, Level::ALL).unwrap_or_default()
    }

    /// [`Self::get`] for an object that the host made, and a key that suits `access`.
    #[inline(always)]
    pub(crate) fn get_from_host(&self, object: &Object, key: &Value, access: Access) -> Value {
        let Some(getindex) = object.interface().getindex else { return self.get(object.as_value(), key, access) };
        // SAFETY: the callback is the object's own.
        let ask = |vm| unsafe { getindex(vm, object.as_pointer()) };
        match self.ask(c_int::from(access == Access::Property), &[key], ask) {
            Ok((_, Some(value))) => value,
            refusal if self.speaks_v09() => {
                self.report_access_v09(refusal.err().unwrap_or(Status::NOT_FOUND), key, access, "read", Level::ALL);
                Value::NULL
            }
            _ => self.get_inherited(object, key, access, Level::ALL, Status::NOT_FOUND).unwrap_or_default(),
        }
    }

    /// [`Self::set`] for the same.
    #[inline(always)]
    pub(crate) fn set_on_host(&self, object: &Object, key: &Value, value: Value, access: Access) {
        let Some(setindex) = object.interface().setindex.filter(|_| !object.has_metamethods()) else {
            return self.set(object.as_value(), key, value, access, Level::ALL).unwrap_or_default();
        };
        match self.ask_to_set(setindex, object, (key, value), access) {
            Ok(()) => {}
            Err(status) if self.speaks_v09() => self.report_access_v09(status, key, access, "write", Level::ALL),
            Err(status) => self.report_access(status, key, access, true, Level::ALL),
        }
    }

    /// Reads a member, and says why if it cannot.
    pub fn try_get(&self, owner: &Value, key: &Value, access: Access, threshold: Level) -> Reply<Value> {
        if self.speaks_v09() {
            return self.get_v09(owner, key, access, threshold);
        }
        match (owner.view(), access) {
            (View::Object(object), _) => self.get_from_object(object, key, access, threshold),
            (View::String(string), Access::Index) => self.get_character(string, key, threshold),
            (_, Access::Index) => Err(self.cannot_index(owner, threshold)),
            (_, Access::Property) => self.get_builtin_property(owner, key, threshold),
        }
    }

    fn cannot_index(&self, owner: &Value, threshold: Level) -> Status {
        self.complain(Level::WARNING, threshold, ("Cannot index variable of type '", owner.type_of().name(), "'"));
        Status::NOT_SUPPORTED
    }

    pub(super) fn get_character(&self, string: &Str, key: &Value, threshold: Level) -> Reply<Value> {
        let is_address = matches!(key.view(), View::Pointer(_) | View::Thread(_));
        let Some(index) = self.parse_int(key).filter(|_| !is_address) else {
            self.complain(Level::WARNING, threshold, "Expected integer as string index");
            return Err(Status::INVALID);
        };
        let from_start = if index < 0 { index + string.len() as i64 } else { index };
        let Some(byte) = usize::try_from(from_start).ok().and_then(|index| string.get(index)) else {
            self.complain(Level::WARNING, threshold, "String index out of bounds");
            return Err(Status::OUT_OF_BOUNDS);
        };
        Ok(self.engine().character(*byte)?.into())
    }

    fn get_builtin_property(&self, owner: &Value, key: &Value, threshold: Level) -> Reply<Value> {
        let owner_type = owner.type_of().name();
        if let Some(name) = key.as_str() {
            let found = match owner.view() {
                View::String(string) => (**name == *b"length").then(|| string.len().into()),
                _ => (self.engine().services.property)(self, owner, name),
            };
            if let Some(value) = found {
                return Ok(value);
            }
            let text = ("Property '", name, "' not found on object of type '", owner_type, "'");
            self.complain(Level::WARNING, threshold, text);
        }
        let text = ("Property of type '", key.type_of().name(), "' not found on object of type '", owner_type, "'");
        self.complain(Level::WARNING, threshold, text);
        Err(Status::NOT_FOUND)
    }

    /// Asks only the object itself.
    #[inline]
    fn get_own(&self, object: &Object, key: &Value, access: Access) -> Reply<Value> {
        if object.is_builtin() {
            if let Some(table) = object.as_table() {
                return <Table as ObjectType>::get(table, self, key, access);
            } else if let Some(array) = object.as_array() {
                return <Array as ObjectType>::get(array, self, key, access);
            }
        }
        let getindex = object.interface().getindex.ok_or(Status::NOT_SUPPORTED)?;
        // SAFETY: the callback is the object's own.
        let ask = |vm| unsafe { getindex(vm, object.as_pointer()) };
        let found = self.ask(c_int::from(access == Access::Property), &[key], ask);
        found.ok().and_then(|(_, value)| value).ok_or(Status::NOT_FOUND)
    }

    fn get_from_object(&self, object: &Object, key: &Value, access: Access, threshold: Level) -> Reply<Value> {
        // Unlike its callback, the engine's own reading of an array is silent when the look-up is.
        if threshold > Level::WARNING
            && access == Access::Index
            && let Some(array) = object.as_array().filter(|array| array.is_builtin())
        {
            let index = usize::try_from(self.to_int(key)).ok();
            return index.and_then(|index| array.get(index)).ok_or(Status::OUT_OF_BOUNDS);
        }
        self.get_own(object, key, access).or_else(|status| self.get_inherited(object, key, access, threshold, status))
    }

    /// Goes on with a read that the object itself has refused with `status`.
    #[inline(never)]
    fn get_inherited(
        &self,
        object: &Object,
        key: &Value,
        access: Access,
        threshold: Level,
        mut status: Status,
    ) -> Reply<Value> {
        let mut heir = object.clone();
        for (distance, link) in object.lineage().enumerate().skip(1) {
            if status == Status::OUT_OF_BOUNDS {
                break;
            } else if distance > FREE_METAOBJECT_LINKS {
                self.engine().step()?;
            }
            if let Some(value) = self.call_metamethod(heir.as_value(), Metamethod::GetIndex, std::slice::from_ref(key))
            {
                return Ok(value);
            }
            match self.get_own(&link, key, access) {
                Ok(value) => return Ok(value),
                Err(next) => status = next,
            }
            heir = link;
        }
        if status == Status::NOT_SUPPORTED {
            return match access {
                Access::Index => Err(self.cannot_index(object.as_value(), threshold)),
                Access::Property => self.get_builtin_property(object.as_value(), key, threshold),
            };
        }
        self.report_access(status, key, access, false, threshold);
        Err(status)
    }

    /// The metamethod `name` of `object` or its metaobjects, without `__getindex` and without messages.
    pub(crate) fn member_without_metamethods(&self, object: &Object, name: &Str) -> Option<Value> {
        self.find_member(object, name, Access::Index)
    }

    /// The same for any member. `access` is what the callbacks of a host's objects are told.
    #[inline]
    pub(super) fn find_member(&self, object: &Object, name: &Str, access: Access) -> Option<Value> {
        match self.engine().inherited(object, name) {
            // SAFETY: the slot is valid until other code runs.
            Some(found) => (!found.slot.is_null()).then(|| unsafe { (*found.slot).share() }),
            None => object.lineage().find_map(|link| {
                // An array would take the name for the index 0.
                let access = if link.as_array().is_some() && link.is_builtin() { Access::Property } else { access };
                self.get_own(&link, name.as_value(), access).ok()
            }),
        }
    }

    /// Writes a member as a script does. Messages below `threshold` are dropped.
    pub fn set(&self, owner: &Value, key: &Value, value: Value, access: Access, threshold: Level) -> Result<()> {
        self.try_set(owner, key, value, access, threshold).map_err(|_| Failed)
    }

    /// Like [`Self::set`], but it says why it failed.
    pub fn try_set(&self, owner: &Value, key: &Value, value: Value, access: Access, threshold: Level) -> Reply<()> {
        if self.speaks_v09() {
            return self.set_v09(owner, key, value, access, threshold);
        }
        let written = match owner.as_object() {
            Some(object) if object.is_frozen() => {
                self.refuse_change(object, threshold);
                return Err(Status::NOT_SUPPORTED);
            }
            _ if access == Access::Property && key.as_str().is_none() && key.as_int().is_none() => Err(Status::INVALID),
            Some(object) if self.is_write_intercepted(object, key, &value) => Ok(()),
            Some(object) => self.set_own(object, key, value, access),
            None => Err(Status::NOT_SUPPORTED),
        };
        written.inspect_err(|status| self.report_access(*status, key, access, true, threshold))
    }

    #[inline]
    fn is_write_intercepted(&self, object: &Object, key: &Value, value: &Value) -> bool {
        let busy = &object.header().in_setindex;
        if !object.has_metamethods() || busy.replace(1) != 0 {
            return false;
        }
        let verdict = self.call_metamethod(object.as_value(), Metamethod::SetIndex, &[key.clone(), value.clone()]);
        busy.set(0);
        verdict.is_some_and(|verdict| self.to_bool(&verdict))
    }

    #[inline]
    pub(super) fn set_own(&self, object: &Object, key: &Value, value: Value, access: Access) -> Reply<()> {
        if object.is_builtin() {
            if let Some(table) = object.as_table() {
                return <Table as ObjectType>::set(table, self, key, value, access);
            } else if let Some(array) = object.as_array() {
                return <Array as ObjectType>::set(array, self, key, value, access);
            }
        }
        let setindex = object.interface().setindex.ok_or(Status::NOT_SUPPORTED)?;
        self.ask_to_set(setindex, object, (key, value), access)
    }

    #[cold]
    fn report_access(&self, status: Status, key: &Value, access: Access, is_write: bool, threshold: Level) {
        let level = if status == Status::INTERRUPTED { Level::ERROR } else { Level::WARNING };
        if level < threshold || !self.would_report(level) {
            return;
        }
        let (lower, upper, verb) = (noun(access, false), noun(access, true), if is_write { "write" } else { "read" });
        match status {
            Status::NOT_FOUND => {
                let Ok(key) = self.to_string(key) else { return };
                let text = match (access, is_write) {
                    (Access::Property, false) => "Readable property not found",
                    (Access::Property, true) => "Writable property not found",
                    (Access::Index, false) => "Cannot find readable value by index",
                    (Access::Index, true) => "Cannot find writable value by index",
                };
                self.warn((text, ": \"", key.as_c_str(), "\""))
            }
            Status::OUT_OF_BOUNDS => self.warn("Index out of bounds"),
            Status::INVALID => self.warn(("Invalid value type used for ", lower, " ", verb)),
            Status::INTERRUPTED => {
                self.error((upper, " ", verb, " process interrupted, possibly by infinite recursion"))
            }
            Status::NOT_SUPPORTED => {
                self.warn((upper, " ", verb, " operation not supported on the given variable type"))
            }
            _ => self.warn(("Unknown error on ", lower, " ", verb)),
        };
    }
}
