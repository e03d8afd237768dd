//! Reading a C function's arguments, and saying that one is wrong.
//!
//! The letter `o` gives an object's `data` in release 0.9.0 and its header in the manual, so each loader exists twice.

use crate::host_object::{expose, interface_of};
use crate::objects::data_of;
use crate::prelude::*;
use crate::variable::{engine_type, lend};
use sgs_ffi::arguments::{self, BadCommand, Flavor, Mode};
use sgs_ffi::variadic::{Ellipsis, VaListParameter, VaListPointer};
use sgs_ffi::{variadic_body, variadic_entry};
use sgs_vm::{Object, Type};

struct Letters<const GIVES_HEADER: bool>;

impl<const GIVES_HEADER: bool> Flavor for Letters<GIVES_HEADER> {
    const UNKNOWN_LETTERS: &[u8] = b"Iyh*&";
    const SKIPS_OPTIONAL_NULL: bool = false;
    const CHECKS_UNSIGNED_QUAD: bool = true;

    unsafe fn write_variable(value: &Value, out: *mut c_void) {
        // SAFETY: the caller's promise.
        unsafe { Pointer::new(out.cast()) }.set(lend(value));
    }

    fn has_interface(object: &Object, interface: *const c_void) -> bool {
        interface_of(object).cast_const().cast() == interface
    }

    fn object_output(object: &Object) -> *mut c_void {
        if GIVES_HEADER { expose(object).cast() } else { data_of(object) }
    }

    unsafe fn check(vm: &Context, checker: *mut c_void, index: c_int, list: VaListPointer, mode: Mode) -> bool {
        // SAFETY: the caller's promise.
        unsafe {
            let (checker, flags) =
                (std::mem::transmute::<*mut c_void, sgs_ArgCheckFunc>(checker), mode.flags() ^ SGS_LOADARG_NOWRITE);
            checker.is_some_and(|checker| {
                checker(vm.as_pointer().cast(), index, VaListParameter::from_list(list), flags) != 0
            })
        }
    }
}

#[inline(always)]
extern "C" fn load_from<const GIVES_HEADER: bool>(
    context: ContextPointer,
    first: c_int,
    commands: CText,
    list: VaListPointer,
) -> SGSMIXED {
    context.count(|vm| {
        let commands = Some(commands.as_raw()).filter(|commands| !commands.is_null()).ok_or(Status::INVALID)?;
        // SAFETY: the host passes the arguments of its commands.
        let loaded = unsafe { arguments::load::<Letters<GIVES_HEADER>>(vm, first, commands, list) };
        if loaded == Err(BadCommand::BeforeStart) {
            vm.warn("cannot move argument pointer before 0");
        }
        loaded.map(c_int::from).map_err(|_| Status::INVALID)
    })
}

extern "C" fn load_all<const GIVES_HEADER: bool>(
    context: ContextPointer,
    commands: CText,
    list: VaListPointer,
) -> SGSBOOL {
    (load_from::<GIVES_HEADER>(context, 0, commands, list).0 > 0).into()
}

/// Reads the items from `first` on into the variables that follow `commands`. It returns 1, or 0 after a warning if a
/// required item is wrong, or `SGS_EINVAL` for a fault in the commands.
///
/// Each letter reads one item: `n` null, `b` bool and `p` callable (SGSBOOL); `c`, `w`, `l` and `q` ints of 8 to 64
/// bits, `i` sgs_Int; `f` float, `d` double, `r` sgs_Real; `s` char*, `m` that and its size; `a` array and `t` dict
/// (their size); `o` an object, after its interface; `v` any (sgs_Variable); `x` what an sgs_ArgCheckFunc takes.
///
/// Before a letter, `?` only checks and `!` allows no conversion. After `|` items may be missing. `-` and `+` make ints
/// signed or unsigned, and `#`, `^` and `~` refuse, clamp or wrap those out of range. `<` and `>` step back and on,
/// `@` says that item 0 is `this`, and `.` refuses further items.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn sgs_LoadArgsExt(
    context: ContextPointer,
    first: c_int,
    commands: CText,
    _: Ellipsis,
) -> SGSMIXED {
    variadic_entry!(sgs_LoadArgsExt_entry)
}

variadic_body!(sgs_LoadArgsExt_entry, sgs_LoadArgsExt_body => load_from::<false>);

/// `sgs_LoadArgsExt` with a `va_list`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_LoadArgsExtVA(
    context: ContextPointer,
    first: c_int,
    commands: CText,
    mut list: VaListParameter,
) -> SGSMIXED {
    load_from::<false>(context, first, commands, list.list())
}

/// Whether `sgs_LoadArgsExt` from item 0 succeeds.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn sgs_LoadArgs(context: ContextPointer, commands: CText, _: Ellipsis) -> SGSBOOL {
    variadic_entry!(sgs_LoadArgs_entry)
}

variadic_body!(sgs_LoadArgs_entry, sgs_LoadArgs_body => load_all::<false>);

/// `sgs_LoadArgsExt` whose `o` gives the `sgs_VarObj*`, where the functions above give its `data`.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn sgs_LoadArgsObjExt(
    context: ContextPointer,
    first: c_int,
    commands: CText,
    _: Ellipsis,
) -> SGSMIXED {
    variadic_entry!(sgs_LoadArgsObjExt_entry)
}

variadic_body!(sgs_LoadArgsObjExt_entry, sgs_LoadArgsObjExt_body => load_from::<true>);

/// `sgs_LoadArgsObjExt` with a `va_list`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_LoadArgsObjExtVA(
    context: ContextPointer,
    first: c_int,
    commands: CText,
    mut list: VaListParameter,
) -> SGSMIXED {
    load_from::<true>(context, first, commands, list.list())
}

/// Whether `sgs_LoadArgsObjExt` from item 0 succeeds.
#[unsafe(no_mangle)]
#[unsafe(naked)]
pub unsafe extern "C" fn sgs_LoadArgsObj(context: ContextPointer, commands: CText, _: Ellipsis) -> SGSBOOL {
    variadic_entry!(sgs_LoadArgsObj_entry)
}

variadic_body!(sgs_LoadArgsObj_entry, sgs_LoadArgsObj_body => load_all::<true>);

/// Warns that the item at `index` is not of the type `expected`, and returns 0. With `is_method`, item 0 is `this`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ArgError(
    context: ContextPointer,
    index: c_int,
    is_method: c_int,
    expected: c_int,
    strict: c_int,
) -> c_int {
    let expected = (if strict != 0 { "strict " } else { "" }, engine_type(expected).map_or("unknown", Type::name));
    context.with(|vm| arguments::refuse(vm, index, is_method != 0, expected));
    0
}

/// Like `sgs_ArgError`, but what was expected is `prefix` followed by `expected`.
#[unsafe(no_mangle)]
pub extern "C" fn sgs_ArgErrorExt(
    context: ContextPointer,
    index: c_int,
    is_method: c_int,
    expected: CText,
    prefix: CText,
) -> c_int {
    let expected = (prefix.bytes().unwrap_or_default(), expected.bytes().unwrap_or_default());
    context.with(|vm| arguments::refuse(vm, index, is_method != 0, expected));
    0
}
