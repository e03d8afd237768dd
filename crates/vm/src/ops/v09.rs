//! Where the operations of the 0.9 dialect differ from those of 1.4. The general operations branch here, and the
//! interpreter's fast paths cover only what the two have in common.
//!
//! There are no metaobjects to walk, but for the one that holds the methods of arrays. A callback's own code reaches
//! the caller. A dict takes any index as text, and an int property as the number of an entry. Maps, which
//! only the `std/` libraries make, are as in 1.4.

use super::dump::Address;
use crate::{
    Access, Array, Buffer, Context, Conversion, Dialect, Frame, Level, Object, ObjectType, Reply, Result, Status,
};
use crate::{Str, Table, Type, Value, View};
use std::cmp::Ordering;
use std::ffi::c_int;

/// The built-in types that the original gives no text of their own.
const NAMELESS: [&[u8]; 3] = [b"array_iterator", b"dict_iterator", b"fmtstream"];

/// Whether `key` is of a type that this kind of access takes.
#[inline(always)]
fn can_name(key: &Value, access: Access) -> bool {
    access == Access::Index || key.as_str().is_some() || key.as_int().is_some()
}

impl Context {
    #[inline(always)]
    pub(crate) fn speaks_v09(&self) -> bool {
        self.engine().dialect() == Dialect::V09
    }

    /// Whether a script frame is the call of a function with `use` variables in 0.9. There such a function is an object
    /// whose callback makes the call, and that native frame shows in backtraces and stops an abort. Here it is not made.
    pub fn is_called_through_object(&self, frame: &Frame) -> bool {
        self.speaks_v09()
            && !frame.is_native()
            && self.callee_of(frame).is_some_and(|callee| callee.as_object().is_some())
    }

    /// Begins the end of the engine. As in the original, the globals go one at a time and in order, so that a
    /// `__destruct` can still call `print`. Only objects have destructors, so the others stay until the last has run.
    pub(crate) fn release_objects_v09(&self) {
        self.truncate_stack(0);
        let Some(globals) = self.globals() else { return };
        for position in 0..globals.len() {
            if globals.value_at(position).is_some_and(|value| value.as_object().is_some()) {
                globals.set_at(position, Value::NULL);
            }
        }
        self.collect_garbage();
    }

    #[inline(never)]
    pub(super) fn get_v09(&self, owner: &Value, key: &Value, access: Access, threshold: Level) -> Reply<Value> {
        let found = match owner.as_object().filter(|object| object.as_closure().is_none()) {
            _ if !can_name(key, access) => Err(Status::INVALID),
            Some(object) => self.get_from_object_v09(object, key, access),
            None => return self.get_built_in_v09(owner, key, access, threshold),
        };
        found.inspect_err(|status| self.report_access_v09(*status, key, access, "read", threshold))
    }

    /// Reads from what has no callbacks, which includes a function with `use` variables.
    #[inline(never)]
    fn get_built_in_v09(&self, owner: &Value, key: &Value, access: Access, threshold: Level) -> Reply<Value> {
        let complain = |text: &dyn crate::Text| {
            self.complain(Level::WARNING, threshold, text);
            Err(Status::NOT_FOUND)
        };
        let found = match (owner.as_str(), access, key.as_str()) {
            (Some(string), Access::Index, _) => return self.get_character(string, key, threshold),
            (None, Access::Index, _) => {
                return complain(&("Cannot index variable of type '", owner.type_of().name(), "'"));
            }
            (_, Access::Property, None) => None,
            (Some(string), Access::Property, Some(name)) => (**name == *b"length").then(|| string.len().into()),
            (None, Access::Property, Some(name)) => (self.engine().services.property)(self, owner, name),
        };
        found.map_or_else(
            || {
                complain(&(
                    "Property '",
                    self.to_whole_string(key)?,
                    "' not found on object of type '",
                    owner.type_of().name(),
                    "'",
                ))
            },
            Ok,
        )
    }

    #[inline(always)]
    fn get_from_object_v09(&self, object: &Object, key: &Value, access: Access) -> Reply<Value> {
        if let Some(table) = object.as_table() {
            if table.is_map() {
                return table.get(key).ok_or(Status::NOT_FOUND);
            }
            return match key.as_int().filter(|_| access == Access::Property) {
                Some(number) => {
                    usize::try_from(number).ok().and_then(|at| table.value_at(at)).ok_or(Status::OUT_OF_BOUNDS)
                }
                None if key.as_str().is_some() => table.get(key).ok_or(Status::NOT_FOUND),
                None => table.get(self.to_whole_string(key)?.as_value()).ok_or(Status::NOT_FOUND),
            };
        }
        if let Some(array) = object.as_array() {
            let method = || {
                array
                    .metaobject()?
                    .as_table()
                    .filter(|_| access == Access::Property)
                    .and_then(|methods| Table::get(methods, key))
            };
            return <Array as ObjectType>::get(array, self, key, access).or_else(|status| method().ok_or(status));
        }
        let getindex = object.interface().getindex.ok_or(Status::NOT_FOUND)?;
        // SAFETY: the callback is the object's own.
        let ask = |vm| unsafe { getindex(vm, object.as_pointer()) };
        self.ask(c_int::from(access == Access::Property), &[key], ask)?.1.ok_or(Status::NOT_FOUND)
    }

    #[inline(never)]
    pub(super) fn set_v09(
        &self,
        owner: &Value,
        key: &Value,
        value: Value,
        access: Access,
        threshold: Level,
    ) -> Reply<()> {
        let written = match owner.as_object() {
            _ if !can_name(key, access) => Err(Status::INVALID),
            Some(object) if object.is_frozen() => {
                self.refuse_change(object, threshold);
                return Err(Status::NOT_SUPPORTED);
            }
            Some(object) if key.as_str().is_none() && object.as_table().is_some_and(|table| !table.is_map()) => {
                self.set_in_dict_v09(object, key, value, access)
            }
            Some(object) if object.interface().setindex.is_some() => self.set_own(object, key, value, access),
            _ => Err(Status::NOT_FOUND),
        };
        written.inspect_err(|status| self.report_access_v09(*status, key, access, "write", threshold))
    }

    /// Writes to a dict under a key that is no string. An int property names the entry of that number if there is one,
    /// and any other key counts as its text.
    #[inline]
    fn set_in_dict_v09(&self, dict: &Object, key: &Value, value: Value, access: Access) -> Reply<()> {
        let number = key.as_int().filter(|_| access == Access::Property).and_then(|int| usize::try_from(int).ok());
        let key = match number.and_then(|number| dict.as_table()?.key_at(number)) {
            Some(name) => name,
            None => self.to_whole_string(key)?.into(),
        };
        self.set_own(dict, &key, value, access)
    }

    #[cold]
    pub(super) fn report_access_v09(&self, status: Status, key: &Value, access: Access, verb: &str, threshold: Level) {
        if Level::WARNING < threshold || !self.would_report(Level::WARNING) {
            return;
        }
        let (noun, missing) = match access {
            Access::Property => ("property", "Property not found"),
            Access::Index => ("index", "Cannot find value by index"),
        };
        match status {
            Status::NOT_FOUND => {
                let Ok(key) = self.to_string(key) else { return };
                self.warn((missing, ": \"", key.as_c_str(), "\""))
            }
            Status::OUT_OF_BOUNDS => self.warn("Index out of bounds"),
            Status::INVALID => self.warn(("Invalid value type used for ", noun, " ", verb)),
            _ => self.warn(("Unknown error on ", noun, " ", verb)),
        };
    }

    /// The order of two values that are not objects, if 1.4 would give another: a bool makes it a comparison of truth,
    /// a function is equal only to itself, and a string makes it a comparison of text even with null.
    #[inline(never)]
    pub(super) fn compare_v09(&self, left: &Value, right: &Value) -> Option<Ordering> {
        let types = [left.type_of(), right.type_of()];
        if types.contains(&Type::Bool) {
            Some(self.to_bool(left).cmp(&self.to_bool(right)))
        } else if types.contains(&Type::Function) || types.contains(&Type::Native) {
            Some(types[0].cmp(&types[1]).then(left.payload().cmp(&right.payload())))
        } else if types.contains(&Type::String) && types.contains(&Type::Null) {
            let text = |value: &Value| value.as_str().map_or(Ordering::Equal, |text| text.as_bytes().cmp(b"null"));
            Some(text(left).then(text(right).reverse()))
        } else {
            None
        }
    }

    /// What `object` converts to as an int or a real, which is null if it does not.
    #[inline(never)]
    pub(super) fn object_as_number_v09(&self, object: &Object, to: Conversion) -> Value {
        let asked = (!object.is_builtin()).then(|| self.ask_to_convert(object, to)).flatten();
        asked.filter(|number| number.as_object().is_none()).unwrap_or_default()
    }

    #[inline(never)]
    pub(super) fn type_name_v09(&self, object: &Object) -> Result<Str> {
        let asked = (!object.is_builtin()).then(|| self.ask_to_convert(object, Conversion::TYPE_NAME)).flatten();
        asked.and_then(|name| name.as_str().cloned()).map_or_else(|| self.name(object.interface_name()), Ok)
    }

    /// The text of an object that has no conversion to it.
    #[inline(never)]
    pub(super) fn text_of_object_v09<'a>(&self, object: &'a Object) -> &'a [u8] {
        let name = self.engine().adapter_of(object).map_or(Some(object.interface_name()), |host| (host.name)(object));
        let is_built_in = self.engine().adapter_of(object).is_none();
        name.filter(|name| !(is_built_in && NAMELESS.contains(name))).unwrap_or(b"object")
    }

    /// Appends the dump of `value`. False, with nothing written, if that is the same as in 1.4.
    pub(super) fn write_dump_v09(&self, out: &mut Buffer, value: &Value, depth: i32) -> Result<bool> {
        match value.view() {
            View::Function(_) => out.write("SGS function")?,
            View::Native(_) => out.write("C function")?,
            View::Object(object) => {
                let adapter = self.engine().adapter_of(object);
                let address = adapter.map_or(value.payload(), |_| object.data().addr() as u64);
                // As in the original, the reference that is being dumped does not count.
                out.write(("object (", Address(address), ") [", object.header().count.get() - 1, "] "))?;
                match self.ask_to_dump(object, depth)? {
                    Some(text) => out.write(text)?,
                    None => out.write(adapter.and_then(|host| (host.name)(object)).unwrap_or(b""))?,
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}
