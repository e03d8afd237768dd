//! Values: a tag and a payload of eight bytes each, like the C API's `sgs_Variable`.
//!
//! The tag is the public type number, and one more bit that says whether the payload points to a reference count. So
//! copying or overwriting a value tests one bit, and every tag is a small immediate.
//!
//! A [`Value`] owns its count: cloning takes one and dropping gives it back, which may run a host's destructor on the
//! spot. Everything counted knows its engine, so a handle needs no context to be dropped. The
//! [crate's opening](crate#soundness) says why it needs no lifetime either.

use crate::{Array, Context, Function, NativeFunction, Object, Str, Table, Thread};
use std::cell::Cell;
use std::ffi::c_void;
use std::mem::ManuallyDrop;

pub(crate) const COUNTED: u64 = 0x10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u64)]
pub(crate) enum Tag {
    Null = 0,
    Bool = 1,
    Int = 2,
    Real = 3,
    String = 4 | COUNTED,
    Function = 5 | COUNTED,
    Native = 6,
    Object = 7 | COUNTED,
    Pointer = 8,
    Thread = 9 | COUNTED,
    /// A captured variable. It lives only where neither scripts nor hosts can read it.
    Cell = 10 | COUNTED,
}

/// The type of a value, numbered as `SGS_VT_*`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u32)]
#[allow(missing_docs, reason = "the names are the language's")]
pub enum Type {
    Null,
    Bool,
    Int,
    Real,
    String,
    Function,
    Native,
    Object,
    Pointer,
    Thread,
}

impl Type {
    /// The type with the public `number`.
    #[inline]
    pub fn from_number(number: u32) -> Option<Self> {
        // SAFETY: the types are numbered without gaps.
        (number <= Self::Thread as u32).then(|| unsafe { std::mem::transmute::<u32, Self>(number) })
    }

    /// Its name in messages.
    pub fn name(self) -> &'static str {
        ["null", "bool", "int", "real", "string", "function", "C function", "object", "ptr", "thread"][self as usize]
    }
}

/// The bits of a value, without ownership of its count.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub(crate) struct Raw {
    pub(crate) tag: Tag,
    pub(crate) bits: u64,
}

// The payload is a pointer kept as an integer, so the compiler would let every handle cross threads. Stable Rust has no
// negative impls, but one whose bound never holds replaces the automatic one.
// SAFETY: a raw pointer is never `Send`, so this applies to nothing.
unsafe impl Send for Raw where for<'a> *const &'a (): Send {}
// SAFETY: a raw pointer is never `Sync`, so this applies to nothing.
unsafe impl Sync for Raw where for<'a> *const &'a (): Sync {}

impl Raw {
    pub(crate) const NULL: Self = Self { tag: Tag::Null, bits: 0 };

    #[inline(always)]
    pub(crate) const fn bool(value: bool) -> Self {
        Self { tag: Tag::Bool, bits: value as u64 }
    }

    #[inline(always)]
    pub(crate) const fn int(value: i64) -> Self {
        Self { tag: Tag::Int, bits: value as u64 }
    }

    #[inline(always)]
    pub(crate) const fn real(value: f64) -> Self {
        Self { tag: Tag::Real, bits: value.to_bits() }
    }

    #[inline(always)]
    pub(crate) fn from_pointer<T>(tag: Tag, pointer: *const T) -> Self {
        Self { tag, bits: pointer.expose_provenance() as u64 }
    }

    #[inline(always)]
    pub(crate) fn pointer<T>(self) -> *mut T {
        std::ptr::with_exposed_provenance_mut(self.bits as usize)
    }

    #[inline(always)]
    pub(crate) fn is_counted(self) -> bool {
        self.tag as u64 & COUNTED != 0
    }
}

/// Any script value, owning its reference.
#[repr(transparent)]
pub struct Value(pub(crate) Raw);

/// A value taken apart for matching.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "the names are the language's")]
pub enum View<'a> {
    Null,
    Bool(bool),
    Int(i64),
    Real(f64),
    String(&'a Str),
    Function(&'a Function),
    Native(NativeFunction),
    Object(&'a Object),
    Pointer(*mut c_void),
    Thread(&'a Thread),
}

impl Value {
    /// `null`.
    pub const NULL: Self = Self(Raw::NULL);

    /// A host's function. [`Native::value`](crate::native::Native::value) gives one that is written in Rust.
    ///
    /// # Safety
    /// `function` may be called with any live context, whatever is on its stack, for as long as the engine lives.
    #[inline]
    pub unsafe fn native(function: NativeFunction) -> Self {
        Self(Raw::from_pointer(Tag::Native, function as *const ()))
    }

    /// A host's pointer, which scripts only pass around.
    #[inline]
    pub fn pointer(pointer: *mut c_void) -> Self {
        Self(Raw::from_pointer(Tag::Pointer, pointer))
    }

    /// Rebuilds a value from the fields of an `sgs_Variable`, ignoring the bytes that C leaves undefined. An unknown
    /// type or a NULL reference gives null. The result owns a count only if the caller gives it one by unwrapping it.
    ///
    /// # Safety
    /// A reference in `payload` is live, and of that type.
    #[inline]
    pub unsafe fn from_parts(type_number: u32, payload: u64) -> ManuallyDrop<Self> {
        use Tag::*;
        const TAGS: [Tag; 10] = [Null, Bool, Int, Real, String, Function, Native, Object, Pointer, Thread];
        if (2..10).contains(&type_number) && payload != 0 && usize::BITS == u64::BITS {
            return ManuallyDrop::new(Self(Raw { tag: TAGS[type_number as usize], bits: payload }));
        }
        ManuallyDrop::new(Self(match TAGS.get(type_number as usize).copied().unwrap_or(Null) {
            Null => Raw::NULL,
            Bool => Raw::bool(payload as u32 != 0),
            tag @ (Int | Real) => Raw { tag, bits: payload },
            tag if tag != Pointer && payload as usize == 0 => Raw::NULL,
            tag => Raw { tag, bits: payload as usize as u64 },
        }))
    }

    /// The payload of an `sgs_Variable`. Call [`Self::publish`] before C sees it.
    #[inline]
    pub fn payload(&self) -> u64 {
        self.0.bits
    }

    /// Readies the value for C, which expects equal strings to be one string: see [`Str::publish`].
    #[inline]
    pub fn publish(&mut self) {
        if self.0.tag == Tag::String {
            // SAFETY: a `Str` is a value with this tag.
            unsafe { &mut *(self as *mut Self).cast::<Str>() }.publish();
        }
    }

    /// Whether [`Self::publish`] has nothing left to do.
    #[inline(always)]
    pub fn is_published(&self) -> bool {
        self.as_str().is_none_or(Str::is_published)
    }

    #[inline(always)]
    pub(crate) fn into_raw(self) -> Raw {
        ManuallyDrop::new(self).0
    }

    /// The same value as the handle type `T`, which the caller has checked it for.
    #[inline(always)]
    pub(crate) unsafe fn cast<T>(&self) -> &T {
        // SAFETY: every handle is a transparent wrapper of a value.
        unsafe { &*(self as *const Self).cast() }
    }

    /// Its type.
    #[inline]
    pub fn type_of(&self) -> Type {
        Type::from_number((self.0.tag as u64 & !COUNTED) as u32).unwrap_or(Type::Null)
    }

    /// Takes it apart for matching.
    #[inline(always)]
    pub fn view(&self) -> View<'_> {
        let Raw { tag, bits } = self.0;
        // SAFETY: the tag says what the payload is.
        unsafe {
            match tag {
                Tag::Null | Tag::Cell => View::Null,
                Tag::Bool => View::Bool(bits != 0),
                Tag::Int => View::Int(bits as i64),
                Tag::Real => View::Real(f64::from_bits(bits)),
                Tag::String => View::String(self.cast()),
                Tag::Function => View::Function(self.cast()),
                Tag::Native => View::Native(std::mem::transmute::<*mut (), NativeFunction>(self.0.pointer())),
                Tag::Object => View::Object(self.cast()),
                Tag::Pointer => View::Pointer(self.0.pointer()),
                Tag::Thread => View::Thread(self.cast()),
            }
        }
    }

    #[inline(always)]
    fn handle<T>(&self, tag: Tag) -> Option<&T> {
        // SAFETY: each caller pairs a handle type with its tag.
        (self.0.tag == tag).then(|| unsafe { self.cast() })
    }

    /// Whether it is null.
    #[inline]
    pub fn is_null(&self) -> bool {
        self.0.tag == Tag::Null
    }

    /// The bool, if it is one. Like the other `as_` methods, this converts nothing.
    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        (self.0.tag == Tag::Bool).then_some(self.0.bits != 0)
    }

    /// The int, if it is one.
    #[inline]
    pub fn as_int(&self) -> Option<i64> {
        (self.0.tag == Tag::Int).then_some(self.0.bits as i64)
    }

    /// The real, if it is one.
    #[inline]
    pub fn as_real(&self) -> Option<f64> {
        (self.0.tag == Tag::Real).then_some(f64::from_bits(self.0.bits))
    }

    /// The int or real, as a real.
    #[inline]
    pub fn as_number(&self) -> Option<f64> {
        self.as_real().or(self.as_int().map(|int| int as f64))
    }

    /// The string, if it is one.
    #[inline]
    pub fn as_str(&self) -> Option<&Str> {
        self.handle(Tag::String)
    }

    /// The script function, if it is one. A closure is an object.
    #[inline]
    pub fn as_function(&self) -> Option<&Function> {
        self.handle(Tag::Function)
    }

    /// The object, if it is one.
    #[inline]
    pub fn as_object(&self) -> Option<&Object> {
        self.handle(Tag::Object)
    }

    /// The thread, if it is one.
    #[inline]
    pub fn as_thread(&self) -> Option<&Thread> {
        self.handle(Tag::Thread)
    }

    /// The array, if it is one.
    #[inline]
    pub fn as_array(&self) -> Option<&Array> {
        self.as_object()?.as_array()
    }

    /// The dict or map, if it is one.
    #[inline]
    pub fn as_table(&self) -> Option<&Table> {
        self.as_object()?.as_table()
    }

    /// Whether the two are equal as keys of a map: numbers and strings by value within one type, the rest by identity.
    #[inline]
    pub fn is_identical(&self, other: &Self) -> bool {
        self.0.tag == other.0.tag
            && match (self.view(), other.view()) {
                (View::Null, _) => true,
                (View::String(left), View::String(right)) => left == right,
                (View::Real(left), View::Real(right)) if left == right => true,
                _ => self.0.bits == other.0.bits,
            }
    }
}

impl Default for Value {
    #[inline]
    fn default() -> Self {
        Self::NULL
    }
}

impl Clone for Value {
    #[inline(always)]
    fn clone(&self) -> Self {
        // SAFETY: this handle keeps the value live.
        unsafe { self.0.share() }
    }
}

impl Drop for Value {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: this handle owns a count.
        unsafe {
            if self.0.release() {
                self.0.destroy();
            }
        }
    }
}

macro_rules! from_plain {
    ($($source:ty: |$value:ident| $raw:expr;)*) => {$(
        impl From<$source> for Value {
            #[inline(always)]
            fn from($value: $source) -> Self {
                Self($raw)
            }
        }
    )*};
}

from_plain! {
    bool: |value| Raw::bool(value);
    i64: |value| Raw::int(value);
    i32: |value| Raw::int(value.into());
    u32: |value| Raw::int(value.into());
    usize: |value| Raw::int(value as i64);
    f64: |value| Raw::real(value);
    &Context: |context| context.handle().0.into_raw();
}

impl<T: Into<Value>> From<Option<T>> for Value {
    #[inline]
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::NULL, Into::into)
    }
}

/// Declares a handle: a value that is known to be of one type.
macro_rules! handle {
    ($(#[$documentation:meta])* $name:ident($inner:ty)) => {
        $(#[$documentation])*
        #[derive(Clone)]
        #[repr(transparent)]
        pub struct $name(pub(crate) $inner);

        impl $name {
            /// The same reference as a plain value.
            #[inline(always)]
            pub fn as_value(&self) -> &$crate::Value {
                // SAFETY: every handle is a transparent wrapper of a value.
                unsafe { &*(self as *const Self).cast() }
            }
        }

        impl From<$name> for $crate::Value {
            #[inline(always)]
            fn from(handle: $name) -> Self {
                handle.0.into()
            }
        }

        impl From<&$name> for $crate::Value {
            #[inline(always)]
            fn from(handle: &$name) -> Self {
                handle.as_value().clone()
            }
        }
    };
}
pub(crate) use handle;

/// A place for a value that can be changed through a shared reference. It never lends its value out, so a destructor
/// that runs in the middle of a change finds it whole.
#[derive(Default)]
#[repr(transparent)]
pub struct ValueCell(Cell<Value>);

impl ValueCell {
    /// A cell that holds `value`.
    pub const fn new(value: Value) -> Self {
        Self(Cell::new(value))
    }

    #[inline(always)]
    pub(crate) fn slot(&self) -> *mut Raw {
        self.0.as_ptr().cast()
    }

    /// Its value.
    #[inline]
    pub fn get(&self) -> Value {
        // SAFETY: the cell keeps its value live.
        unsafe { (*self.slot()).share() }
    }

    /// Stores `value`, and then drops the old one.
    #[inline]
    pub fn set(&self, value: impl Into<Value>) {
        drop(self.0.replace(value.into()));
    }

    /// Moves its value out, and leaves null.
    #[inline]
    pub fn take(&self) -> Value {
        // SAFETY: the cell owned a count of its value.
        unsafe { self.0.take().into_raw().into_handle() }
    }
}
