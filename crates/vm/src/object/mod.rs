//! Objects: the C API's `sgs_VarObj` header, followed by a body.
//!
//! What an object does is decided by its [`Interface`], which a host may replace at any time. What its body holds is
//! decided by its [`Layout`], which sits in the header's padding and which only the engine writes. So memory safety
//! rests on the layout, and a fast path checks both.

pub(crate) mod adapter;
pub(crate) mod array;
pub(crate) mod behavior;
pub(crate) mod builtin;
pub(crate) mod closure;
pub(crate) mod cursor;
mod frozen;
pub(crate) mod instance;
pub(crate) mod interface;
pub(crate) mod keys;
mod lifetime;
pub(crate) mod shapes;
pub(crate) mod slots;
pub(crate) mod table;
pub(crate) mod weak;
pub(crate) mod wrapper;

pub use array::Array;
pub use closure::Closure;
pub use interface::Interface;
pub(crate) use lifetime::{Objects, destroy};
pub use table::Table;

use crate::limits::MAX_METAOBJECT_CHAIN;
use crate::value::{Raw, Tag, handle};
use crate::{Engine, Result, Value};
use std::cell::Cell;
use std::ffi::{CStr, c_void};
use std::mem::ManuallyDrop;
use std::ptr::{self, NonNull};

/// What an object's body holds. Every number from [`Layout::FIRST_SHAPE`] on is a dict with a shared list of keys, so
/// one comparison tells an inline cache both that it has a dict and where each key is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub(crate) struct Layout(pub(crate) u32);

impl Layout {
    /// Whatever the host put there.
    pub(crate) const HOST: Self = Self(0);
    /// A Rust [`ObjectType`](crate::ObjectType).
    pub(crate) const INSTANCE: Self = Self(1);
    pub(crate) const ARRAY: Self = Self(2);
    pub(crate) const CLOSURE: Self = Self(3);
    pub(crate) const MAP: Self = Self(4);
    /// A dict that owns its keys.
    pub(crate) const DICT: Self = Self(5);
    pub(crate) const FIRST_SHAPE: Self = Self(6);
    /// In a cache, that it is empty.
    pub(crate) const NONE: Self = Self(u32::MAX);
}

/// `sgs_VarObj`. A pointer to the engine precedes it.
#[repr(C, align(8))]
pub struct ObjectHeader {
    pub(crate) count: Cell<i32>,
    pub(crate) body_size: u32,
    pub(crate) flags: Cell<u8>,
    pub(crate) metamethods: Cell<u8>,
    is_interface: Cell<u8>,
    pub(crate) in_setindex: Cell<u8>,
    /// It fills the public header's padding, or follows a header that has none.
    #[cfg(target_pointer_width = "64")]
    pub(crate) layout: Cell<Layout>,
    data: Cell<*mut c_void>,
    pub(crate) interface: Cell<*const Interface>,
    pub(crate) newer: Cell<*const ObjectHeader>,
    pub(crate) older: Cell<*const ObjectHeader>,
    pub(crate) metaobject: Cell<*const ObjectHeader>,
    #[cfg(target_pointer_width = "32")]
    pub(crate) layout: Cell<Layout>,
}

/// The bytes of an object's block that come before its body.
const OVERHEAD: usize = size_of::<u64>() + size_of::<ObjectHeader>();

impl ObjectHeader {
    /// The size of the part that C knows.
    pub const PUBLIC_SIZE: usize = std::mem::offset_of!(Self, metaobject) + size_of::<*const Self>();

    /// The collector has reached it.
    pub(crate) const MARKED: u8 = 1;
    /// The collector is about to free it, whatever its count does.
    pub(crate) const DOOMED: u8 = 2;
    /// The collector has emptied it, but something outside the heap still holds a count.
    pub(crate) const DEAD: u8 = 4;
    /// Caches of inherited members depend on its keys and its metaobject.
    pub(crate) const INHERITED: u8 = 8;
    /// Caches of globals point to its values.
    pub(crate) const ENVIRONMENT: u8 = 16;
    /// A weak reference to it exists.
    pub(crate) const WEAKLY_HELD: u8 = 32;
    /// It refuses every change.
    pub(crate) const FROZEN: u8 = 64;

    #[inline(always)]
    pub(crate) fn has(&self, flags: u8) -> bool {
        self.flags.get() & flags != 0
    }

    #[inline]
    pub(crate) fn set_flags(&self, flags: u8, on: bool) {
        self.flags.set(if on { self.flags.get() | flags } else { self.flags.get() & !flags });
    }
}

handle! {
    /// An object of any kind: a container, a closure, or something that a library or the host defines.
    Object(Value)
}

impl Object {
    /// An object with `body_size` bytes that the caller must initialise for `layout` before anything else runs.
    #[inline(always)]
    pub(crate) fn allocate(engine: &Engine, layout: Layout, interface: *const Interface, body: usize) -> Result<Self> {
        let block = engine.heap.allocate(OVERHEAD + body)?;
        // SAFETY: the block is new, and of that size.
        Ok(unsafe { Self::place(engine, block, layout, interface, body) })
    }

    #[inline(always)]
    unsafe fn place(
        engine: &Engine,
        block: NonNull<u8>,
        layout: Layout,
        interface: *const Interface,
        body: usize,
    ) -> Self {
        // SAFETY: the block holds the engine pointer, the header and the body.
        unsafe {
            block.cast::<*const Engine>().write(engine);
            let header = block.add(size_of::<u64>()).cast::<ObjectHeader>();
            header.write(ObjectHeader::new(layout, interface, body as u32, header.add(1).as_ptr().cast()));
            engine.objects.add(header.as_ptr());
            Self(Value(Raw::from_pointer(Tag::Object, header.as_ptr())))
        }
    }

    /// A host's object. With `in_place` bytes, `data` points to those, which start as 0.
    ///
    /// # Safety
    /// `interface` is null or outlives the object, and its callbacks keep the C API's rules for this object and its
    /// `data`. It is not that of [wrappers](crate::interfaces::WRAPPER), which says what an object's body holds.
    #[inline(always)]
    pub unsafe fn host(engine: &Engine, interface: *const Interface, data: *mut c_void, in_place: u32) -> Result<Self> {
        if in_place > i32::MAX as u32 {
            return Err(engine.heap.exhausted());
        }
        let object = Self::allocate(engine, Layout::HOST, interface, in_place as usize)?;
        if in_place == 0 {
            object.header().data.set(data);
        }
        // SAFETY: the body has that size.
        unsafe { object.body::<u8>().write_bytes(0, in_place as usize) };
        Ok(object)
    }

    /// [`Self::host`] if a freed block of that size is at hand, which needs no call of any function.
    ///
    /// # Safety
    /// As for `host`.
    #[inline(always)]
    pub unsafe fn recycled_host(
        engine: &Engine,
        interface: *const Interface,
        data: *mut c_void,
        in_place: u32,
    ) -> Option<Self> {
        let body = in_place as usize;
        let block = engine.heap.recycle(body.checked_add(OVERHEAD)?)?;
        // SAFETY: the block is new, and a pooled one is a whole number of words long.
        unsafe {
            let object = Self::place(engine, block, Layout::HOST, interface, body);
            if body == 0 {
                object.header().data.set(data);
            }
            // Volatile, or this short loop becomes a call of `memset`.
            (0..body.div_ceil(size_of::<u64>())).for_each(|word| object.body::<u64>().add(word).write_volatile(0));
            Some(object)
        }
    }

    /// The object behind an `sgs_VarObj*`. The result owns a count only if the caller gives it one by unwrapping it.
    ///
    /// # Safety
    /// `header` is a live object.
    #[inline(always)]
    pub unsafe fn from_pointer(header: *const ObjectHeader) -> ManuallyDrop<Self> {
        ManuallyDrop::new(Self(Value(Raw::from_pointer(Tag::Object, header))))
    }

    /// Its `sgs_VarObj*`, which is also its identity.
    #[inline(always)]
    pub fn as_pointer(&self) -> *mut ObjectHeader {
        self.0.0.pointer()
    }

    #[inline(always)]
    pub(crate) fn header(&self) -> &ObjectHeader {
        // SAFETY: the handle keeps the object live.
        unsafe { &*self.as_pointer() }
    }

    #[inline(always)]
    pub(crate) fn body<T>(&self) -> *mut T {
        self.as_pointer().wrapping_add(1).cast()
    }

    #[inline(always)]
    pub(crate) fn layout(&self) -> Layout {
        self.header().layout.get()
    }

    /// The engine that it belongs to.
    #[inline(always)]
    pub fn engine(&self) -> &Engine {
        // SAFETY: the engine pointer precedes the header, and the engine outlives its objects.
        unsafe { &**self.as_pointer().cast::<u64>().sub(1).cast::<*const Engine>() }
    }

    /// The `iface` field.
    #[inline(always)]
    pub fn interface_pointer(&self) -> *const Interface {
        self.header().interface.get()
    }

    /// Its callbacks as they are now.
    #[inline]
    pub fn interface(&self) -> &Interface {
        // SAFETY: an interface outlives the objects that use it.
        unsafe { self.interface_pointer().as_ref() }.unwrap_or(&Interface::INERT)
    }

    /// Replaces its callbacks.
    ///
    /// # Safety
    /// As for [`Self::host`].
    pub unsafe fn set_interface(&self, interface: *const Interface) {
        self.header().interface.set(interface);
        self.invalidate_caches();
    }

    /// The name of its interface.
    pub fn interface_name(&self) -> &[u8] {
        let name = self.interface().name;
        // SAFETY: an interface's name is a C string that lives as long as it does.
        if name.is_null() { b"object" } else { unsafe { CStr::from_ptr(name) }.to_bytes() }
    }

    /// The `data` field, which the engine never reads.
    #[inline]
    pub fn data(&self) -> *mut c_void {
        self.header().data.get()
    }

    /// Sets the `data` field of an [`Instance`](crate::Instance), for hosts to read. Any other object is left alone,
    /// since a host's callbacks follow that pointer.
    pub fn set_data(&self, data: *mut c_void) {
        if self.layout() == Layout::INSTANCE {
            self.header().data.set(data);
        }
    }

    /// Sets the `data` field of any object.
    ///
    /// # Safety
    /// `data` is what the object's callbacks expect to find there.
    pub unsafe fn set_host_data(&self, data: *mut c_void) {
        self.header().data.set(data);
    }

    /// Sets the `is_iface` field, which the engine never reads.
    pub fn set_is_interface(&self, on: bool) {
        self.header().is_interface.set(on.into());
    }

    /// The object that its missing members come from.
    #[inline]
    pub fn metaobject(&self) -> Option<Self> {
        let pointer = self.header().metaobject.get();
        // SAFETY: an object holds a count of its metaobject.
        (!pointer.is_null()).then(|| Self::clone(&*unsafe { Self::from_pointer(pointer) }))
    }

    /// Sets or removes its metaobject. Scripts must first rule out a loop with [`Self::inherits_from`].
    #[inline]
    pub fn set_metaobject(&self, metaobject: Option<Self>) {
        let new = metaobject.as_ref().map_or(ptr::null_mut(), Self::as_pointer);
        if !ptr::eq(self.header().metaobject.get(), new) && self.allow_change().is_ok() {
            self.replace_metaobject(metaobject);
        }
    }

    #[inline]
    fn replace_metaobject(&self, metaobject: Option<Self>) {
        let new = metaobject.map_or(ptr::null_mut(), |object| object.0.into_raw().pointer::<ObjectHeader>());
        let old = self.header().metaobject.replace(new);
        self.invalidate_caches();
        if !old.is_null() {
            // SAFETY: this object held a count of it.
            drop(ManuallyDrop::into_inner(unsafe { Self::from_pointer(old) }));
        }
    }

    /// The object itself, and then its chain of metaobjects.
    pub fn lineage(&self) -> impl Iterator<Item = Self> + use<> {
        std::iter::successors(Some(self.clone()), Self::metaobject).take(1 + MAX_METAOBJECT_CHAIN)
    }

    /// Whether `other` is this object or one of its chain of metaobjects.
    pub fn inherits_from(&self, other: &Self) -> bool {
        self.lineage().any(|link| link == *other)
    }

    /// Whether operations look for metamethods in its metaobject.
    #[inline(always)]
    pub fn has_metamethods(&self) -> bool {
        self.header().metamethods.get() != 0
    }

    /// Switches its metamethods on or off.
    #[inline]
    pub fn enable_metamethods(&self, on: bool) {
        if on != self.has_metamethods() && self.allow_change().is_err() {
            return;
        }
        self.header().metamethods.set(on.into());
        // A cached write of a global would pass `__setindex` by.
        if self.header().has(ObjectHeader::ENVIRONMENT) {
            self.invalidate_caches();
        }
    }

    /// The array, if it is one.
    #[inline(always)]
    pub fn as_array(&self) -> Option<&Array> {
        // SAFETY: an `Array` is an object with this layout.
        (self.layout() == Layout::ARRAY).then(|| unsafe { self.0.cast() })
    }

    /// The dict or map, if it is one.
    #[inline(always)]
    pub fn as_table(&self) -> Option<&Table> {
        // SAFETY: a `Table` is an object with one of these layouts.
        (self.layout() >= Layout::MAP).then(|| unsafe { self.0.cast() })
    }

    /// The closure, if it is one.
    #[inline(always)]
    pub fn as_closure(&self) -> Option<&Closure> {
        // SAFETY: a `Closure` is an object with this layout.
        (self.layout() == Layout::CLOSURE).then(|| unsafe { self.0.cast() })
    }

    /// Whether it is a container or closure that still has the interface that it was made with, so that the engine
    /// may skip the callbacks.
    #[inline(always)]
    pub fn is_builtin(&self) -> bool {
        let interfaces = &self.engine().interfaces;
        let expected = match self.layout() {
            Layout::HOST | Layout::INSTANCE => return false,
            Layout::ARRAY => interfaces.array,
            Layout::CLOSURE => interfaces.closure,
            Layout::MAP => interfaces.map,
            _ => interfaces.dict,
        };
        ptr::eq(self.interface_pointer(), expected)
    }

    /// Empties the caches that rely on where its members are, if there are any.
    #[inline(always)]
    pub(crate) fn invalidate_caches(&self) {
        if self.header().has(ObjectHeader::INHERITED | ObjectHeader::ENVIRONMENT) {
            self.engine().caches.forget(self.header());
        }
    }
}

impl ObjectHeader {
    #[inline(always)]
    fn new(layout: Layout, interface: *const Interface, body_size: u32, data: *mut c_void) -> Self {
        Self {
            count: Cell::new(1),
            body_size,
            flags: Cell::new(0),
            metamethods: Cell::new(0),
            is_interface: Cell::new(0),
            in_setindex: Cell::new(0),
            layout: Cell::new(layout),
            data: Cell::new(data),
            interface: Cell::new(interface),
            newer: Cell::new(ptr::null()),
            older: Cell::new(ptr::null()),
            metaobject: Cell::new(ptr::null()),
        }
    }

    /// The start of the block that holds the object at `header`, and its size.
    unsafe fn block(header: NonNull<Self>) -> (NonNull<u8>, usize) {
        // SAFETY: this undoes `Object::allocate`.
        unsafe {
            let size = OVERHEAD + header.as_ref().body_size as usize;
            (header.cast::<u64>().sub(1).cast(), size)
        }
    }
}

impl PartialEq for Object {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.as_pointer() == other.as_pointer()
    }
}

/// Lets a handle of one kind of object be used as an [`Object`].
macro_rules! object_kind {
    ($name:ident) => {
        impl std::ops::Deref for $name {
            type Target = $crate::Object;

            #[inline(always)]
            fn deref(&self) -> &$crate::Object {
                &self.0
            }
        }

        impl From<$name> for $crate::Object {
            #[inline(always)]
            fn from(handle: $name) -> Self {
                handle.0
            }
        }
    };
}
pub(crate) use object_kind;
