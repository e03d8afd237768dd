//! The registry, symbols, and lists of constants.
//!
//! A list ends after `count` entries or at one without a name, whichever comes first. A negative count is no bound.

use crate::globals::define;
use crate::prelude::*;
use sgs_vm::Access;

/// An entry of a list of constants.
trait Constant {
    fn parts(&self) -> (*const c_char, Value);
}

impl Constant for sgs_RegFuncConst {
    fn parts(&self) -> (*const c_char, Value) {
        (self.name, crate::variable::native(self.value))
    }
}

impl Constant for sgs_RegIntConst {
    fn parts(&self) -> (*const c_char, Value) {
        (self.name, self.value.into())
    }
}

impl Constant for sgs_RegRealConst {
    fn parts(&self) -> (*const c_char, Value) {
        (self.name, self.value.into())
    }
}

/// Stores each constant as a property of `owner`, or as a global. With a `prefix`, each is also made a symbol.
unsafe fn store(
    context: ContextPointer,
    owner: Option<sgs_Variable>,
    list: *const impl Constant,
    count: c_int,
    prefix: Option<&[u8]>,
) {
    context.attempt(|vm| {
        let owner = owner.map(sgs_Variable::value);
        for index in 0..usize::try_from(count).unwrap_or(usize::MAX) {
            // SAFETY: the host's list is NULL or goes on this far, and each name is NULL or a C string.
            let (name, value) = unsafe {
                let (name, value) = required(vm, "list of constants", list.wrapping_add(index).as_ref())?.parts();
                (CText::new(name), value)
            };
            let Some(name) = name.bytes() else { break };
            if let Some(prefix) = prefix {
                vm.engine().register_symbol(&vm.text((prefix, name))?, &value)?;
            }
            // One that is refused does not keep the others out.
            let _ = match &owner {
                Some(owner) => {
                    crate::index::set(vm, owner, vm.name(name)?.as_value(), value, Access::Property).map(drop)
                }
                None => define(vm, name, value),
            };
        }
        Ok(())
    });
}

/// One of the `SGS_REG_*` tables, borrowed from the engine.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_Registry(context: ContextPointer, which: c_int) -> sgs_Variable {
    context.attempt(|vm| {
        let table = match which {
            SGS_REG_ROOT => vm.engine().registry(),
            SGS_REG_SYM => vm.engine().symbols(),
            SGS_REG_INC => vm.engine().includes(),
            _ => Err(misuse(vm, ("sgs_Registry: invalid subtype (", which, ")"))),
        };
        Ok(sgs_Variable::lend(table?.as_value()))
    })
}

/// Registers `value` as the symbol `prefix` + `name`, so that serialization writes that name for it. One may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_RegSymbol(context: ContextPointer, prefix: CText, name: CText, value: sgs_Variable) {
    context.attempt(|vm| {
        let name = vm.text((prefix.bytes().unwrap_or_default(), name.bytes().unwrap_or_default()))?;
        vm.engine().register_symbol(&name, &value.value())
    });
}

/// Writes the value of a symbol's name, or the name of its value, to `out`, which the caller then owns.
/// Failure writes null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetSymbol(
    context: ContextPointer,
    key: sgs_Variable,
    out: Pointer<sgs_Variable>,
) -> SGSBOOL {
    context.attempt(|vm| {
        let found = vm.engine().symbol(&key.value()).ok().flatten();
        Ok(out.required(vm, "sgs_GetSymbol: out")?.receive(found))
    })
}

/// Defines a list of functions as globals. It ends after `count` entries, or if that is -1, at `SGS_RC_END()`.
/// Unless `prefix` is NULL, each also becomes the symbol `prefix` + its name.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_RegFuncConstsExt(
    context: ContextPointer,
    list: *const sgs_RegFuncConst,
    count: c_int,
    prefix: CText,
) {
    // SAFETY: the host passed the count with the list.
    unsafe { store(context, None, list, count, prefix.bytes()) }
}

/// Defines a list of ints as globals. It ends after `count` entries, or at one whose name is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_RegIntConsts(context: ContextPointer, list: *const sgs_RegIntConst, count: c_int) {
    // SAFETY: the host passed the count with the list.
    unsafe { store(context, None, list, count, None) }
}

/// Defines a list of reals as globals. It ends after `count` entries, or at one whose name is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_RegRealConsts(context: ContextPointer, list: *const sgs_RegRealConst, count: c_int) {
    // SAFETY: the host passed the count with the list.
    unsafe { store(context, None, list, count, None) }
}

/// Like `sgs_RegFuncConstsExt`, but they become properties of `owner`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_StoreFuncConsts(
    context: ContextPointer,
    owner: sgs_Variable,
    list: *const sgs_RegFuncConst,
    count: c_int,
    prefix: CText,
) {
    // SAFETY: the host passed the count with the list.
    unsafe { store(context, Some(owner), list, count, prefix.bytes()) }
}

/// Like `sgs_RegIntConsts`, but they become properties of `owner`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_StoreIntConsts(
    context: ContextPointer,
    owner: sgs_Variable,
    list: *const sgs_RegIntConst,
    count: c_int,
) {
    // SAFETY: the host passed the count with the list.
    unsafe { store(context, Some(owner), list, count, None) }
}

/// Like `sgs_RegRealConsts`, but they become properties of `owner`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_StoreRealConsts(
    context: ContextPointer,
    owner: sgs_Variable,
    list: *const sgs_RegRealConst,
    count: c_int,
) {
    // SAFETY: the host passed the count with the list.
    unsafe { store(context, Some(owner), list, count, None) }
}
