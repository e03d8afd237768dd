//! Reading and writing members. A failed look-up is silent unless `SGS_CNTL_APILEV` has been lowered.

use crate::prelude::*;
use sgs_ffi::path::{self, BadStep};
use sgs_vm::{Access, Array, Table};

pub(crate) fn access(is_property: c_int) -> Access {
    if is_property != 0 { Access::Property } else { Access::Index }
}

pub(crate) fn get(vm: &Context, owner: &Value, key: &Value, access: Access) -> Option<Value> {
    vm.try_get(owner, key, access, vm.api_level()).ok()
}

pub(crate) fn set(vm: &Context, owner: &Value, key: &Value, value: Value, access: Access) -> Result<SGSBOOL> {
    vm.set(owner, key, value, access, vm.api_level()).map(|()| true.into())
}

/// The table and position of the property `name`, if `owner` is a plain table that has it.
#[inline(always)]
fn own_property(owner: &Value, name: CText) -> Option<(&Table, usize)> {
    let table = owner.as_table().filter(|table| table.is_builtin())?;
    Some((table, table.position_named(name.bytes()?)?))
}

/// The array and position of item `index`, if `owner` is a plain array that has it.
#[inline(always)]
fn own_item(owner: &Value, index: sgs_Int) -> Option<(&Array, usize)> {
    let array = owner.as_array().filter(|array| array.is_builtin())?;
    Some((array, usize::try_from(index).ok().filter(|position| *position < array.len())?))
}

/// Pushes what was `found`, or null. True if there was something.
#[inline]
pub(crate) fn push_found(vm: &Context, found: Option<Value>) -> Result<SGSBOOL> {
    let is_found = found.is_some();
    vm.push(found).map(|()| is_found.into())
}

/// Writes `owner[key]`, or `owner.key` if `is_property`, to `out`, which the caller then owns. Failure writes null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetIndex(
    context: ContextPointer,
    owner: sgs_Variable,
    key: sgs_Variable,
    out: Pointer<sgs_Variable>,
    is_property: c_int,
) -> SGSBOOL {
    context.attempt(|vm| {
        Ok(out.required(vm, "sgs_GetIndex: out")?.receive(get(vm, &owner.value(), &key.value(), access(is_property))))
    })
}

/// Pushes `owner[key]`, or `owner.key` if `is_property`. Failure pushes null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushIndex(
    context: ContextPointer,
    owner: sgs_Variable,
    key: sgs_Variable,
    is_property: c_int,
) -> SGSBOOL {
    context.attempt(|vm| push_found(vm, get(vm, &owner.value(), &key.value(), access(is_property))))
}

/// Sets `owner[key]`, or `owner.key` if `is_property`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetIndex(
    context: ContextPointer,
    owner: sgs_Variable,
    key: sgs_Variable,
    value: sgs_Variable,
    is_property: c_int,
) -> SGSBOOL {
    context.attempt(|vm| set(vm, &owner.value(), &key.value(), value.value(), access(is_property)))
}

/// Pushes `owner.name`. Failure pushes null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushProperty(context: ContextPointer, owner: sgs_Variable, name: CText) -> SGSBOOL {
    context.attempt(|vm| {
        if let Some((table, position)) = own_property(&owner.borrow(), name) {
            return push_found(vm, table.value_at(position));
        }
        let key = name.required(vm, "sgs_PushProperty: name").and_then(|name| vm.name(name));
        push_found(vm, key.ok().and_then(|key| get(vm, &owner.value(), key.as_value(), Access::Property)))
    })
}

/// Sets `owner.name`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetProperty(
    context: ContextPointer,
    owner: sgs_Variable,
    name: CText,
    value: sgs_Variable,
) -> SGSBOOL {
    context.attempt(|vm| {
        if let Some((table, position)) = own_property(&owner.borrow(), name).filter(|own| !own.0.has_metamethods()) {
            return Ok(table.set_at(position, value.value()).into());
        }
        let key = vm.name(name.required(vm, "sgs_SetProperty: name")?)?;
        set(vm, &owner.value(), key.as_value(), value.value(), Access::Property)
    })
}

/// Pushes `owner[index]`. Failure pushes null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushNumIndex(context: ContextPointer, owner: sgs_Variable, index: sgs_Int) -> SGSBOOL {
    context.attempt(|vm| match own_item(&owner.borrow(), index) {
        Some((array, position)) => push_found(vm, array.get(position)),
        None => push_found(vm, get(vm, &owner.value(), &index.into(), Access::Index)),
    })
}

/// Sets `owner[index]`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetNumIndex(
    context: ContextPointer,
    owner: sgs_Variable,
    index: sgs_Int,
    value: sgs_Variable,
) -> SGSBOOL {
    context.attempt(|vm| match own_item(&owner.borrow(), index).filter(|own| !own.0.has_metamethods()) {
        Some((array, position)) => Ok(array.set(position, value.value()).into()),
        None => set(vm, &owner.value(), &index.into(), value.value(), Access::Index),
    })
}

/// Follows a path from `root`, and pushes what is at its end. Failure pushes nothing. Each letter is a step:
///   property  index   its arguments
///   o         i       an sgs_SizeVal
///   p         k       a C string
///   s         n       an sgs_SizeVal, then that many bytes
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn sgs_PushPath(
    context: ContextPointer,
    root: sgs_Variable,
    path: CText,
    _: Ellipsis,
) -> SGSBOOL {
    variadic_entry!(sgs_PushPath_entry)
}

variadic_body!(sgs_PushPath_entry, sgs_PushPath_body => push_path);

/// Stores `value` at the end of a path, as for `sgs_PushPath`. Success also pops the top item, whatever that is.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn sgs_StorePath(
    context: ContextPointer,
    root: sgs_Variable,
    value: sgs_Variable,
    path: CText,
    _: Ellipsis,
) -> SGSBOOL {
    variadic_entry!(sgs_StorePath_entry)
}

variadic_body!(sgs_StorePath_entry, sgs_StorePath_body => store_path);

unsafe extern "C" fn push_path(
    context: ContextPointer,
    root: sgs_Variable,
    path: CText,
    list: VaListPointer,
) -> SGSBOOL {
    context.attempt(|vm| {
        let walk = Walk { vm, function: "sgs_PushPath", list };
        push_found(vm, Some(walk.follow(root.value(), path.required(vm, "sgs_PushPath: path")?)?))
    })
}

unsafe extern "C" fn store_path(
    context: ContextPointer,
    root: sgs_Variable,
    value: sgs_Variable,
    path: CText,
    list: VaListPointer,
) -> SGSBOOL {
    context.attempt(|vm| {
        let (walk, value) = (Walk { vm, function: "sgs_StorePath", list }, value.value());
        let path = path.required(vm, "sgs_StorePath: path")?;
        let (last, steps) = path.split_last().ok_or_else(|| misuse(vm, "sgs_StorePath: expected non-empty path"))?;
        let owner = walk.follow(root.value(), steps)?;
        // The original numbers this one step from 0.
        let (key, access) = walk.step(steps.len(), *last)?;
        set(vm, &owner, &key, value, access).inspect(|_| stack::pop(vm, 1))
    })
}

/// One call of a path function. Its list holds the arguments that the path describes.
struct Walk<'a> {
    vm: &'a Context,
    function: &'static str,
    list: VaListPointer,
}

impl Walk<'_> {
    fn follow(&self, root: Value, path: &[u8]) -> Result<Value> {
        path.iter().zip(1..).try_fold(root, |owner, (letter, number)| {
            let (key, access) = self.step(number, *letter)?;
            get(self.vm, &owner, &key, access).ok_or(Failed)
        })
    }

    fn step(&self, number: usize, letter: u8) -> Result<(Value, Access)> {
        let place = (self.function, ": (pos. ", number, ") ");
        // SAFETY: see the type.
        unsafe { path::step(self.vm, letter, self.list) }.map_err(|fault| match fault {
            BadStep::Unrecognized => misuse(self.vm, (place, "unrecognized character '", [letter], "'")),
            BadStep::NullString => misuse(self.vm, (place, "[", [letter], "] = null string pointer passed")),
            BadStep::OutOfMemory => Failed,
        })
    }
}
