//! What arrays, dicts, maps and closures do when they are indexed, converted or dumped, and the interfaces through
//! which C sees that. The standard library adds their `serialize` callbacks.

use super::behavior::{Callbacks, ObjectType, Reply};
use super::cursor::Cursor;
use super::interface::{Conversion, Status};
use super::{Array, Closure, Interface, Object, Table};
use crate::ops::dump::write_indented;
use crate::{Access, Buffer, Context, Result, Value};
use std::ffi::CStr;

/// The interface of arrays.
pub const ARRAY: Interface = Interface::of::<Array>();
/// The interface of dicts.
pub const DICT: Interface = Interface::of::<Table>();
/// The interface of maps.
pub const MAP: Interface = Interface { name: c"map".as_ptr(), ..DICT };
/// The interface of closures.
pub const CLOSURE: Interface = Interface::of::<Closure>();
/// The interface of the iterators of arrays.
pub const ARRAY_ITERATOR: Interface = Interface { name: c"array_iterator".as_ptr(), ..Interface::of::<Cursor>() };
/// The interface of the iterators of dicts and maps.
pub const DICT_ITERATOR: Interface = Interface { name: c"dict_iterator".as_ptr(), ..Interface::of::<Cursor>() };

const CONTAINER: Callbacks =
    Callbacks::HOLDS_VALUES.and(Callbacks::GET).and(Callbacks::SET).and(Callbacks::CONVERT).and(Callbacks::DUMP);

fn finish(vm: &Context, text: &Buffer) -> Reply<Value> {
    Ok(vm.string(text)?.into())
}

/// Appends one line of a dump, indented.
fn write_member(vm: &Context, out: &mut Buffer, label: &[u8], value: &Value, depth: i32) -> Result<()> {
    vm.watch().check()?;
    write_indented(out, b"\n")?;
    write_indented(out, label)?;
    write_indented(out, &vm.dump(value, depth)?)
}

impl Array {
    fn checked_index(&self, vm: &Context, key: &Value) -> Reply<usize> {
        usize::try_from(vm.to_int(key)).ok().filter(|index| *index < self.len()).ok_or_else(|| {
            vm.warn("array index out of bounds");
            Status::OUT_OF_BOUNDS
        })
    }

    /// Whether `name` is a property that an array has of its own.
    pub(crate) fn has_property(name: &[u8]) -> bool {
        matches!(name, b"size" | b"capacity" | b"first" | b"last")
    }
}

impl ObjectType for Array {
    const NAME: &'static CStr = c"array";
    const CALLBACKS: Callbacks = CONTAINER;

    fn within(object: &Object) -> Option<&Self> {
        object.as_array()
    }

    fn mark(&self, _: &Context) {
        // The collector reads the built-in bodies itself, whatever their interface has become.
    }

    fn clear(&self) {
        Array::clear(self);
    }

    fn get(&self, vm: &Context, key: &Value, access: Access) -> Reply<Value> {
        if access == Access::Index {
            return Array::get(self, self.checked_index(vm, key)?).ok_or(Status::OUT_OF_BOUNDS);
        }
        let end = |index, which| {
            Array::get(self, index).unwrap_or_else(|| {
                vm.warn(("array is empty, cannot get ", which, " item"));
                Value::NULL
            })
        };
        match vm.parse_string(key).ok_or(Status::NOT_FOUND)?.as_bytes() {
            b"size" => Ok(self.len().into()),
            b"capacity" => Ok(self.capacity().into()),
            b"first" => Ok(end(0, "first")),
            b"last" => Ok(end(self.len().wrapping_sub(1), "last")),
            _ => Err(Status::NOT_FOUND),
        }
    }

    fn set(&self, vm: &Context, key: &Value, value: Value, access: Access) -> Reply<()> {
        if access == Access::Property {
            return Err(Status::NOT_SUPPORTED);
        }
        Array::set(self, self.checked_index(vm, key)?, value);
        Ok(())
    }

    fn convert(&self, vm: &Context, this: &Object, to: Conversion) -> Reply<Value> {
        match to {
            Conversion::BOOL => Ok((!self.is_empty()).into()),
            Conversion::ITERATOR => Ok(Cursor::over(this)?),
            Conversion::CLONE => {
                let copy = Self::with_capacity(vm.engine(), self.len())?;
                self.iter().try_for_each(|item| copy.push(item))?;
                Ok(copy.into())
            }
            Conversion::STRING => {
                let mut text = vm.buffer();
                text.write("[")?;
                for (index, item) in self.iter().enumerate() {
                    vm.watch().check_after(text.len())?;
                    text.write(if index == 0 { "" } else { "," })?;
                    vm.write_brief(&mut text, &item)?;
                }
                text.write("]")?;
                finish(vm, &text)
            }
            _ => Err(Status::NOT_SUPPORTED),
        }
    }

    fn dump(&self, vm: &Context, depth: i32) -> Reply<Value> {
        let mut text = vm.buffer();
        text.write(("array (", self.len(), ")\n["))?;
        if depth > 0 {
            self.iter().try_for_each(|item| write_member(vm, &mut text, b"", &item, depth))?;
        } else {
            text.write("\n  ...")?;
        }
        text.write("\n]")?;
        finish(vm, &text)
    }
}

impl ObjectType for Table {
    const NAME: &'static CStr = c"dict";
    const CALLBACKS: Callbacks = CONTAINER;

    fn within(object: &Object) -> Option<&Self> {
        object.as_table()
    }

    fn clear(&self) {
        Table::clear(self);
    }

    #[inline]
    fn get(&self, vm: &Context, key: &Value, _: Access) -> Reply<Value> {
        if self.is_map() || key.as_str().is_some() {
            return Table::get(self, key).ok_or(Status::NOT_FOUND);
        }
        vm.parse_string(key).and_then(|key| Table::get(self, key.as_value())).ok_or(Status::NOT_FOUND)
    }

    #[inline]
    fn set(&self, vm: &Context, key: &Value, value: Value, access: Access) -> Reply<()> {
        Ok(match key.as_str() {
            Some(name) if access == Access::Property => self.set_field(name, value),
            None if !self.is_map() => {
                let name = vm.parse_string(key).ok_or(Status::INVALID)?;
                // If the key's `__tostring` has frozen the dict, the warning is all that the script gets.
                Table::set(self, name.as_value(), value)
                    .or_else(|failed| if self.is_frozen() { Ok(()) } else { Err(failed) })
            }
            _ => Table::set(self, key, value),
        }?)
    }

    fn convert(&self, vm: &Context, this: &Object, to: Conversion) -> Reply<Value> {
        match to {
            Conversion::BOOL => Ok((!self.is_empty()).into()),
            Conversion::ITERATOR => Ok(Cursor::over(this)?),
            Conversion::CLONE => Ok(self.duplicate()?.into()),
            Conversion::STRING => {
                let mut text = vm.buffer();
                text.write(if self.is_map() { "[map]{" } else { "{" })?;
                for (position, (key, value)) in self.iter().enumerate() {
                    vm.watch().check_after(text.len())?;
                    text.write(if position == 0 { "" } else { "," })?;
                    vm.write_brief(&mut text, &key)?;
                    text.write("=")?;
                    vm.write_brief(&mut text, &value)?;
                }
                text.write("}")?;
                finish(vm, &text)
            }
            _ => Err(Status::NOT_SUPPORTED),
        }
    }

    fn dump(&self, vm: &Context, depth: i32) -> Reply<Value> {
        let (mut text, mut label) = (vm.buffer(), vm.buffer());
        text.write((if self.is_map() { "map (" } else { "dict (" }, self.len(), ")\n{"))?;
        if depth > 0 {
            for (key, value) in self.iter() {
                label.clear();
                match key.as_str() {
                    Some(name) => crate::ops::dump::write_print_safe(&mut label, name)?,
                    None => label.write(vm.dump(&key, depth)?)?,
                }
                label.write(" = ")?;
                write_member(vm, &mut text, &label, &value, depth)?;
            }
        } else {
            text.write("\n  ...")?;
        }
        text.write("\n}")?;
        finish(vm, &text)
    }
}

impl ObjectType for Closure {
    const NAME: &'static CStr = c"closure";
    const CALLBACKS: Callbacks = Callbacks::HOLDS_VALUES.and(Callbacks::GET).and(Callbacks::DUMP).and(Callbacks::CALL);

    fn within(object: &Object) -> Option<&Self> {
        object.as_closure()
    }

    fn get(&self, vm: &Context, key: &Value, _: Access) -> Reply<Value> {
        let name = key.as_str().ok_or(Status::NOT_FOUND)?;
        (vm.engine().services.property)(vm, self.as_value(), name).ok_or(Status::NOT_FOUND)
    }

    fn dump(&self, vm: &Context, depth: i32) -> Reply<Value> {
        let (mut text, mut label) = (vm.buffer(), vm.buffer());
        text.write((self.interface_name(), "\n{"))?;
        write_member(vm, &mut text, b"func: ", self.function().as_value(), depth)?;
        for (number, (variable, sharers)) in self.captured().enumerate() {
            label.clear();
            label.write(("#", number, " (rc=", sharers, "): "))?;
            write_member(vm, &mut text, &label, &variable.get(), depth)?;
        }
        text.write("\n}")?;
        finish(vm, &text)
    }

    /// Reached only by a host that calls the callback itself. The engine enters a closure like any script function.
    fn call(&self, vm: &Context) -> Reply<usize> {
        Ok(vm.forward_to_closure(self)?)
    }
}
