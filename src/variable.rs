//! Between the engine's values and `sgs_Variable`.
//!
//! Every `sgs_Variable` in this crate either comes from the host, who promises that it holds a live value, or is made
//! here from one. That is the reason for each `unsafe` block of this file.

use crate::prelude::*;
use sgs_ffi::Fallback;
use sgs_vm::{Interface, ObjectHeader};
use std::cell::Cell;
use std::mem::ManuallyDrop;

const _: () = assert!(size_of::<sgs_VarObj>() == ObjectHeader::PUBLIC_SIZE);
const _: () = assert!(size_of::<sgs_ObjInterface>() == size_of::<Interface>());

impl sgs_Variable {
    pub(crate) const NULL: Self = Self { r#type: SGS_VT_NULL, data: sgs_VarData { I: 0 } };

    /// A variable that shares the count of a published value.
    #[inline(always)]
    pub(crate) fn lend(value: &Value) -> Self {
        Self { r#type: value.type_of() as u32, data: sgs_VarData { I: value.payload() as i64 } }
    }

    /// A variable that owns the count of `value`.
    #[inline(always)]
    pub(crate) fn give(value: impl Into<Value>) -> Self {
        let mut value = ManuallyDrop::new(value.into());
        value.publish();
        Self::lend(&value)
    }

    /// The value, without a count of its own. For work that runs no other code.
    #[inline(always)]
    pub(crate) fn borrow(self) -> ManuallyDrop<Value> {
        // SAFETY: see the module.
        unsafe { Value::from_parts(self.r#type, self.data.I as u64) }
    }

    /// The reference count, if it has one.
    #[inline(always)]
    pub(crate) fn count<'a>(self) -> Option<&'a Cell<sgs_SizeVal>> {
        let is_counted = matches!(self.r#type, SGS_VT_STRING | SGS_VT_FUNC | SGS_VT_OBJECT | SGS_VT_THREAD);
        // SAFETY: see the module. Everything counted starts with its count.
        is_counted.then(|| unsafe { self.data.pRC.cast::<Cell<sgs_SizeVal>>().as_ref() })?
    }

    /// A new reference to the value.
    #[inline(always)]
    pub(crate) fn value(self) -> Value {
        Value::clone(&self.borrow())
    }

    /// The value, with the count that the variable owned.
    pub(crate) fn into_value(self) -> Value {
        // SAFETY: see the module. The API says which variables own a count.
        unsafe { Value::take_back(&self.borrow()) }
    }
}

impl Fallback for sgs_Variable {
    fn fallback() -> Self {
        Self::NULL
    }
}

/// What the functions do with an `sgs_Variable*`. Through NULL they read null and write nothing.
pub(crate) trait Place: Copy {
    /// The value, without a count of its own.
    fn borrow(self) -> ManuallyDrop<Value>;

    /// A new reference to the value, or a report that the pointer is NULL.
    fn value(self, vm: &Context, name: &'static str) -> Result<Value>;

    /// Gives `value` to a variable that holds nothing yet.
    fn initialize(self, value: impl Into<Value>);

    /// Gives `value` to a variable, and then releases what it held.
    fn assign(self, value: impl Into<Value>);

    /// Initializes a variable with what was `found`, or with null. True if there was something.
    fn receive(self, found: Option<Value>) -> SGSBOOL {
        let is_found = found.is_some();
        self.initialize(found);
        is_found.into()
    }
}

impl Place for Pointer<sgs_Variable> {
    #[inline(always)]
    fn borrow(self) -> ManuallyDrop<Value> {
        self.get().unwrap_or(sgs_Variable::NULL).borrow()
    }

    #[inline(always)]
    fn value(self, vm: &Context, name: &'static str) -> Result<Value> {
        required(vm, name, self.get()).map(sgs_Variable::value)
    }

    #[inline(always)]
    fn initialize(self, value: impl Into<Value>) {
        if !self.is_null() {
            self.set(sgs_Variable::give(value));
        }
    }

    #[inline(always)]
    fn assign(self, value: impl Into<Value>) {
        let old = self.get();
        self.initialize(value);
        drop(old.map(sgs_Variable::into_value));
    }
}

/// A host's function as a value. NULL gives null.
#[inline(always)]
pub(crate) fn native(function: sgs_CFunc) -> Value {
    // SAFETY: like a variable, every `sgs_CFunc` here comes from the host, who promises that it can be called.
    function.map(|function| unsafe { Value::native(function) }).into()
}

/// Pushes `value`, for the functions that then return 1.
#[inline(always)]
pub(crate) fn pushed(vm: &Context, value: impl Into<Value>) -> Result<SGSONE> {
    vm.push(value).map(|()| SGSONE(1))
}

/// Hands over what an `sgs_Create*` function has `made`, or null: to `out`, or to the stack if `out` is NULL.
#[inline(always)]
pub(crate) fn deliver(vm: &Context, out: Pointer<sgs_Variable>, made: Result<impl Into<Value>>) -> Result<SGSONE> {
    if out.is_null() {
        return pushed(vm, made.ok());
    }
    out.initialize(made.ok());
    Ok(SGSONE(1))
}

/// The bytes of a published string, with their number in `size`.
#[inline(always)]
pub(crate) fn string_parts(string: &Str, size: Pointer<sgs_SizeVal>) -> *mut c_char {
    size.set(string.len() as sgs_SizeVal);
    string.bytes_pointer().cast()
}
