//! Reading and writing properties, indexed items and globals.
//!
//! As in the original, a read by index or path reports nothing, and a write reports what a script's would. A function
//! that fails leaves the stack alone, except for `sgs_PushProperty` and `sgs_StorePath`.

use crate::host_object;
use crate::prelude::*;
use sgs_ffi::path::{self, BadStep};
use sgs_ffi::variadic::{Ellipsis, VaListPointer};
use sgs_ffi::{variadic_body, variadic_entry};
use sgs_vm::{Access, Level};

fn access(is_property: c_int) -> Access {
    if is_property != 0 { Access::Property } else { Access::Index }
}

fn read(vm: &Context, owner: &Value, key: &Value, access: Access) -> Reply<Value> {
    vm.silently(|| vm.try_get(owner, key, access, Level::NONE))
}

fn push_member(vm: &Context, owner: &Value, key: &Value, access: Access) -> Reply<()> {
    Ok(vm.push(read(vm, owner, key, access)?)?)
}

fn is_hosts(owner: &Value) -> bool {
    owner.as_object().and_then(host_object::header).is_some()
}

#[inline(always)]
fn write(vm: &Context, owner: &Value, key: &Value, value: Value, access: Access) -> Reply<()> {
    // An array has no writable property. Scripts see that as an unknown error, but the manual promises C this code.
    let is_missing = || !is_hosts(owner) && !owner.as_object().is_some_and(|object| object.is_frozen());
    vm.try_set(owner, key, value, access, Level::ALL)
        .map_err(|status| if status == Status::NOT_SUPPORTED && is_missing() { Status::NOT_FOUND } else { status })
}

fn store_member(vm: &Context, owner: &Value, key: &Value, access: Access) -> Reply<()> {
    write(vm, owner, key, vm.top()?, access)?;
    vm.pop();
    Ok(())
}

/// Reads or writes a member by way of `reach`, under the manual's rule that a key is a string or an int. The engine
/// checks that only for properties. A host's object or a map may take an index of any type, so those are asked first.
#[inline(always)]
fn with_any_key(
    vm: &Context,
    owner: &Value,
    key: &Value,
    access: Access,
    reach: impl FnOnce(&Context, &Value, &Value, Access) -> Reply<()>,
) -> Reply<()> {
    let is_odd = access == Access::Index && key.as_int().is_none() && key.as_str().is_none();
    if is_odd && !is_hosts(owner) && !owner.as_table().is_some_and(|table| table.is_map()) {
        return Err(Status::INVALID);
    }
    reach(vm, owner, key, access)
        .map_err(|status| if status == Status::NOT_FOUND && is_odd { Status::INVALID } else { status })
}

/// Replaces the top item with its property `name`, or with null if that fails. `SGS_EINPROC` if the frame is empty,
/// `SGS_ENOTFND` if there is no such property, or an object's own code.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushProperty(context: ContextPointer, name: CText) -> SGSRESULT {
    context.code(|vm| {
        let (owner, name) = (vm.top()?, vm.name(name.text()?)?);
        let found = vm.try_get(&owner, name.as_value(), Access::Property, Level::ALL);
        let status = found.as_ref().map(drop).map_err(|status| *status);
        vm.set_stack_item(vm.position(-1)?, found.ok());
        status
    })
}

/// Pops the top item into the property `name` of the item at `owner`. Fails as `sgs_StoreIndexExt` does.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_StoreProperty(context: ContextPointer, owner: c_int, name: CText) -> SGSRESULT {
    context.code(|vm| store_member(vm, &vm.item(owner)?, vm.name(name.text()?)?.as_value(), Access::Property))
}

/// Pushes `owner[key]`. Fails as `sgs_PushIndexExt` does.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushNumIndex(context: ContextPointer, owner: c_int, key: sgs_Int) -> SGSRESULT {
    context.code(|vm| push_member(vm, &vm.item(owner)?, &key.into(), Access::Index))
}

/// Pops the top item into `owner[key]`. Fails as `sgs_StoreIndexExt` does.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_StoreNumIndex(context: ContextPointer, owner: c_int, key: sgs_Int) -> SGSRESULT {
    context.code(|vm| store_member(vm, &vm.item(owner)?, &key.into(), Access::Index))
}

/// Pushes a member of the item at `owner`, named by the item at `key`. `SGS_EBOUNDS` for a wrong stack index or array
/// index, `SGS_ENOTFND` if there is no such member, or an object's own code. `SGS_EINVAL` for a key that is neither a
/// string nor an int, unless a host's object takes it as an index.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushIndexExt(context: ContextPointer, owner: c_int, key: c_int, is_property: c_int) -> SGSRESULT {
    context.code(|vm| with_any_key(vm, &vm.item(owner)?, &vm.item(key)?, access(is_property), push_member))
}

/// Pops the top item into a member of the item at `owner`, named by the item at `key`. It has the codes of
/// `sgs_PushIndexExt`, and pops only on success.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_StoreIndexExt(
    context: ContextPointer,
    owner: c_int,
    key: c_int,
    is_property: c_int,
) -> SGSRESULT {
    context.code(|vm| with_any_key(vm, &vm.item(owner)?, &vm.item(key)?, access(is_property), store_member))
}

/// Pushes `owner[key]`. Fails as `sgs_PushIndexExt` does.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushIndexP(context: ContextPointer, owner: VariablePointer, key: VariablePointer) -> SGSRESULT {
    context.code(|vm| with_any_key(vm, &owner.get()?, &key.get()?, Access::Index, push_member))
}

/// Pops the top item into `owner[key]`. `SGS_EINPROC` if the frame is empty, or as `sgs_StoreIndexExt`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_StoreIndexP(context: ContextPointer, owner: VariablePointer, key: VariablePointer) -> SGSRESULT {
    context.code(|vm| {
        vm.position(-1).map_err(|_| Status::INTERRUPTED)?;
        with_any_key(vm, &owner.get()?, &key.get()?, Access::Index, store_member)
    })
}

/// Pushes the global `name`. Fails with `SGS_ENOTFND`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_PushGlobal(context: ContextPointer, name: CText) -> SGSRESULT {
    context.code(|vm| Ok(vm.push(vm.global(name.text()?).ok_or(Status::NOT_FOUND)?)?))
}

/// Sets a global without a message. Only `_G` can refuse a value.
pub(crate) fn write_global(vm: &Context, name: &[u8], value: Value) -> Reply<()> {
    let refusal = |_| if vm.engine().is_stopping() { Status::INTERRUPTED } else { Status::NOT_SUPPORTED };
    vm.write_global(&vm.name(name)?, value, Level::NONE).map_err(refusal)
}

/// Pops the top item into the global `name`. `SGS_EINPROC` if the frame is empty, and `SGS_ENOTSUP` if the name is
/// `_G` and the item is no dict.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_StoreGlobal(context: ContextPointer, name: CText) -> SGSRESULT {
    context.code(|vm| {
        write_global(vm, name.text()?, vm.top()?)?;
        vm.pop();
        Ok(())
    })
}

/// The key that one letter of a path stands for.
///
/// # Safety
/// The next arguments in `list` are those of `letter`.
unsafe fn path_step(vm: &Context, letter: u8, list: VaListPointer) -> Reply<(Value, Access)> {
    // SAFETY: the caller's promise.
    unsafe { path::step(vm, letter, list) }.map_err(|bad| match bad {
        BadStep::OutOfMemory => Status::INTERRUPTED,
        BadStep::Unrecognized | BadStep::NullString => Status::INVALID,
    })
}

/// Reads one member after another.
///
/// # Safety
/// `list` has the arguments of `path`.
unsafe fn follow(vm: &Context, start: Value, path: &[u8], list: VaListPointer) -> Reply<Value> {
    path.iter().try_fold(start, |owner, &letter| {
        // SAFETY: the caller's promise.
        let (key, access) = unsafe { path_step(vm, letter, list) }?;
        read(vm, &owner, &key, access)
    })
}

/// Pushes what `path` leads to from the item at `index`. Each letter is one step, and takes its key from the
/// arguments: `o` an int, `p` a C string, and `s` a size and bytes, as a property; `i`, `k` and `n` the same as an
/// index. `SGS_EINVAL` for an unknown letter or a NULL key, or as `sgs_PushIndexExt`.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn sgs_PushPath(context: ContextPointer, index: c_int, path: CText, _: Ellipsis) -> SGSRESULT {
    variadic_entry!(sgs_PushPath_entry)
}

variadic_body!(sgs_PushPath_entry, sgs_PushPath_body => push_path);

extern "C" fn push_path(context: ContextPointer, index: c_int, path: CText, list: VaListPointer) -> SGSRESULT {
    // SAFETY: the host passes the arguments of its path.
    context.code(|vm| Ok(vm.push(unsafe { follow(vm, vm.item(index)?, path.text()?, list) }?)?))
}

/// Pops the top item into what `path` leads to, and with an empty path is `sgs_StoreItem`. `SGS_EINPROC` if the
/// frame is empty, or as `sgs_PushPath`. If only the last step fails, the item is popped all the same.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn sgs_StorePath(context: ContextPointer, index: c_int, path: CText, _: Ellipsis) -> SGSRESULT {
    variadic_entry!(sgs_StorePath_entry)
}

variadic_body!(sgs_StorePath_entry, sgs_StorePath_body => store_path);

extern "C" fn store_path(context: ContextPointer, index: c_int, path: CText, list: VaListPointer) -> SGSRESULT {
    context.code(|vm| {
        let value = vm.top()?;
        let Some((&last, way)) = path.text()?.split_last() else {
            vm.set_stack_item(resolve(index, vm.stack_len() - 1)?, value);
            vm.pop();
            return Ok(());
        };
        // SAFETY: the host passes the arguments of its path.
        let (owner, (key, access)) = unsafe { (follow(vm, vm.item(index)?, way, list)?, path_step(vm, last, list)?) };
        let stored = write(vm, &owner, &key, value, access);
        vm.pop();
        stored
    })
}
