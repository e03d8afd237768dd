//! Object types that are written in Rust.
//!
//! A type implements [`ObjectType`] and gets a real [`Interface`] from [`Interface::of`], so scripts and hosts treat it
//! exactly as they treat a host's objects. The same trait describes the built-in containers to C.

use super::interface::{Conversion, GETNEXT_KEY, GETNEXT_VALUE, Operation, Status};
use super::{Interface, Layout, Object, ObjectHeader};
use crate::heap::ALIGNMENT;
use crate::native::guard;
use crate::{Access, Context, Engine, Result, Value};
use std::any::TypeId;
use std::ffi::{CStr, c_int};
use std::marker::PhantomData;
use std::ops::{BitOr, Deref};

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
    /// The interface of a Rust type. Add a `serialize` callback with `..`, and [`callback`].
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

/// Declares a [`Callback`](crate::Callback) from a safe `fn(&Context, &Object) -> Reply<()>`.
#[macro_export]
macro_rules! callback {
    ($function:expr) => {{
        unsafe extern "C" fn callback(
            vm: *mut $crate::Context,
            object: *mut $crate::ObjectHeader,
        ) -> ::std::ffi::c_int {
            let function: fn(&$crate::Context, &$crate::Object) -> $crate::Reply<()> = $function;
            // SAFETY: the engine and hosts pass a live context and object.
            unsafe { $crate::run_callback(vm, object, |vm, object| function(vm, object).map(|()| 0)) }
        }
        callback as $crate::Callback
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
    // SAFETY: the caller's promise.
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

/// What the engine must know of a Rust type without naming it.
struct Description {
    id: fn() -> TypeId,
    clear: unsafe fn(*mut ()),
    drop: unsafe fn(*mut ()),
}

#[repr(C)]
struct InstanceBody<T> {
    description: &'static Description,
    state: T,
}

/// An object that is known to hold a `T`, which it dereferences to.
#[repr(transparent)]
pub struct Instance<T>(Object, PhantomData<T>);

impl<T: ObjectType> Instance<T> {
    const DESCRIPTION: Description = Description {
        id: TypeId::of::<T>,
        // SAFETY: the engine passes the body that this description is in.
        clear: |body| unsafe { (*body.cast::<InstanceBody<T>>()).state.clear() },
        // SAFETY: the same, and only once.
        drop: |body| unsafe { body.cast::<InstanceBody<T>>().drop_in_place() },
    };

    /// A new object with `state`, and the interface [`Interface::of`] its type.
    pub fn new(engine: &Engine, state: T) -> Result<Self> {
        Self::with_interface(engine, state, &const { Interface::of::<T>() })
    }

    /// A new object with `state` and `interface`.
    pub fn with_interface(engine: &Engine, state: T, interface: &'static Interface) -> Result<Self> {
        const { assert!(align_of::<T>() <= ALIGNMENT) };
        let object = Object::allocate(engine, Layout::INSTANCE, interface, size_of::<InstanceBody<T>>())?;
        // SAFETY: the body was allocated with that size.
        unsafe { object.body::<InstanceBody<T>>().write(InstanceBody { description: &Self::DESCRIPTION, state }) };
        Ok(Self(object, PhantomData))
    }

    /// The object in `value`, if it holds a `T`.
    pub fn from_value(value: &Value) -> Option<Self> {
        let object = value.as_object()?;
        object.downcast::<T>().map(|_| Self(object.clone(), PhantomData))
    }

    /// The object itself.
    pub fn object(&self) -> &Object {
        &self.0
    }
}

impl<T> Clone for Instance<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<T> Deref for Instance<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: the type was checked when the handle was made.
        unsafe { &(*self.0.body::<InstanceBody<T>>()).state }
    }
}

impl<T> From<Instance<T>> for Value {
    fn from(instance: Instance<T>) -> Self {
        instance.0.into()
    }
}

impl Object {
    /// Its state, if it is an instance of `T`.
    #[inline]
    pub fn downcast<T: 'static>(&self) -> Option<&T> {
        // SAFETY: such a body starts with a description, which says what follows.
        unsafe {
            let matches = self.layout() == Layout::INSTANCE && (description(self).id)() == TypeId::of::<T>();
            matches.then(|| &(*self.body::<InstanceBody<T>>()).state)
        }
    }
}

unsafe fn description(object: &Object) -> &'static Description {
    // SAFETY: the caller has checked the layout.
    unsafe { object.body::<&'static Description>().read() }
}

pub(super) unsafe fn clear_body(object: &Object) {
    // SAFETY: the caller has checked the layout.
    unsafe { (description(object).clear)(object.body()) }
}

pub(super) unsafe fn drop_body(object: &Object) {
    // SAFETY: the caller has checked the layout, and will not use the body again.
    unsafe { (description(object).drop)(object.body()) }
}
