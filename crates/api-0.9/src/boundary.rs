//! What the exported functions share: result codes, stack indices, and this API's own kinds of pointer.
//!
//! Like those of [`sgs_ffi`], the pointer types exist only as parameters that C has passed, under the crate's contract.
//! That is what lets their methods be safe. The header spells them as plain pointers.

use crate::types::{sgs_ObjCallback, sgs_SizeVal, sgs_Variable};
use crate::variable;
use sgs_ffi::{CText, ContextPointer, Pointer, SGSRESULT};
use sgs_vm::{Context, Reply, Status, Value};
use std::ffi::c_int;

/// A count on success, and a negative code on failure.
pub(crate) type SGSMIXED = SGSRESULT;

/// An interface as the library hands it out. In C its type depends on `SGS_RELEASE_0_9_0`.
pub(crate) type sgs_IfacePtr = *mut sgs_ObjCallback;

/// The ways in which this API's functions end.
pub(crate) trait Entry {
    /// Runs the body of a function that returns a count or a code.
    fn count(self, body: impl FnOnce(&Context) -> Reply<c_int>) -> SGSMIXED;
    /// Runs the body of a function that returns only a code.
    fn code(self, body: impl FnOnce(&Context) -> Reply<()>) -> SGSRESULT;
    /// Runs the body of a function that only pushes. If memory runs out, the engine stops the script.
    fn push<T: Into<Value>>(self, make: impl FnOnce(&Context) -> sgs_vm::Result<T>);
}

impl Entry for ContextPointer {
    #[inline(always)]
    fn count(self, body: impl FnOnce(&Context) -> Reply<c_int>) -> SGSMIXED {
        self.with(|vm| SGSRESULT(body(vm).unwrap_or_else(|status| status.0)))
    }

    #[inline(always)]
    fn code(self, body: impl FnOnce(&Context) -> Reply<()>) -> SGSRESULT {
        self.count(|vm| body(vm).map(|()| 0))
    }

    #[inline(always)]
    fn push<T: Into<Value>>(self, make: impl FnOnce(&Context) -> sgs_vm::Result<T>) {
        // Hosts count their pushes, so a value that could not be made still takes its place.
        self.attempt(|vm| vm.push(make(vm).map_or(Value::NULL, Into::into)));
    }
}

/// The host's text, for which NULL is `SGS_EINVAL`.
pub(crate) trait Text {
    /// The text up to its NUL.
    fn text(&self) -> Reply<&[u8]>;
    /// The `size` bytes that the same call says it has. A negative size is invalid too.
    fn sized(&self, size: sgs_SizeVal) -> Reply<&[u8]>;
}

impl Text for CText {
    fn text(&self) -> Reply<&[u8]> {
        self.bytes().ok_or(Status::INVALID)
    }

    fn sized(&self, size: sgs_SizeVal) -> Reply<&[u8]> {
        // SAFETY: the crate's contract.
        unsafe { self.with_size(size) }.ok_or(Status::INVALID)
    }
}

/// `sgs_Variable*`
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct VariablePointer(*mut sgs_Variable);

impl VariablePointer {
    /// Its value, with a count of its own. NULL is invalid.
    #[inline]
    pub(crate) fn get(self) -> Reply<Value> {
        // SAFETY: the crate's contract.
        (!self.0.is_null()).then(|| Value::clone(&*unsafe { variable::read(self.0) })).ok_or(Status::INVALID)
    }

    /// Takes over the count that the host holds through it. As in the original, a counted variable becomes null.
    #[inline]
    pub(crate) fn take(self) -> Option<Value> {
        // SAFETY: the crate's contract, by which a host releases only what it has acquired.
        (!self.0.is_null()).then(|| unsafe {
            let value = Value::take_back(&variable::read(self.0));
            if value.reference_count().is_some() {
                (*self.0).r#type = 0;
            }
            value
        })
    }
}

/// Overwrites `out` with a new reference to what `make` gives, or with null if that fails. NULL is invalid.
pub(crate) fn write_result(out: Pointer<sgs_Variable>, make: impl FnOnce() -> Reply<Value>) -> Reply<()> {
    if out.is_null() {
        return Err(Status::INVALID);
    }
    let made = make().inspect_err(|_| out.set(variable::give(Value::NULL)))?;
    out.set(variable::give(made));
    Ok(())
}

/// `const void*`: an `SGS_OP_*` list or an `sgs_ObjInterface`.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct InterfacePointer(sgs_IfacePtr);

impl InterfacePointer {
    pub(crate) fn as_pointer(self) -> sgs_IfacePtr {
        self.0
    }
}

/// A size or a count, which is invalid if it is negative.
#[inline(always)]
pub(crate) fn to_size(size: c_int) -> Reply<usize> {
    usize::try_from(size).map_err(|_| Status::INVALID)
}

/// The position that `index` means among `len` items: 0 is the first and -1 the last.
#[inline(always)]
pub(crate) fn resolve(index: c_int, len: usize) -> Reply<usize> {
    let position = if index < 0 { len.wrapping_add_signed(index as isize) } else { index as usize };
    if position < len { Ok(position) } else { Err(Status::OUT_OF_BOUNDS) }
}

/// The stack as the API addresses it.
pub(crate) trait Items {
    /// The position in the frame of a stack index.
    fn position(&self, index: c_int) -> Reply<usize>;
    /// The item at a stack index.
    fn item(&self, index: c_int) -> Reply<Value>;
    /// The top item. `SGS_EINPROC` if there is none.
    fn top(&self) -> Reply<Value>;
    /// Replaces the top item with what `change` makes of it.
    fn replace_top<T: Into<Value>>(&self, change: impl FnOnce(Value) -> Reply<T>) -> Reply<()>;
}

impl Items for Context {
    #[inline(always)]
    fn position(&self, index: c_int) -> Reply<usize> {
        resolve(index, self.stack_len())
    }

    #[inline(always)]
    fn item(&self, index: c_int) -> Reply<Value> {
        self.stack_item(self.position(index)?).ok_or(Status::OUT_OF_BOUNDS)
    }

    #[inline(always)]
    fn top(&self) -> Reply<Value> {
        self.item(-1).map_err(|_| Status::INTERRUPTED)
    }

    fn replace_top<T: Into<Value>>(&self, change: impl FnOnce(Value) -> Reply<T>) -> Reply<()> {
        let changed = change(self.top()?)?;
        self.set_stack_item(self.position(-1)?, changed);
        Ok(())
    }
}
