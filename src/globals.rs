//! Global variables. A failed look-up is silent unless `SGS_CNTL_APILEV` has been lowered.

use crate::index::push_found;
use crate::prelude::*;

#[inline(always)]
pub(crate) fn look_up(vm: &Context, name: &[u8]) -> Option<Value> {
    #[cold]
    fn report(vm: &Context, name: &[u8]) -> Option<Value> {
        vm.read_global(&vm.string(name).ok()?, vm.api_level())
    }
    if let Some(value) = vm.global(name) { Some(value) } else { report(vm, name) }
}

fn named(vm: &Context, parameter: &'static str, name: CText) -> Result<Value> {
    look_up(vm, name.required(vm, parameter)?).ok_or(Failed)
}

pub(crate) fn define(vm: &Context, name: &[u8], value: Value) -> Result<()> {
    vm.write_named_global(name, value, vm.api_level())
}

/// Writes the global that the string `name` names to `out`, which the caller then owns. Failure writes null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetGlobal(
    context: ContextPointer,
    name: sgs_Variable,
    out: Pointer<sgs_Variable>,
) -> SGSBOOL {
    context.attempt(|vm| {
        let found = name.value().as_str().and_then(|name| vm.read_global(name, vm.api_level()));
        Ok(out.required(vm, "sgs_GetGlobal: out")?.receive(found))
    })
}

/// Sets the global that `name` names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetGlobal(context: ContextPointer, name: sgs_Variable, value: sgs_Variable) -> SGSBOOL {
    context.attempt(|vm| {
        let name = name.value();
        match name.as_str() {
            Some(name) => vm.write_global(name, value.value(), vm.api_level()).map(|()| true.into()),
            None => crate::index::set(
                vm,
                vm.globals().ok_or(Failed)?.as_value(),
                &name,
                value.value(),
                sgs_vm::Access::Index,
            ),
        }
    })
}

/// Writes the global `name` to `out`, which the caller then owns. Failure writes null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetGlobalByName(
    context: ContextPointer,
    name: CText,
    out: Pointer<sgs_Variable>,
) -> SGSBOOL {
    context.attempt(|vm| {
        Ok(out.required(vm, "sgs_GetGlobalByName: out")?.receive(named(vm, "sgs_GetGlobalByName: name", name).ok()))
    })
}

/// Pushes the global `name`. Failure pushes null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushGlobalByName(context: ContextPointer, name: CText) -> SGSBOOL {
    context.attempt(|vm| push_found(vm, named(vm, "sgs_PushGlobalByName: name", name).ok()))
}

/// Sets the global `name`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetGlobalByName(context: ContextPointer, name: CText, value: sgs_Variable) {
    context.attempt(|vm| define(vm, name.required(vm, "sgs_SetGlobalByName: name")?, value.value()));
}

/// The global `name` as a bool, or 0 if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GlobalBool(context: ContextPointer, name: CText) -> sgs_Bool {
    context.attempt(|vm| Ok(vm.to_bool(&named(vm, "sgs_GlobalBool: name", name)?).into()))
}

/// The global `name` as an int, or 0 if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GlobalInt(context: ContextPointer, name: CText) -> sgs_Int {
    context.attempt(|vm| Ok(vm.to_int(&named(vm, "sgs_GlobalInt: name", name)?)))
}

/// The global `name` as a real, or 0 if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GlobalReal(context: ContextPointer, name: CText) -> sgs_Real {
    context.attempt(|vm| Ok(vm.to_real(&named(vm, "sgs_GlobalReal: name", name)?)))
}

/// Pushes the global `name` as a string, and returns its bytes. The caller pops it. `size` may be NULL.
/// If it is missing, null or a function, pushes nothing and returns NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GlobalStringBuf(
    context: ContextPointer,
    name: CText,
    size: Pointer<sgs_SizeVal>,
) -> *mut c_char {
    context.attempt(|vm| {
        let mut string = vm.parse_string(&named(vm, "sgs_GlobalStringBuf: name", name)?).ok_or(Failed)?;
        string.publish();
        vm.push(&string).map(|()| string_parts(&string, size))
    })
}

/// Writes the table of globals to `out`, which the caller then owns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetEnv(context: ContextPointer, out: Pointer<sgs_Variable>) {
    context.attempt(|vm| out.required(vm, "sgs_GetEnv: out").map(|out| out.initialize(vm.globals())));
}

/// Pushes the table of globals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushEnv(context: ContextPointer) {
    context.attempt(|vm| vm.push(vm.globals()));
}

/// Makes a dict or map the table of globals of this context.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_SetEnv(context: ContextPointer, table: sgs_Variable) {
    context.attempt(|vm| {
        let table = table.value();
        let table = table.as_table().ok_or_else(|| misuse(vm, "sgs_SetEnv: argument not dict/map"))?;
        vm.check_mutable(table)?;
        vm.set_globals(table);
        Ok(())
    });
}
