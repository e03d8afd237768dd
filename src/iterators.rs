//! Iterating as `foreach` does.

use crate::index::push_found;
use crate::prelude::*;

/// Pushes an iterator over `source`. If it has none, reports an error and pushes null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_PushIterator(context: ContextPointer, source: sgs_Variable) -> SGSBOOL {
    context.attempt(|vm| push_found(vm, vm.iterator(&source.value()).ok()))
}

/// Like `sgs_PushIterator`, but the iterator goes to `out`, which the caller then owns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_GetIterator(
    context: ContextPointer,
    source: sgs_Variable,
    out: Pointer<sgs_Variable>,
) -> SGSBOOL {
    context.attempt(|vm| Ok(out.required(vm, "sgs_GetIterator: out")?.receive(vm.iterator(&source.value()).ok())))
}

/// Moves an iterator to its first or next entry, and returns whether there is one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_IterAdvance(context: ContextPointer, iterator: sgs_Variable) -> SGSBOOL {
    context.attempt(|vm| vm.advance_iterator(&iterator.value()).map(SGSBOOL::from))
}

/// Pushes the current key if `want_key`, and then the current value if `want_value`. Failure pushes nulls.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_IterPushData(
    context: ContextPointer,
    iterator: sgs_Variable,
    want_key: c_int,
    want_value: c_int,
) {
    context.attempt(|vm| {
        if want_key == 0 && want_value == 0 {
            return Ok(());
        }
        let (key, value) = vm.iterator_entry(&iterator.value(), want_key != 0, want_value != 0).unwrap_or_default();
        [(want_key, key), (want_value, value)]
            .into_iter()
            .filter(|(wanted, _)| *wanted != 0)
            .try_for_each(|(_, item)| vm.push(item))
    });
}

/// Writes the current key and value to those of `key` and `value` that are not NULL. The caller then owns them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_IterGetData(
    context: ContextPointer,
    iterator: sgs_Variable,
    key: Pointer<sgs_Variable>,
    value: Pointer<sgs_Variable>,
) {
    context.with(|vm| {
        if !key.is_null() || !value.is_null() {
            let entry = vm.iterator_entry(&iterator.value(), !key.is_null(), !value.is_null()).unwrap_or_default();
            key.initialize(entry.0);
            value.initialize(entry.1);
        }
    });
}
