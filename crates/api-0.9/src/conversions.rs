//! Reading stack items as C values. `Get` leaves the item alone, `To` converts it in place, and `Parse` may refuse it.

use crate::host_object::ask_to_convert;
use crate::prelude::*;
use crate::stack::peek;
use crate::variable::engine_type;
use sgs_ffi::Fallback;
use sgs_vm::{Conversion, Str, Type, parse_number};

/// Looks at the item at `index` outside the guard, so `look` must not be able to fail or to run other code. Most items
/// already have the type that a host asks for, and this serves them without even a stack frame.
#[inline(always)]
fn glance<T>(context: ContextPointer, index: c_int, look: impl FnOnce(&Value) -> Option<T>) -> Option<T> {
    peek(context.get()?, index, look)?
}

/// [`ContextPointer::with`] for what a glance could not answer.
#[inline(never)]
fn otherwise<T: Fallback>(context: ContextPointer, body: impl FnOnce(&Context) -> T) -> T {
    context.with(body)
}

#[inline(always)]
fn get<T: Default>(vm: &Context, index: c_int, convert: fn(&Context, &Value) -> T) -> T {
    vm.item(index).map(|item| convert(vm, &item)).unwrap_or_default()
}

/// Replaces the item at `index` with what `convert` makes of it, if it makes anything.
#[inline(always)]
fn in_place<T: Clone + Into<Value>>(
    vm: &Context,
    index: c_int,
    convert: impl FnOnce(&Value) -> Option<T>,
) -> Option<T> {
    let position = vm.position(index).ok()?;
    convert(&vm.stack_item(position)?).filter(|converted| vm.set_stack_item(position, converted.clone()))
}

/// The bytes of a string that the stack holds, or NULL.
#[inline(always)]
fn lend_text(string: Option<&Str>, size: Pointer<sgs_SizeVal>) -> *mut c_char {
    string.map_or(ptr::null_mut(), |string| {
        size.set(string.len() as sgs_SizeVal);
        string.bytes_pointer().cast()
    })
}

#[inline(always)]
fn parse<T>(vm: &Context, index: c_int, out: Pointer<T>, parse: fn(&Context, &Value) -> Option<T>) -> SGSBOOL {
    get(vm, index, parse).map(|parsed| out.set(parsed)).is_some().into()
}

/// The item at `index` as a bool, or 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_GetBool(context: ContextPointer, index: c_int) -> sgs_Bool {
    context.with(|vm| get(vm, index, Context::to_bool).into())
}

/// The item at `index` as an int, or 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_GetInt(context: ContextPointer, index: c_int) -> sgs_Int {
    glance(context, index, Value::as_int)
        .unwrap_or_else(|| otherwise(context, move |vm| get(vm, index, Context::to_int)))
}

/// The item at `index` as a real, or 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_GetReal(context: ContextPointer, index: c_int) -> sgs_Real {
    glance(context, index, Value::as_number)
        .unwrap_or_else(|| otherwise(context, move |vm| get(vm, index, Context::to_real)))
}

/// Converts the item at `index` to a bool and returns it, or 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ToBool(context: ContextPointer, index: c_int) -> sgs_Bool {
    context.with(|vm| in_place(vm, index, |item| Some(vm.to_bool(item))).unwrap_or(false).into())
}

/// Converts the item at `index` to an int and returns it, or 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ToInt(context: ContextPointer, index: c_int) -> sgs_Int {
    context.with(|vm| in_place(vm, index, |item| Some(vm.to_int(item))).unwrap_or(0))
}

/// Converts the item at `index` to a real and returns it, or 0 if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ToReal(context: ContextPointer, index: c_int) -> sgs_Real {
    context.with(|vm| in_place(vm, index, |item| Some(vm.to_real(item))).unwrap_or(0.0))
}

/// Converts the item at `index` to a string and returns its bytes, which last as long as the item, or NULL if there is
/// none. `size` may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ToStringBuf(context: ContextPointer, index: c_int, size: Pointer<sgs_SizeVal>) -> *mut c_char {
    glance(context, index, |item| Some(lend_text(Some(item.as_str()?), size))).unwrap_or_else(|| {
        otherwise(context, move |vm| lend_text(in_place(vm, index, |item| vm.to_string(item).ok()).as_ref(), size))
    })
}

/// Like `sgs_ToStringBuf`, but an object becomes the name of its type.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ToStringBufFast(
    context: ContextPointer,
    index: c_int,
    size: Pointer<sgs_SizeVal>,
) -> *mut c_char {
    context.with(|vm| {
        let brief =
            |item: &Value| if item.as_object().is_some() { vm.type_name(item) } else { vm.to_string(item) }.ok();
        lend_text(in_place(vm, index, brief).as_ref(), size)
    })
}

/// Converts the item at `index` to a base or complete type. `SGS_EBOUNDS` if there is none, `SGS_ENOTFND` for an object
/// that has no conversions, and `SGS_ENOTSUP` if it has not this one, or nothing converts to that type.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_Convert(context: ContextPointer, index: c_int, target: c_int) -> SGSRESULT {
    context.code(|vm| {
        let (position, mut value) = (vm.position(index)?, vm.item(index)?);
        let target = engine_type(target).ok_or(Status::NOT_SUPPORTED)?;
        if let Some(object) = value.as_object().filter(|_| (Type::Bool..=Type::String).contains(&target)) {
            value = ask_to_convert(vm, object, Conversion(target as c_int))?;
        }
        let converted = match target {
            _ if value.type_of() == target => value,
            Type::Null => Value::NULL,
            Type::Bool => vm.to_bool(&value).into(),
            Type::Int => vm.to_int(&value).into(),
            Type::Real => vm.to_real(&value).into(),
            Type::String => vm.to_string(&value)?.into(),
            _ => return Err(Status::NOT_SUPPORTED),
        };
        vm.set_stack_item(position, converted);
        Ok(())
    })
}

/// Whether the text starts with a number.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_IsNumericString(text: CText, size: sgs_SizeVal) -> SGSBOOL {
    guard(|| text.sized(size).is_ok_and(|text| parse_number(text).is_some()).into())
}

/// Reads the item at `index` as a bool. False for null, a function, a string or no item.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ParseBool(context: ContextPointer, index: c_int, out: Pointer<sgs_Bool>) -> SGSBOOL {
    context.with(|vm| parse(vm, index, out, |vm, item| vm.parse_bool(item).map(sgs_Bool::from)))
}

/// Reads the item at `index` as an int. False for null, a function, a string that is not numeric or no item.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ParseInt(context: ContextPointer, index: c_int, out: Pointer<sgs_Int>) -> SGSBOOL {
    match glance(context, index, Value::as_int).map(|int| out.set(int)) {
        Some(()) => true.into(),
        None => otherwise(context, move |vm| parse(vm, index, out, Context::parse_int)),
    }
}

/// Reads the item at `index` as a real. It refuses what `sgs_ParseInt` does.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ParseReal(context: ContextPointer, index: c_int, out: Pointer<sgs_Real>) -> SGSBOOL {
    match glance(context, index, Value::as_number).map(|real| out.set(real)) {
        Some(()) => true.into(),
        None => otherwise(context, move |vm| parse(vm, index, out, Context::parse_real)),
    }
}

/// Like `sgs_ToStringBuf`, but false for null, a function or no item.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ParseString(
    context: ContextPointer,
    index: c_int,
    out: Pointer<*mut c_char>,
    size: Pointer<sgs_SizeVal>,
) -> SGSBOOL {
    let give = move |string: &Str| out.set(lend_text(Some(string), size));
    match glance(context, index, |item| item.as_str().map(give)) {
        Some(()) => true.into(),
        None => otherwise(context, move |vm| {
            in_place(vm, index, |item| vm.parse_string(item)).as_ref().map(give).is_some().into()
        }),
    }
}

/// The bytes of the string at `index`, which end in a NUL. NULL if that is no string.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_GetStringPtr(context: ContextPointer, index: c_int) -> *mut c_char {
    context.with(|vm| {
        peek(vm, index, |item| item.as_str().map(Str::bytes_pointer)).flatten().unwrap_or(ptr::null_mut()).cast()
    })
}

/// The size of the string at `index`. 0 if that is no string.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_GetStringSize(context: ContextPointer, index: c_int) -> sgs_SizeVal {
    context
        .with(|vm| peek(vm, index, |item| item.as_str().map_or(0, |string| string.len() as sgs_SizeVal)).unwrap_or(0))
}
