//! The collector's second half: destructing the unmarked objects, newest first, and then freeing them.
//!
//! A destructor may never return, or may let another fiber start a collection. So the objects wait in two rings that
//! belong to the engine, and each step takes one object off a ring before it runs any foreign code. Whoever sweeps next
//! finishes what is left, and a sweeper that comes back late finds less to do.

use super::Engine;
use crate::Context;
use crate::object::{Layout, Object, ObjectHeader};
use std::ptr;

/// The objects that a sweep has condemned. Each is flagged `DOOMED`, so only a sweep frees it.
pub(super) struct Condemned {
    to_destruct: ObjectHeader,
    to_free: ObjectHeader,
}

impl Condemned {
    /// Unlinked rings. [`Self::close_rings`] must follow, once they are in their place.
    pub(super) fn new() -> Self {
        Self { to_destruct: ObjectHeader::ring(), to_free: ObjectHeader::ring() }
    }

    pub(super) fn has_objects(&self) -> bool {
        !(is_empty(&self.to_destruct) && is_empty(&self.to_free))
    }

    pub(super) fn close_rings(&self) {
        self.to_destruct.close_ring();
        self.to_free.close_ring();
    }
}

fn is_empty(ring: &ObjectHeader) -> bool {
    ptr::eq(ring.older.get(), ring)
}

/// Moves an object from its ring to the old end of `ring`.
unsafe fn move_to(ring: &ObjectHeader, object: &Object) {
    // SAFETY: the caller's object is in a ring, and all members of a ring are live.
    unsafe {
        object.header().unlink();
        (*ring.newer.get()).link_older(object.header());
    }
}

/// Visits the newest member of a ring until there is none, or the collection is interrupted. `visit` takes it out.
unsafe fn drain(engine: &Engine, ring: &ObjectHeader, mut visit: impl FnMut(&Object)) {
    while !is_empty(ring) && !engine.is_collection_interrupted() {
        // SAFETY: all members of a ring are live.
        visit(&*unsafe { Object::from_pointer(ring.older.get()) });
    }
}

/// Visits a ring from newest to oldest. `visit` may unlink the object that it is given, but no other.
unsafe fn each_in_ring(ring: &ObjectHeader, mut visit: impl FnMut(&Object)) {
    let mut header = ring.older.get();
    while !ptr::eq(header, ring) {
        // SAFETY: all members of a ring are live.
        let object = unsafe { Object::from_pointer(header) };
        header = object.header().older.get();
        visit(&object);
    }
}

impl Engine {
    /// Visits the objects from newest to oldest. `visit` must not free any.
    pub(super) fn each_object(&self, visit: impl FnMut(&Object)) {
        // SAFETY: the collector's visitors free nothing.
        unsafe { each_in_ring(&self.objects.ring, visit) }
    }
}

impl Context {
    /// Destroys the unmarked objects, and removes the marks of the others. One that is still referred to stays as an
    /// empty shell, unless it is the `end`.
    pub(super) fn sweep(&self, end: bool) -> usize {
        let (engine, mut collected) = (self.engine(), 0);
        engine.each_object(|object| {
            let header = object.header();
            if header.has(ObjectHeader::MARKED) {
                header.set_flags(ObjectHeader::MARKED, false);
            } else {
                collected += usize::from(!header.has(ObjectHeader::DEAD));
                object.forget_watchers();
                header.set_flags(ObjectHeader::DOOMED, true);
                // SAFETY: the object is in the engine's ring.
                unsafe { move_to(&engine.condemned.to_destruct, object) };
            }
        });
        engine.collector.has_marks.set(false);
        engine.objects.count.set(engine.objects.count.get() - collected);
        self.finish_sweep(end);
        collected
    }

    /// Destroys the objects that have been condemned.
    pub(super) fn finish_sweep(&self, end: bool) {
        let Condemned { to_destruct, to_free } = &self.engine().condemned;
        // SAFETY: every object is in exactly one ring. The one in hand is held while foreign code runs, so that another
        // sweeper leaves it as a shell, and it is freed only once it is in no ring and nothing refers to it.
        unsafe {
            drain(self.engine(), to_destruct, |object| {
                move_to(to_free, object);
                let object = object.clone();
                if !object.is_builtin() && object.interface().destruct.is_some() {
                    self.run_destructor(&object);
                }
                object.clear_body();
                object.set_metaobject(None);
            });
            if !is_empty(to_destruct) {
                return;
            }
            if end {
                // What the bodies still hold may be any of these objects, so all bodies go before any block.
                each_in_ring(to_free, |object| {
                    object.drop_body();
                    object.header().layout.set(Layout::HOST);
                });
            }
            drain(self.engine(), to_free, |object| {
                object.header().unlink();
                if object.header().count.get() != 0 && !end {
                    return object.survive();
                }
                object.forget_watchers();
                object.drop_body();
                object.free();
            });
        }
    }
}
