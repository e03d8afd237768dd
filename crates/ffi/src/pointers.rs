//! The pointers that C passes, each as a type that knows how to check it.
//!
//! These types have no safe constructor. A value of one comes from a C caller, who promises that it is NULL or valid for
//! the length of the call. That promise is the reason for every `unsafe` block here, and it lets the exported functions
//! be safe code. The header generator writes each type as the plain pointer that it is.

use crate::Fallback;
use sgs_vm::{Context, Failed, Level, Object, ObjectHeader, Result, Text, Value};
use std::ffi::{CStr, c_char};
use std::mem::ManuallyDrop;

/// Reports that the host has misused the API.
#[cold]
pub fn misuse(vm: &Context, text: impl Text) -> Failed {
    vm.message(Level::API_ERROR, text)
}

/// Passes `argument` on, or reports that it is NULL. `name` is the function and its parameter: `"sgs_Assign: to"`.
#[inline(always)]
pub fn required<T>(vm: &Context, name: &'static str, argument: Option<T>) -> Result<T> {
    argument.ok_or_else(|| report_null(vm, name))
}

#[cold]
#[inline(never)]
fn report_null(vm: &Context, name: &str) -> Failed {
    misuse(vm, (name, " = NULL"))
}

/// `sgs_Context*`
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct ContextPointer(*mut Context);

impl ContextPointer {
    /// Wraps a pointer.
    ///
    /// # Safety
    /// It is NULL, or a context that is live whenever the result is used.
    pub unsafe fn new(pointer: *mut Context) -> Self {
        Self(pointer)
    }

    /// The pointer itself.
    pub fn as_raw(self) -> *mut Context {
        self.0
    }

    /// The context, unless it is NULL.
    #[inline(always)]
    pub fn get(&self) -> Option<&Context> {
        // SAFETY: see the module.
        unsafe { self.0.as_ref() }
    }

    /// Runs the body of an exported function. A NULL context, a panic or a failure gives the fallback of the return
    /// type, and a failure to allocate is reported before the host has control again.
    #[inline(always)]
    pub fn attempt<T: Fallback>(self, body: impl FnOnce(&Context) -> Result<T>) -> T {
        let Some(vm) = self.get() else { return T::fallback() };
        let engine = vm.engine();
        sgs_vm::native::guard(vm, T::fallback(), || {
            vm.make_current();
            vm.forget_idle_interrupt();
            let result = body(vm);
            // Asked of the engine, because the body may have released the last reference to a coroutine's context.
            if engine.is_stopping() {
                engine.settle();
            }
            result.unwrap_or_else(|_| T::fallback())
        })
    }

    /// [`Self::attempt`] for a body that cannot fail.
    #[inline(always)]
    pub fn with<T: Fallback>(self, body: impl FnOnce(&Context) -> T) -> T {
        self.attempt(|vm| Ok(body(vm)))
    }

    /// [`Self::with`] for a body that neither allocates nor runs other code, and so leaves nothing to report.
    #[inline(always)]
    pub fn read<T: Fallback>(self, body: impl FnOnce(&Context) -> T) -> T {
        self.get().map_or_else(T::fallback, |vm| crate::guard(|| body(vm)))
    }

    /// [`Self::attempt`] for the functions that hosts call most. `short_cut` is a body as for [`Self::read`], which
    /// handles the common case or gives None. Since `body` is then reached by a jump, the short cut needs no frame.
    /// That holds only if `body` is a `move` closure.
    #[inline(always)]
    pub fn quickly<T: Fallback>(
        self,
        short_cut: impl FnOnce(&Context) -> Option<T>,
        body: impl FnOnce(&Context) -> Result<T>,
    ) -> T {
        // The C ABI promises not to unwind, without which this would be a call.
        #[cold]
        #[inline(never)]
        extern "C" fn slowly<T: Fallback, F: FnOnce(&Context) -> Result<T>>(context: ContextPointer, body: F) -> T {
            context.attempt(body)
        }
        self.read(short_cut).unwrap_or_else(|| slowly(self, body))
    }
}

/// `sgs_VarObj*`
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct ObjectPointer(*mut ObjectHeader);

impl ObjectPointer {
    /// No object.
    pub const NULL: Self = Self(std::ptr::null_mut());

    /// A pointer for C that owns no count.
    ///
    /// # Safety
    /// The result is not used once the object may be gone.
    pub unsafe fn lend(object: Option<&Object>) -> Self {
        object.map_or(Self::NULL, |object| Self(object.as_pointer()))
    }

    /// A pointer for C that owns the count of `object`.
    pub fn give(object: Option<Object>) -> Self {
        object.map_or(Self::NULL, |object| Self(ManuallyDrop::new(object).as_pointer()))
    }

    /// The object, without a count of its own.
    #[inline(always)]
    pub fn borrow(self) -> Option<ManuallyDrop<Object>> {
        // SAFETY: see the module.
        (!self.0.is_null()).then(|| unsafe { Object::from_pointer(self.0) })
    }

    /// The object, with a count that the host owned.
    ///
    /// # Safety
    /// The host owns a reference to the object, and gives it up.
    #[inline]
    pub unsafe fn take(self) -> Option<Value> {
        // SAFETY: the caller hands the host's reference over.
        self.borrow().map(|object| unsafe { Value::take_back(object.as_value()) })
    }

    /// A new reference to the object.
    #[inline]
    pub fn get(self) -> Option<Object> {
        self.borrow().map(|object| Object::clone(&object))
    }
}

impl Fallback for ObjectPointer {
    fn fallback() -> Self {
        Self::NULL
    }
}

/// `const char*`
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct CText(*const c_char);

impl CText {
    /// Wraps a pointer.
    ///
    /// # Safety
    /// It is NULL, or valid whenever the result is used.
    pub unsafe fn new(pointer: *const c_char) -> Self {
        Self(pointer)
    }

    /// The pointer itself.
    pub fn as_raw(self) -> *const c_char {
        self.0
    }

    /// The C string, unless it is NULL.
    #[inline]
    pub fn as_c_str(&self) -> Option<&CStr> {
        // SAFETY: see the module. A parameter that comes without a size ends in a NUL.
        (!self.0.is_null()).then(|| unsafe { CStr::from_ptr(self.0) })
    }

    /// The bytes of the C string, unless it is NULL.
    #[inline]
    pub fn bytes(&self) -> Option<&[u8]> {
        self.as_c_str().map(CStr::to_bytes)
    }

    /// The bytes of a C string that must not be NULL. `name` is as for [`required`].
    #[inline]
    pub fn required(&self, vm: &Context, name: &'static str) -> Result<&[u8]> {
        required(vm, name, self.bytes())
    }

    /// The first `size` bytes. None if the size is negative, or it is NULL and the size is not 0.
    ///
    /// # Safety
    /// `size` is what the host passed with the pointer.
    #[inline]
    pub unsafe fn with_size(&self, size: impl TryInto<isize>) -> Option<&[u8]> {
        match usize::try_from(size.try_into().ok()?).ok()? {
            0 => Some(&[]),
            // SAFETY: the host has that many bytes there.
            size => (!self.0.is_null()).then(|| unsafe { std::slice::from_raw_parts(self.0.cast(), size) }),
        }
    }

    /// [`Self::with_size`], with a report for None. `name` is as for [`required`].
    ///
    /// # Safety
    /// As for `with_size`.
    #[inline]
    pub unsafe fn required_with_size(&self, vm: &Context, name: &str, size: impl TryInto<isize>) -> Result<&[u8]> {
        // SAFETY: the caller's promise.
        let bytes = unsafe { self.with_size(size) };
        bytes.ok_or_else(|| misuse(vm, (name, if self.0.is_null() { " = NULL" } else { " has an invalid size" })))
    }
}

/// `T*`: a place in the host's memory, to read or to write. It may overlap another, so it is never borrowed.
#[repr(transparent)]
pub struct Pointer<T>(*mut T);

impl<T> Clone for Pointer<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Pointer<T> {}

impl<T> Pointer<T> {
    /// Wraps a pointer.
    ///
    /// # Safety
    /// It is NULL, or valid whenever the result is used.
    #[inline(always)]
    pub unsafe fn new(pointer: *mut T) -> Self {
        Self(pointer)
    }

    /// Whether the host passed NULL.
    #[inline(always)]
    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// The same pointer, or a report that it is NULL. `name` is as for [`required`].
    #[inline(always)]
    pub fn required(self, vm: &Context, name: &'static str) -> Result<Self> {
        required(vm, name, (!self.is_null()).then_some(self))
    }

    /// What is there, unless it is NULL. Only for parameters that the API says are initialised.
    #[inline(always)]
    pub fn get(self) -> Option<T> {
        // SAFETY: see the module.
        (!self.is_null()).then(|| unsafe { self.0.read_unaligned() })
    }

    /// Overwrites what is there, unless it is NULL.
    #[inline(always)]
    pub fn set(self, value: T) {
        if !self.is_null() {
            // SAFETY: see the module. On 32-bit Windows an eight-byte local may be aligned to only four.
            unsafe { self.0.write_unaligned(value) };
        }
    }

    /// The first `count` places of an array. There are none if it is NULL.
    ///
    /// # Safety
    /// The places that are used exist.
    pub unsafe fn items(self, count: usize) -> impl Iterator<Item = Self> {
        (0..if self.is_null() { 0 } else { count }).map(move |index| Self(self.0.wrapping_add(index)))
    }
}
