//! Objects that hold the state of a Rust type.
//!
//! The body starts with a description of the type, so the engine can check, clear and drop a state without naming it.

use super::cursor::Cursor;
use super::wrapper::Wrapper;
use super::{Interface, Layout, Object};
use crate::heap::ALIGNMENT;
use crate::native::guard;
use crate::{Engine, InterfaceOf, ObjectType, Result, Value};
use std::any::TypeId;
use std::marker::PhantomData;
use std::ops::Deref;

/// What the engine must know of a Rust type without naming it.
struct Description {
    id: fn() -> TypeId,
    clear: unsafe fn(*mut ()),
    drop: unsafe fn(&Object),
}

/// # Safety
/// `object` is an instance of `T` whose state is not borrowed, and is not used again.
unsafe fn drop_state<T: 'static>(object: &Object) {
    // SAFETY: that is the body of an instance of `T`, and the caller gives it up.
    let drop = || unsafe { object.body::<InstanceBody<T>>().drop_in_place() };
    let is_own = [TypeId::of::<Cursor>(), TypeId::of::<Wrapper>()].contains(&TypeId::of::<T>());
    if is_own || !std::mem::needs_drop::<T>() {
        return drop();
    }
    // A library's `Drop` is a callback like any other. It must neither reach the registers of the script that has
    // released the object, nor unwind through the interpreter.
    let vm = object.engine().current();
    vm.in_empty_frame(0, || guard(vm, (), drop));
}

#[repr(C)]
struct InstanceBody<T> {
    description: &'static Description,
    state: T,
}

/// An object that is known to hold a `T`, which it dereferences to.
///
/// A closing engine at last drops the states of the instances that are still referred to, in any order. Dereferencing
/// one of those from the `Drop` of another panics.
#[repr(transparent)]
pub struct Instance<T>(Object, PhantomData<T>);

impl<T: ObjectType> Instance<T> {
    const DESCRIPTION: Description = Description {
        id: TypeId::of::<T>,
        // SAFETY: the engine passes the body that this description is in.
        clear: |body| unsafe { (*body.cast::<InstanceBody<T>>()).state.clear() },
        drop: drop_state::<T>,
    };

    /// A new object with `state`, and the [plain](InterfaceOf::PLAIN) interface of its type.
    pub fn new(engine: &Engine, state: T) -> Result<Self> {
        Self::with_interface(engine, state, &InterfaceOf::PLAIN)
    }

    /// A new object with `state` and `interface`.
    pub fn with_interface(engine: &Engine, state: T, interface: &'static InterfaceOf<T>) -> Result<Self> {
        // SAFETY: its callbacks are safe Rust, and the interface of wrappers is no `InterfaceOf`.
        unsafe { Self::with_any_interface(engine, state, interface.as_interface()) }
    }

    /// A new object with `state`, and the engine's interface of events, whose address hosts compare.
    pub fn event(engine: &Engine, state: T) -> Result<Self> {
        // SAFETY: `Engine::create` asks for interfaces that suit any object.
        unsafe { Self::with_any_interface(engine, state, engine.interfaces.event) }
    }

    /// # Safety
    /// The callbacks of `interface` accept an instance of `T`. It is that of wrappers only if `T` is the wrapper.
    #[inline]
    pub(super) unsafe fn with_any_interface(engine: &Engine, state: T, interface: &'static Interface) -> Result<Self> {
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
        assert!(self.0.layout() == Layout::INSTANCE, "the engine has closed this object");
        // SAFETY: the type was checked when the handle was made, and the layout says that the state is still there.
        unsafe { state_of(&self.0) }
    }
}

/// # Safety
/// `object` is an instance of `T`.
#[inline(always)]
pub(super) unsafe fn state_of<T>(object: &Object) -> &T {
    // SAFETY: that is the body of an instance of `T`.
    unsafe { &(*object.body::<InstanceBody<T>>()).state }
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
            matches.then(|| state_of(self))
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

/// Drops the state of an instance, and leaves an object without a body.
pub(crate) unsafe fn drop_body(object: &Object) {
    object.header().layout.set(Layout::HOST);
    // SAFETY: the caller has checked the layout, and nothing can find the state now that it has changed.
    unsafe { (description(object).drop)(object) }
}
