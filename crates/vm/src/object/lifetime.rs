//! The list of an engine's objects, and how one dies.
//!
//! Destroying an object releases what it holds, which recurses. Past a fixed depth objects are queued instead. The first
//! call to get that deep owns the queue and works it off, so a chain of any length is freed on a small stack. Should the
//! owner be abandoned, or wait on another fiber, the next deep destruction or collection takes the queue over.

use super::{Interface, Layout, Object, ObjectHeader, instance, weak};
use crate::limits::{MAX_DESTRUCTION_DEPTH, QUEUED_DESTRUCTION_DEPTH, UNCHECKED_DESTRUCTION_DEPTH};
use crate::native_stack::Anchor;
use crate::{Engine, context};
use std::cell::Cell;
use std::ptr::{self, NonNull};

/// Every live object, in a ring through the headers. The collector needs them in order of age.
pub(crate) struct Objects {
    /// Its `older` is the newest object, and its `newer` the oldest.
    pub(crate) ring: ObjectHeader,
    pub(crate) count: Cell<usize>,
    /// How deep destruction has recursed. It stays too high if a destructor never returns, which does no harm.
    pub(crate) destruction_depth: Cell<u32>,
    /// The call that is working the queues off.
    queue_owner: Cell<Anchor>,
    /// Objects waiting for the recursion to unwind, linked through `older`. The queue holds a count of each, since a
    /// host that keeps a pointer until the destructor runs may still use it.
    queued: Cell<*const ObjectHeader>,
}

impl Objects {
    /// An unlinked list. [`ObjectHeader::close_ring`] must follow, once it is in its place.
    pub(crate) fn new() -> Self {
        Self {
            ring: ObjectHeader::ring(),
            count: Cell::new(0),
            destruction_depth: Cell::new(0),
            queue_owner: Cell::default(),
            queued: Cell::new(ptr::null()),
        }
    }

    #[inline(always)]
    pub(super) unsafe fn add(&self, header: *const ObjectHeader) {
        // SAFETY: the caller's object is live and in no ring.
        unsafe { self.ring.link_older(header) };
        self.count.set(self.count.get() + 1);
    }
}

impl ObjectHeader {
    /// The head of a ring, which is no object.
    pub(crate) fn ring() -> Self {
        Self::new(Layout::HOST, ptr::null(), 0, ptr::null_mut())
    }

    /// Makes it a ring of one.
    pub(crate) fn close_ring(&self) {
        self.newer.set(self);
        self.older.set(self);
    }

    /// Puts `header`, which is in no ring, directly after this one.
    #[inline(always)]
    pub(crate) unsafe fn link_older(&self, header: *const Self) {
        let older = self.older.replace(header);
        // SAFETY: all members of a ring are live.
        unsafe {
            (*header).newer.set(self);
            (*header).older.set(older);
            (*older).newer.set(header);
        }
    }

    #[inline(always)]
    pub(crate) unsafe fn unlink(&self) {
        let (newer, older) = (self.newer.get(), self.older.get());
        // SAFETY: all members of a ring are live.
        unsafe {
            (*newer).older.set(older);
            (*older).newer.set(newer);
        }
    }
}

/// Destroys an object whose count has reached 0.
#[inline]
pub(crate) unsafe fn destroy(header: NonNull<ObjectHeader>) {
    // SAFETY: the object is live until `finish` frees it, and nothing else refers to it.
    unsafe {
        let object = Object::from_pointer(header.as_ptr());
        let (engine, fields) = (object.engine(), header.as_ref());
        if fields.has(!ObjectHeader::MARKED) {
            if fields.has(ObjectHeader::DOOMED) {
                return;
            }
            object.forget_watchers();
        }
        fields.unlink();
        let is_bare = || fields.metaobject.get().is_null() && object.interface().destruct.is_none();
        if object.layout() == Layout::HOST && !fields.has(ObjectHeader::DEAD) && is_bare() {
            engine.objects.count.set(engine.objects.count.get() - 1);
            return object.free();
        }
        let enqueue = || {
            fields.count.set(1);
            fields.older.set(engine.objects.queued.replace(header.as_ptr()));
        };
        engine.destroy_or_enqueue(
            #[inline(always)]
            || finish(&object),
            enqueue,
        );
    }
}

impl Engine {
    /// Runs `destroy` as one more level of destruction, or if that would be too deep, `enqueue`.
    #[inline(always)]
    pub(crate) fn destroy_or_enqueue(&self, destroy: impl FnOnce(), enqueue: impl FnOnce()) {
        let depth = self.objects.destruction_depth.get();
        if depth >= UNCHECKED_DESTRUCTION_DEPTH && !self.may_destroy_at(depth) {
            enqueue();
            return self.find_queue_owner();
        }
        self.objects.destruction_depth.set(depth + 1);
        destroy();
        self.objects.destruction_depth.set(depth);
    }

    #[cold]
    fn may_destroy_at(&self, depth: u32) -> bool {
        depth < MAX_DESTRUCTION_DEPTH && self.current().native_room().has_half_reserves(2)
    }

    /// Works the queues off, unless a caller will.
    #[cold]
    #[inline(never)]
    pub(crate) fn find_queue_owner(&self) {
        let (objects, here) = (&self.objects, Anchor::here());
        if !objects.queue_owner.get().encloses(here) {
            let depth = objects.destruction_depth.get();
            objects.queue_owner.set(here);
            self.destroy_queued();
            objects.queue_owner.set(Anchor::NONE);
            objects.destruction_depth.set(depth);
        }
    }

    /// Destroys what a call that will never return has left in the queues.
    pub(crate) fn finish_destruction(&self) {
        self.objects.queue_owner.set(Anchor::NONE);
        self.objects.destruction_depth.set(0);
        self.find_queue_owner();
    }

    fn destroy_queued(&self) {
        // SAFETY: queued objects are live and unlinked, and one is finished only if the queue had its last count.
        unsafe {
            loop {
                self.objects.destruction_depth.set(MAX_DESTRUCTION_DEPTH - QUEUED_DESTRUCTION_DEPTH);
                if let Some(header) = self.objects.queued.get().as_ref() {
                    self.objects.queued.set(header.older.get());
                    if header.count.replace(header.count.get() - 1) == 1 {
                        finish(&Object::from_pointer(header));
                    } else {
                        header.set_flags(ObjectHeader::MARKED, false);
                        self.objects.ring.link_older(header);
                    }
                } else if !context::destroy_one_queued(self) {
                    return;
                }
            }
        }
    }
}

#[inline(always)]
unsafe fn finish(object: &Object) {
    let (engine, header) = (object.engine(), object.header());
    if !header.has(ObjectHeader::DEAD) {
        engine.objects.count.set(engine.objects.count.get() - 1);
    }
    // SAFETY: nothing refers to the object, unless its destructor says otherwise.
    unsafe {
        if !object.is_builtin() && object.interface().destruct.is_some() {
            // The destructor may pass the object around. That must not destroy it a second time.
            header.set_flags(ObjectHeader::DOOMED, true);
            // A destructor that is a script takes much stack, so with little left what it releases is queued.
            let (depth, vm) = (&engine.objects.destruction_depth, engine.current());
            if engine.must_measure_stack() && !vm.native_room().has_half_reserves(3) {
                depth.set(MAX_DESTRUCTION_DEPTH);
            }
            vm.run_destructor(object);
            if header.count.get() != 0 {
                return object.survive();
            }
            if header.has(!(ObjectHeader::MARKED | ObjectHeader::DOOMED)) {
                object.forget_watchers();
            }
        }
        object.drop_body();
        object.free();
    }
}

impl Object {
    /// Tells the caches and weak references that it is going.
    #[inline(never)]
    pub(crate) fn forget_watchers(&self) {
        self.invalidate_caches();
        if self.header().has(ObjectHeader::WEAKLY_HELD) {
            weak::expire(self);
        }
    }

    /// Releases what the body holds, and leaves it valid but empty.
    pub(crate) fn clear_body(&self) {
        self.thaw();
        if let Some(array) = self.as_array() {
            array.clear();
        } else if let Some(table) = self.as_table() {
            table.clear();
        } else if let Some(closure) = self.as_closure() {
            closure.clear();
        } else if self.layout() == Layout::INSTANCE {
            // SAFETY: the layout is checked.
            unsafe { instance::clear_body(self) };
        }
    }

    /// Releases what the body holds, and then the metaobject. Only [`Self::free`] may follow.
    #[inline(always)]
    pub(crate) unsafe fn drop_body(&self) {
        // SAFETY: the layout says what the body is, and the caller will not use it again.
        unsafe {
            if let Some(table) = self.as_table() {
                table.drop_contents();
            } else if let Some(array) = self.as_array() {
                array.drop_contents();
            } else if let Some(closure) = self.as_closure() {
                closure.drop_contents();
            } else if self.layout() == Layout::INSTANCE {
                instance::drop_body(self);
            }
        }
        if !self.header().metaobject.get().is_null() {
            self.replace_metaobject(None);
        }
    }

    /// Frees an unlinked object whose body has been dropped.
    #[inline(always)]
    pub(crate) unsafe fn free(&self) {
        // SAFETY: the caller gives up the object.
        unsafe {
            let (block, size) = ObjectHeader::block(NonNull::new_unchecked(self.as_pointer()));
            self.engine().heap.free(block, size);
        }
    }

    /// Keeps an unlinked, destructed object that something still refers to, as a harmless shell. The original frees it,
    /// and leaves the reference dangling.
    #[cold]
    pub(crate) unsafe fn survive(&self) {
        let header = self.header();
        header.set_flags(ObjectHeader::DOOMED | ObjectHeader::MARKED, false);
        header.set_flags(ObjectHeader::DEAD, true);
        if !self.is_builtin() {
            header.interface.set(&Interface::INERT);
        }
        // SAFETY: the caller has unlinked it.
        unsafe { self.engine().objects.ring.link_older(self.as_pointer()) };
    }
}
