//! The cycle collector, which runs only on request and when the engine closes.
//!
//! It marks what the roots reach, then destructs the rest newest first, and then frees it. As in the original, a count
//! that only the host holds is not a root. But a library function that is in the middle of a callback holds its values
//! in just that way. So while native code has re-entered the engine, the collector also counts the references among the
//! unmarked objects, and keeps any object that has more than those.

use super::Engine;
use super::registry::Waiting;
use crate::object::closure::Variable;
use crate::object::{Layout, Object, ObjectHeader, Objects};
use crate::value::{Raw, Tag};
use crate::{Context, Reply, Status, Value};
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::mem::ManuallyDrop;
use std::ptr;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Idle,
    Marking,
    Counting,
    Sweeping,
}

/// Its lists live only during a collection, and are outside the engine's heap, so that it works at the memory limit.
#[derive(Default)]
pub(super) struct Collector {
    phase: Cell<Phase>,
    /// Marked objects whose references are still to be followed, each with a count of its own.
    unvisited: RefCell<Vec<Value>>,
    /// The cells whose `visited` flag is set, each with a count of its own.
    cells: RefCell<Vec<Value>>,
    /// How many references the unmarked objects hold to each other, by address.
    internal: RefCell<HashMap<u64, i32, foldhash::fast::RandomState>>,
    /// Memory ran out, so the marks are incomplete and nothing may be swept.
    failed: Cell<bool>,
    /// The first code that a callback has failed this collection with.
    refusal: Cell<Option<Status>>,
}

impl Collector {
    fn remember(&self, list: &RefCell<Vec<Value>>, value: &Value) -> bool {
        let mut list = list.borrow_mut();
        let has_room = list.try_reserve(1).is_ok();
        if has_room {
            list.push(value.clone())
        } else {
            self.failed.set(true)
        }
        has_room
    }

    fn count_internal(&self, value: &Value) -> i32 {
        let mut internal = self.internal.borrow_mut();
        if internal.try_reserve(1).is_err() {
            self.failed.set(true);
            return 0;
        }
        *internal.entry(value.payload()).and_modify(|count| *count += 1).or_insert(1)
    }
}

fn cell_value(variable: &Variable) -> ManuallyDrop<Value> {
    ManuallyDrop::new(Value(Raw::from_pointer(Tag::Cell, variable)))
}

impl Context {
    /// Tells the collector of a reference. Outside a collection it does nothing.
    pub fn mark(&self, value: &Value) {
        let collector = &self.engine().collector;
        if let Some(object) = value.as_object().filter(|object| !object.header().has(ObjectHeader::MARKED)) {
            match collector.phase.get() {
                Phase::Marking => {
                    object.header().set_flags(ObjectHeader::MARKED, true);
                    collector.remember(&collector.unvisited, value);
                }
                Phase::Counting => drop(collector.count_internal(value)),
                Phase::Idle | Phase::Sweeping => {}
            }
        } else if let Some(variable) = value.as_cell().filter(|variable| !variable.visited.get()) {
            let first_visit = match collector.phase.get() {
                Phase::Marking => collector.remember(&collector.cells, value) && !variable.visited.replace(true),
                Phase::Counting => collector.count_internal(value) == 1,
                Phase::Idle | Phase::Sweeping => false,
            };
            if first_visit {
                self.mark(&variable.value.get());
            }
        }
    }

    /// Marks each reference that `object` holds.
    fn mark_members(&self, object: &Object) {
        if let Some(array) = object.as_array() {
            array.iter().for_each(|item| self.mark(&item));
        } else if let Some(table) = object.as_table() {
            table.iter().for_each(|(key, value)| [key, value].iter().for_each(|part| self.mark(part)));
        } else if let Some(closure) = object.as_closure() {
            closure.variables().for_each(|variable| self.mark(&cell_value(variable)));
        }
        if let Some(gcmark) = object.interface().gcmark.filter(|_| !object.is_builtin()) {
            // SAFETY: the callback is the object's own.
            self.in_empty_frame(0, || unsafe { gcmark(self.as_pointer(), object.as_pointer()) });
        }
        if let Some(metaobject) = object.metaobject() {
            self.mark(metaobject.as_value());
        }
    }

    fn mark_roots(&self) {
        let engine = self.engine();
        for root in [&engine.registry, &engine.symbols, &engine.includes, &engine.array_class] {
            self.mark(&root.get());
        }
        // Its values are the cells of weak references, which hold no objects.
        self.mark(&engine.weak_cells.get());
        for waiting in engine.waiting_symbols.borrow().iter() {
            if let Waiting::Symbol(_, value) = waiting {
                self.mark(value);
            }
        }
        engine.traps.borrow().iter().for_each(|trap| self.mark(&trap.function));
        engine.each_extension().for_each(|state| state.mark(self));
        engine.each_context(|context| context.each_root(|value| self.mark(value)));
    }

    fn mark_reachable(&self) {
        let collector = &self.engine().collector;
        while let Some(value) = { collector.unvisited.borrow_mut().pop() } {
            value.as_object().inspect(|object| self.mark_members(object));
        }
    }

    /// Marks the unmarked objects that something outside the heap refers to.
    fn mark_held_outside(&self) {
        let collector = &self.engine().collector;
        let mut unmarked = Vec::new();
        self.engine().each_object(|object| {
            if !object.header().has(ObjectHeader::MARKED) {
                let has_room = unmarked.try_reserve(1).is_ok();
                if has_room { unmarked.push(object.clone()) } else { collector.failed.set(true) }
            }
        });
        collector.phase.set(Phase::Counting);
        unmarked.iter().for_each(|object| self.mark_members(object));
        collector.phase.set(Phase::Marking);
        let internal = collector.internal.take();
        for object in &unmarked {
            // One count is this list's.
            if object.header().count.get() - 1 > internal.get(&object.as_value().payload()).copied().unwrap_or(0) {
                self.mark(object.as_value());
            }
        }
        self.mark_reachable();
    }

    /// Marks what is reachable, runs `then` while the marks stand, and removes them. None if it cannot be done now.
    fn with_marks<T>(&self, then: impl FnOnce() -> T) -> Option<T> {
        let engine = self.engine();
        let collector = &engine.collector;
        if collector.phase.get() != Phase::Idle || engine.objects.destruction_depth.get() > 0 {
            return None;
        }
        collector.phase.set(Phase::Marking);
        self.mark_roots();
        self.mark_reachable();
        if engine.depth.get() > 1 {
            self.mark_held_outside();
        }
        collector.phase.set(Phase::Sweeping);
        let result = (!collector.failed.take()).then(then);
        engine.each_object(|object| object.header().set_flags(ObjectHeader::MARKED, false));
        let cells = collector.cells.take();
        cells.iter().filter_map(Value::as_cell).for_each(|variable| variable.visited.set(false));
        drop((cells, collector.unvisited.take()));
        collector.phase.set(Phase::Idle);
        result
    }

    /// Destroys the objects that no root reaches, and returns how many there were. Inside a destructor or another
    /// collection it does nothing.
    pub fn collect_garbage(&self) -> usize {
        let collected = self.with_marks(|| self.sweep(false)).unwrap_or(0);
        if collected > 0 {
            self.engine().heap.trim();
        }
        collected
    }

    /// Like [`Self::collect_garbage`], but it gives the code that a callback passed to [`Self::fail_collection`].
    pub fn try_collect_garbage(&self) -> Reply<usize> {
        let collector = &self.engine().collector;
        if collector.phase.get() != Phase::Idle {
            return Ok(0);
        }
        collector.refusal.set(None);
        let collected = self.collect_garbage();
        collector.refusal.take().map_or(Ok(collected), Err)
    }

    /// Fails the collection that is under way, if one is. If it is still marking, it will destroy nothing.
    pub fn fail_collection(&self, status: Status) {
        let collector = &self.engine().collector;
        if collector.phase.get() != Phase::Idle {
            collector.refusal.set(collector.refusal.get().or(Some(status)));
            collector.failed.set(collector.failed.get() || collector.phase.get() != Phase::Sweeping);
        }
    }

    /// The objects that a collection would destroy, newest first.
    pub fn find_garbage(&self) -> crate::Result<crate::List<Value>> {
        let (mut garbage, mut result) = (self.list(), Ok(()));
        self.with_marks(|| {
            self.engine().each_object(|object| {
                if !object.header().has(ObjectHeader::MARKED | ObjectHeader::DEAD) && result.is_ok() {
                    result = garbage.push(object.into());
                }
            });
        });
        result.map(|()| garbage)
    }

    /// Destroys the unmarked objects. One that is still referred to stays as an empty shell, unless it is the `end`.
    pub(super) fn sweep(&self, end: bool) -> usize {
        let engine = self.engine();
        let doomed = Objects::new();
        let doomed = &doomed.ring;
        doomed.close_ring();
        let mut collected = 0;
        // SAFETY: a doomed object is freed only here, so the second ring stays as it is while destructors run. Every
        // object is in exactly one ring.
        unsafe {
            engine.each_object(|object| {
                let header = object.header();
                if !header.has(ObjectHeader::MARKED) {
                    collected += usize::from(!header.has(ObjectHeader::DEAD));
                    object.forget_watchers();
                    header.set_flags(ObjectHeader::DOOMED, true);
                    header.unlink();
                    (*doomed.newer.get()).link_older(header);
                }
            });
            engine.objects.count.set(engine.objects.count.get() - collected);
            each_in_ring(doomed, |object| {
                if !object.is_builtin() && object.interface().destruct.is_some() {
                    self.run_destructor(object);
                }
                object.clear_body();
                object.set_metaobject(None);
            });
            if end {
                // What the bodies still hold may be any of these objects, so all bodies go before any block.
                each_in_ring(doomed, |object| {
                    object.drop_body();
                    object.header().layout.set(Layout::HOST);
                });
            }
            each_in_ring(doomed, |object| {
                object.header().unlink();
                if object.header().count.get() > 0 && !end {
                    return object.survive();
                }
                object.forget_watchers();
                object.drop_body();
                object.free();
            });
        }
        collected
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
    fn each_object(&self, visit: impl FnMut(&Object)) {
        // SAFETY: the callers in this module free nothing meanwhile.
        unsafe { each_in_ring(&self.objects.ring, visit) }
    }

    /// Every live object, newest first.
    pub fn all_objects(&self) -> crate::Result<crate::List<Object>> {
        let (mut objects, mut result) = (crate::List::new(&self.heap), Ok(()));
        self.each_object(|object| result = result.and_then(|()| objects.push(object.clone())));
        result.map(|()| objects)
    }

    /// Whether a collection is destroying objects, or the engine is closing.
    pub fn is_sweeping(&self) -> bool {
        self.collector.phase.get() == Phase::Sweeping
    }

    /// Whether the running destructor is due to a count that reached 0, and not to a collection.
    pub fn is_releasing(&self) -> bool {
        self.objects.destruction_depth.get() > 0
    }

    pub(super) fn forbid_collection(&self) {
        self.collector.phase.set(Phase::Sweeping);
    }
}
