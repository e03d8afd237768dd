//! Reading and checking the arguments of a C function.

use crate::prelude::*;
use sgs_ffi::arguments::{self, BadCommand, Flavor, Mode, Progress};
use sgs_vm::Type;

struct Api;

impl Flavor for Api {
    unsafe fn write_variable(value: &Value, out: *mut c_void) {
        // SAFETY: the caller's promise.
        unsafe { Pointer::new(out.cast()) }.set(sgs_Variable::lend(value));
    }

    unsafe fn check(vm: &Context, checker: *mut c_void, index: c_int, list: VaListPointer, mode: Mode) -> bool {
        // SAFETY: the caller's promise.
        unsafe {
            let checker = std::mem::transmute::<*mut c_void, sgs_ArgCheckFunc>(checker);
            checker.is_some_and(|checker| checker(vm.as_pointer(), index, list, mode.flags()) != 0)
        }
    }
}

fn refuse_type(vm: &Context, index: c_int, is_method: bool, expected: Option<Type>, strict: bool) {
    let expected = (if strict { "strict " } else { "" }, expected.map_or("unknown", Type::name));
    arguments::refuse(vm, index, is_method, expected);
}

/// Reads the items of the frame into C variables, a letter of `commands` for each, and returns whether they fit.
/// One that does not gets a warning. Strings and variables are borrowed from the stack.
///
/// Each letter takes a pointer to its result:
///   n null (int)       b bool (sgs_Bool)   c w l q  integer of 8, 16, 32, 64 bits   i sgs_Int   I int
///   f float            d r double          s string (char*)     m string (char*, then sgs_SizeVal)
///   p callable (int)   y thread            a t h  the size of an array, dict, map   v any (sgs_Variable)
///   & pointer          * the interface of any object            o the data of an object, after its interface
///   x takes an sgs_ArgCheckFunc, and then whatever that reads
/// For the next letter:  ? stores nothing and takes no pointer    ! allows no conversion
/// From here on:  | optional, and null is skipped    + unsigned    - signed    # refuse, ^ clamp, ~ wrap on overflow
/// Others:  > skips an item    < goes back one    . allows no more items    @ calls item 0 `this` in warnings
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn sgs_LoadArgs(context: ContextPointer, commands: CText, _: Ellipsis) -> SGSBOOL {
    variadic_entry!(sgs_LoadArgs_entry)
}

variadic_body!(sgs_LoadArgs_entry, sgs_LoadArgs_body => load_from_start);

/// `sgs_LoadArgs`, starting at item `first`.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn sgs_LoadArgsExt(
    context: ContextPointer,
    first: c_int,
    commands: CText,
    _: Ellipsis,
) -> SGSBOOL {
    variadic_entry!(sgs_LoadArgsExt_entry)
}

variadic_body!(sgs_LoadArgsExt_entry, sgs_LoadArgsExt_body => load_from);

/// `sgs_LoadArgsExt` with a list, which it advances.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_LoadArgsExtVA(
    context: ContextPointer,
    first: c_int,
    commands: CText,
    list: VaListPointer,
) -> SGSBOOL {
    if list.is_null() {
        return context.attempt(|vm| required(vm, "sgs_LoadArgs*: args", None));
    }
    // SAFETY: the host passed a list that matches the commands.
    unsafe { load_from(context, first, commands, list) }
}

unsafe extern "C" fn load_from_start(context: ContextPointer, commands: CText, list: VaListPointer) -> SGSBOOL {
    // SAFETY: the host passed a list that matches the commands.
    unsafe { load_from(context, 0, commands, list) }
}

#[inline(always)]
unsafe extern "C" fn load_from(context: ContextPointer, first: c_int, commands: CText, list: VaListPointer) -> SGSBOOL {
    let Some(vm) = context.get().filter(|_| !commands.as_raw().is_null()) else {
        return context.quickly(|_| None, |vm| required(vm, "sgs_LoadArgs*: cmd", None));
    };
    // SAFETY: the host passed a list that matches the commands.
    unsafe {
        let progress = arguments::load_plain(vm, first, commands.as_raw(), list);
        progress.map_or(true.into(), |progress| load_rest(context, progress, list))
    }
}

#[inline(never)]
unsafe extern "C" fn load_rest(context: ContextPointer, progress: Progress, list: VaListPointer) -> SGSBOOL {
    context.attempt(|vm| {
        // SAFETY: the caller passes on what `load_plain` left.
        unsafe { arguments::load_rest::<Api>(vm, progress, list) }.map(SGSBOOL::from).map_err(|fault| {
            let text = match fault {
                BadCommand::Unrecognized => "unrecognized character",
                BadCommand::BeforeStart => "cannot move argument pointer before 0",
                BadCommand::NullChecker => "checking function = NULL",
            };
            misuse(vm, ("sgs_LoadArgs*: ", text))
        })
    })
}

/// A checker for the letter `x` that gives a borrowed `sgs_VarObj*`. Unless it is strict, null gives NULL.
/// An optional argument of another type is passed over.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ArgCheck_Object(
    context: ContextPointer,
    index: c_int,
    list: VaListPointer,
    flags: c_int,
) -> c_int {
    context.with(|vm| {
        let (item, strict) = (stack::item(vm, index).unwrap_or_default(), flags & SGS_LOADARG_STRICT != 0);
        let writes = flags & SGS_LOADARG_WRITE != 0 && !list.is_null();
        // SAFETY: the list has a pointer for the result.
        let out = unsafe { Pointer::new(if writes { list.pointer() } else { ptr::null_mut() }) };
        if item.as_object().is_some() || (item.is_null() && !strict) {
            // SAFETY: the stack keeps the object alive.
            out.set(unsafe { ObjectPointer::lend(item.as_object()) });
        } else if flags & SGS_LOADARG_OPTIONAL == 0 {
            refuse_type(vm, index, false, Some(Type::Object), strict);
            return 0;
        }
        1
    })
}

/// Starts a method: names it, and gives the data of `this`, or in a plain call of the first argument, which it hides.
/// If that is no object with `iface`, warns and returns false.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ParseMethod(
    context: ContextPointer,
    iface: *mut sgs_ObjInterface,
    data: Pointer<*mut c_void>,
    name: CText,
) -> SGSBOOL {
    context.attempt(|vm| {
        // SAFETY: the host keeps the name alive, and the interface is NULL or valid.
        let expected = unsafe {
            vm.set_function_name_pointer(name.as_raw());
            CText::new(required(vm, "sgs_ParseMethod: iface", iface.as_ref())?.name)
        };
        let is_method = vm.show_this();
        let this = vm.stack_item(0).unwrap_or_default();
        let object = this.as_object().filter(|object| object.type_interface() == iface.cast());
        data.set(object.ok_or_else(|| vm.argument_error(0, is_method, expected.bytes().unwrap_or(b"object")))?.data());
        vm.force_hide_this();
        Ok(true.into())
    })
}

/// Warns that item `index` is not of the type `expected`, an `SGS_VT_*`, and returns 0. With `is_method`, item 0 is `this`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ArgError(
    context: ContextPointer,
    index: c_int,
    is_method: c_int,
    expected: c_int,
    strict: c_int,
) -> c_int {
    context.with(|vm| refuse_type(vm, index, is_method != 0, Type::from_number(expected as u32), strict != 0));
    0
}

/// Like `sgs_ArgError`, but what was expected is `prefix` followed by `expected`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ArgErrorExt(
    context: ContextPointer,
    index: c_int,
    is_method: c_int,
    expected: CText,
    prefix: CText,
) -> c_int {
    context.with(|vm| {
        let expected = (prefix.bytes().unwrap_or_default(), expected.bytes().unwrap_or_default());
        arguments::refuse(vm, index, is_method != 0, expected);
    });
    0
}
