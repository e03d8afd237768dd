//! Object types that are written in Rust.
//!
//! A type implements [`ObjectType`] and gets a real [`Interface`] from [`Interface::of`], so scripts and hosts treat it
//! exactly as they treat a host's objects. The same trait describes the built-in containers to C.

use super::interface::{Callback, Conversion, GETNEXT_KEY, GETNEXT_VALUE, Operation, Status};
use super::{Interface, Object, ObjectHeader};
use crate::native::guard;
use crate::{Access, Context, Value};
use std::ffi::{CStr, c_int};
use std::marker::PhantomData;
use std::ops::BitOr;

/// What a callback gives: a result, or the code that says why not.
pub type Reply<T> = std::result::Result<T, Status>;

/// A set of the optional callbacks.
#[derive(Clone, Copy)]
pub struct Callbacks(u8);

impl Callbacks {
    /// None of them.
    pub const NONE: Self = Self(0);
    /// [`ObjectType::mark`] and [`ObjectType::clear`], for a type that holds values.
    pub const HOLDS_VALUES: Self = Self(1);
    /// [`ObjectType::get`]
    pub const GET: Self = Self(2);
    /// [`ObjectType::set`]
    pub const SET: Self = Self(4);
    /// [`ObjectType::convert`]
    pub const CONVERT: Self = Self(8);
    /// [`ObjectType::dump`]
    pub const DUMP: Self = Self(16);
    /// [`ObjectType::advance`] and [`ObjectType::entry`]
    pub const ITERATE: Self = Self(32);
    /// [`ObjectType::call`]
    pub const CALL: Self = Self(64);
    /// [`ObjectType::operate`]
    pub const OPERATE: Self = Self(128);

    /// Both sets, for use in constants.
    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    const fn pick<T: Copy>(self, wanted: Self, callback: T) -> Option<T> {
        if self.0 & wanted.0 != 0 { Some(callback) } else { None }
    }
}

impl BitOr for Callbacks {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        self.and(other)
    }
}

/// The behaviour of a kind of object. Any method may be re-entered, so state goes in cells, and no `RefCell` may be
/// borrowed while a value is dropped, converted or called. `Drop` runs when the object is freed.
#[allow(unused_variables, reason = "the defaults name their parameters for the reader")]
pub trait ObjectType: Sized + 'static {
    /// What `typeof` says.
    const NAME: &'static CStr;
    /// Which of the methods below it has.
    const CALLBACKS: Callbacks;

    /// Finds the state in an object. Only the built-in types replace this.
    #[doc(hidden)]
    fn within(object: &Object) -> Option<&Self> {
        object.downcast()
    }

    /// Calls [`Context::mark`] on each value that it holds, once for each reference.
    fn mark(&self, vm: &Context) {}

    /// Drops the values that it holds, so that the collector can break a cycle.
    fn clear(&self) {}

    /// Reads a member.
    fn get(&self, vm: &Context, key: &Value, access: Access) -> Reply<Value> {
        Err(Status::NOT_FOUND)
    }

    /// Writes a member.
    fn set(&self, vm: &Context, key: &Value, value: Value, access: Access) -> Reply<()> {
        Err(Status::NOT_FOUND)
    }

    /// Converts or clones `this`, or makes its iterator.
    fn convert(&self, vm: &Context, this: &Object, to: Conversion) -> Reply<Value> {
        Err(Status::NOT_SUPPORTED)
    }

    /// The text for `dumpvar`. `depth` is what to pass to [`Context::dump`] for its members.
    fn dump(&self, vm: &Context, depth: i32) -> Reply<Value> {
        Err(Status::NOT_SUPPORTED)
    }

    /// Moves an iterator to its next entry. False at the end.
    fn advance(&self, vm: &Context) -> Reply<bool> {
        Err(Status::NOT_SUPPORTED)
    }

    /// The key and value of an iterator's entry.
    fn entry(&self, vm: &Context) -> Reply<(Value, Value)> {
        Err(Status::NOT_SUPPORTED)
    }

    /// Acts as a function: the arguments are on the stack, and it returns how many results it has pushed.
    fn call(&self, vm: &Context) -> Reply<usize> {
        Err(Status::NOT_SUPPORTED)
    }

    /// Applies an operator, of which it is one of the `operands`.
    fn operate(&self, vm: &Context, operation: Operation, operands: &[Value]) -> Reply<Value> {
        Err(Status::NOT_SUPPORTED)
    }
}

impl Interface {
    /// The callbacks of a Rust type. To add others and make objects with the result, use [`InterfaceOf`].
    pub const fn of<T: ObjectType>() -> Self {
        let has = T::CALLBACKS;
        Self {
            destruct: has.pick(Callbacks::HOLDS_VALUES, destruct::<T>),
            gcmark: has.pick(Callbacks::HOLDS_VALUES, mark::<T>),
            getindex: has.pick(Callbacks::GET, get::<T>),
            setindex: has.pick(Callbacks::SET, set::<T>),
            convert: has.pick(Callbacks::CONVERT, convert::<T>),
            dump: has.pick(Callbacks::DUMP, dump::<T>),
            getnext: has.pick(Callbacks::ITERATE, next::<T>),
            call: has.pick(Callbacks::CALL, call::<T>),
            expr: has.pick(Callbacks::OPERATE, operate::<T>),
            ..Self::named(T::NAME)
        }
    }
}

/// An interface that suits the instances of `T`. Unlike an [`Interface`], it can hold only callbacks in safe Rust.
#[repr(transparent)]
pub struct InterfaceOf<T>(Interface, PhantomData<fn(T) -> T>);

impl<T: ObjectType> InterfaceOf<T> {
    /// The callbacks that the type itself declares.
    pub const PLAIN: Self = Self(Interface::of::<T>(), PhantomData);

    /// The same with a `serialize` callback.
    pub const fn with_serialize(self, callback: SafeCallback) -> Self {
        Self(Interface { serialize: Some(callback.0), ..self.0 }, PhantomData)
    }

    /// The same with a `destruct` callback, which runs in place of [`ObjectType::clear`].
    pub const fn with_destruct(self, callback: SafeCallback) -> Self {
        Self(Interface { destruct: Some(callback.0), ..self.0 }, PhantomData)
    }

    /// The interface as C sees it.
    pub const fn as_interface(&self) -> &Interface {
        &self.0
    }
}

/// A callback that takes any object, made by [`callback!`](crate::callback!).
#[derive(Clone, Copy)]
pub struct SafeCallback(Callback);

impl SafeCallback {
    /// Wraps an entry point.
    ///
    /// # Safety
    /// `callback` may be called with any live context and any live object of its engine.
    pub const unsafe fn new(callback: Callback) -> Self {
        Self(callback)
    }

    /// Its entry point.
    pub const fn function(self) -> Callback {
        self.0
    }
}

/// Declares a [`SafeCallback`](crate::SafeCallback) from a safe `fn(&Context, &Object) -> Reply<()>`.
#[macro_export]
macro_rules! callback {
    ($function:expr) => {{
        // The caller's expression stays out of the `unsafe fn`, where it could do unsafe things without saying so.
        #[inline(always)]
        fn safe_callback(vm: &$crate::Context, object: &$crate::Object) -> $crate::Reply<::std::ffi::c_int> {
            let function: fn(&$crate::Context, &$crate::Object) -> $crate::Reply<()> = $function;
            function(vm, object).map(|()| 0)
        }
        unsafe extern "C" fn callback(
            vm: *mut $crate::Context,
            object: *mut $crate::ObjectHeader,
        ) -> ::std::ffi::c_int {
            // SAFETY: the engine and hosts pass a live context and object.
            unsafe { $crate::run_callback(vm, object, safe_callback) }
        }
        // SAFETY: `callback` needs only a live context and object.
        unsafe { $crate::SafeCallback::new(callback) }
    }};
}

/// Runs the body of a callback behind the panic guard.
///
/// # Safety
/// Both pointers are live.
#[doc(hidden)]
#[inline(always)]
pub unsafe fn run_callback(
    vm: *mut Context,
    object: *mut ObjectHeader,
    body: impl FnOnce(&Context, &Object) -> Reply<c_int>,
) -> c_int {
    // SAFETY: whoever calls a callback keeps its context and its object alive until it returns.
    let (vm, object) = unsafe { (&*vm, Object::from_pointer(object)) };
    guard(vm, Status::INTERRUPTED.0, || body(vm, &object).unwrap_or_else(|status| status.0))
}

macro_rules! callbacks {
    ($(fn $name:ident($state:ident, $vm:ident, $this:pat_param $(, $number:ident)?) $body:block)*) => {$(
        unsafe extern "C" fn $name<T: ObjectType>(
            vm: *mut Context,
            object: *mut ObjectHeader,
            $($number: c_int)?
        ) -> c_int {
            let body = |$vm: &Context, object: &Object| {
                let ($state, $this) = (T::within(object).ok_or(Status::NOT_SUPPORTED)?, object);
                $body
            };
            // SAFETY: the engine and hosts pass a live context and object.
            unsafe { run_callback(vm, object, body) }
        }
    )*};
}

fn push(vm: &Context, value: Value) -> Reply<c_int> {
    vm.push(value)?;
    Ok(0)
}

fn operand(vm: &Context, index: usize) -> Reply<Value> {
    vm.stack_item(index).ok_or(Status::INVALID)
}

fn access(vm: &Context) -> Access {
    if vm.object_argument() != 0 { Access::Property } else { Access::Index }
}

callbacks! {
    fn destruct(state, _vm, _) {
        state.clear();
        Ok(0)
    }
    fn mark(state, vm, _) {
        state.mark(vm);
        Ok(0)
    }
    fn get(state, vm, _) {
        push(vm, state.get(vm, &operand(vm, 0)?, access(vm))?)
    }
    fn set(state, vm, _) {
        state.set(vm, &operand(vm, 0)?, operand(vm, 1)?, access(vm)).map(|()| 0)
    }
    fn convert(state, vm, this, to) {
        push(vm, state.convert(vm, this, Conversion(to))?)
    }
    fn dump(state, vm, _, depth) {
        push(vm, state.dump(vm, depth)?)
    }
    fn next(state, vm, _, wanted) {
        if wanted == 0 {
            return state.advance(vm).map(c_int::from);
        }
        let (key, value) = state.entry(vm)?;
        if wanted & GETNEXT_KEY != 0 {
            vm.push(key)?;
        }
        if wanted & GETNEXT_VALUE != 0 {
            vm.push(value)?;
        }
        Ok(0)
    }
    fn call(state, vm, _) {
        state.call(vm).map(|count| count as c_int)
    }
    fn operate(state, vm, _) {
        let operation = Operation::from_number(vm.object_argument()).ok_or(Status::NOT_SUPPORTED)?;
        let operands = [operand(vm, 0)?, vm.stack_item(1).unwrap_or_default()];
        push(vm, state.operate(vm, operation, &operands[..if operation == Operation::Negate { 1 } else { 2 }])?)
    }
}
