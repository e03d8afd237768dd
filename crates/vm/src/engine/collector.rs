//! The cycle collector, which runs only on request and when the engine closes.
//!
//! It marks what the roots reach, then destructs the rest newest first, and then frees it. As in the original, a count
//! that only the host holds is not a root. But a library function that is in the middle of a callback holds its values
//! in just that way. So while native code has re-entered the engine, the collector also counts the references among the
//! unmarked objects, and keeps any object that has more than those.
//!
//! A callback may never return to the collector. So a collection that finds another unfinished, and not among its own
//! callers, takes over: it finishes that one's sweep and starts afresh. If the other comes back, it sweeps nothing more.
//! An interrupt ends a script's collection in the same way, so that a deadline does not wait for it.

use super::Engine;
use super::alarm::Alarm;
use super::registry::Waiting;
use crate::native_stack::Anchor;
use crate::object::closure::Variable;
use crate::object::slots::Slots;
use crate::object::{Layout, Object, ObjectHeader};
use crate::value::{Raw, Tag};
use crate::{Context, Frame, Reply, Status, Value};
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::mem::ManuallyDrop;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Idle,
    Marking,
    Counting,
    Sweeping,
    /// The engine is closing, and sweeps by itself.
    Forbidden,
}

/// Its lists live only during a collection, and are outside the engine's heap, so that it works at the memory limit.
#[derive(Default)]
pub(super) struct Collector {
    phase: Cell<Phase>,
    /// The call that runs the present collection.
    owner: Cell<Anchor>,
    /// How many collections have begun, which tells one that it has been taken over.
    started: Cell<usize>,
    /// Marked objects whose references are still to be followed, each with a count of its own.
    unvisited: RefCell<Vec<Value>>,
    /// The cells whose `visited` flag is set, each with a count of its own.
    cells: RefCell<Vec<Value>>,
    /// The unmarked objects while their references are counted, each with a count of its own.
    suspects: RefCell<Vec<Value>>,
    /// How many references the unmarked objects hold to each other, by address.
    internal: RefCell<HashMap<u64, i32, foldhash::fast::RandomState>>,
    /// Memory ran out or the script was interrupted, so the marks are incomplete and nothing may be swept.
    failed: Cell<bool>,
    /// Whether any listed object may be marked. A sweep removes the marks as it passes them.
    pub(super) has_marks: Cell<bool>,
    /// A script has asked for the present collection, so an interrupt ends it.
    is_interruptible: Cell<bool>,
    /// The first code that a callback has failed this collection with.
    refusal: Cell<Option<Status>>,
}

impl Collector {
    fn is_collecting(&self) -> bool {
        self.phase.get() == Phase::Forbidden || (self.phase.get() != Phase::Idle && self.owner.get().is_live())
    }

    #[inline(always)]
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

    #[inline(never)]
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
    #[inline(always)]
    pub fn mark(&self, value: &Value) {
        match value.as_object() {
            Some(object) if object.header().has(ObjectHeader::MARKED) => {}
            Some(object) => self.mark_object(object),
            None => _ = value.as_cell().inspect(|_| self.mark_cell(value)),
        }
    }

    #[inline(never)]
    fn mark_object(&self, object: &Object) {
        let collector = &self.engine().collector;
        if collector.phase.get() == Phase::Marking {
            object.header().set_flags(ObjectHeader::MARKED, true);
            collector.remember(&collector.unvisited, object.as_value());
        } else if collector.phase.get() == Phase::Counting {
            collector.count_internal(object.as_value());
        }
    }

    #[inline(never)]
    fn mark_cell(&self, value: &Value) {
        let collector = &self.engine().collector;
        if let Some(variable) = value.as_cell().filter(|variable| !variable.visited.get()) {
            let first_visit = match collector.phase.get() {
                Phase::Marking => collector.remember(&collector.cells, value) && !variable.visited.replace(true),
                Phase::Counting => collector.count_internal(value) == 1,
                Phase::Idle | Phase::Sweeping | Phase::Forbidden => false,
            };
            if first_visit {
                self.mark(&variable.value.get());
            }
        }
    }

    /// Marks each reference that `object` holds.
    #[inline(always)]
    fn mark_members(&self, object: &Object) {
        // SAFETY: marking runs no foreign code, so the values stay where they are.
        let mark_slots = |slots: &Slots| unsafe { slots.values() }.iter().for_each(|value| self.mark(value));
        if let Some(array) = object.as_array() {
            mark_slots(array.slots());
        } else if let Some(table) = object.as_table() {
            // The keys of a shape are strings.
            if object.layout() < Layout::FIRST_SHAPE {
                table.keys().list.iter().for_each(|key| self.mark(key));
            }
            mark_slots(table.slots());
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

    /// Hands each value that `next` gives to `visit`, which may run foreign code. It fails if the collection is taken over
    /// meanwhile.
    #[inline]
    fn while_own(&self, mut next: impl FnMut() -> Option<Value>, mut visit: impl FnMut(Value)) -> Option<()> {
        let started = &self.engine().collector.started;
        let own = started.get();
        while let Some(value) = next() {
            visit(value);
            if started.get() != own {
                return None;
            }
        }
        Some(())
    }

    /// Marks the members of each object that `next` gives, until the collection is interrupted.
    #[inline(always)]
    fn mark_members_of(&self, mut next: impl FnMut() -> Option<Value>) -> Option<()> {
        let engine = self.engine();
        let next = || if engine.is_collection_interrupted() { None } else { next() };
        self.while_own(next, |value| _ = value.as_object().inspect(|object| self.mark_members(object)))?;
        engine.collector.failed.update(|failed| failed || engine.is_collection_interrupted());
        Some(())
    }

    fn mark_reachable(&self) -> Option<()> {
        self.mark_members_of(|| self.engine().collector.unvisited.borrow_mut().pop())
    }

    /// Marks the unmarked objects that something outside the heap refers to.
    fn mark_held_outside(&self) -> Option<()> {
        let collector = &self.engine().collector;
        self.engine().each_object(|object| {
            if !object.header().has(ObjectHeader::MARKED) {
                collector.remember(&collector.suspects, object.as_value());
            }
        });
        collector.phase.set(Phase::Counting);
        let mut positions = 0..;
        self.mark_members_of(|| collector.suspects.borrow().get(positions.next()?).cloned())?;
        collector.phase.set(Phase::Marking);
        let internal = collector.internal.take();
        for suspect in collector.suspects.borrow().iter() {
            // One count is this list's.
            if suspect.reference_count() > Some(1 + internal.get(&suspect.payload()).copied().unwrap_or(0)) {
                self.mark(suspect);
            }
        }
        drop(internal);
        self.mark_reachable()?;
        self.release_each(&collector.suspects)
    }

    /// Empties one of the collector's lists. It fails if a destructor lets the collection be taken over.
    fn release_each(&self, list: &RefCell<Vec<Value>>) -> Option<()> {
        self.while_own(|| list.borrow_mut().pop(), drop)?;
        list.take();
        Some(())
    }

    /// Removes the marks, and empties the lists.
    fn clean_up(&self) -> Option<()> {
        let collector = &self.engine().collector;
        if collector.has_marks.take() {
            self.engine().each_object(|object| object.header().set_flags(ObjectHeader::MARKED, false));
        }
        collector.cells.borrow().iter().filter_map(Value::as_cell).for_each(|variable| variable.visited.set(false));
        collector.internal.take();
        collector.failed.set(false);
        [&collector.cells, &collector.unvisited, &collector.suspects]
            .into_iter()
            .try_for_each(|list| self.release_each(list))
    }

    /// Runs `work` as the collection, after the rest of one that was left unfinished. None if it is taken over, or
    /// interrupted before it begins.
    fn as_collection<T>(&self, is_interruptible: bool, work: impl FnOnce() -> Option<T>) -> Option<T> {
        let (engine, collector) = (self.engine(), &self.engine().collector);
        let own = collector.started.get().wrapping_add(1);
        let end = || {
            if collector.started.get() != own {
                return None;
            }
            if engine.condemned.has_objects() {
                // The sweep was interrupted, and is left for the next collection.
                collector.owner.set(Anchor::NONE);
                return None;
            }
            collector.phase.set(Phase::Sweeping);
            self.clean_up()
        };
        collector.started.set(own);
        collector.owner.set(Anchor::here());
        collector.is_interruptible.set(is_interruptible);
        if collector.phase.replace(Phase::Sweeping) != Phase::Idle {
            self.finish_sweep(false);
            end()?;
        }
        let result = work();
        if end().is_some() {
            collector.phase.set(Phase::Idle);
        }
        result
    }

    /// Ends a collection that the host has left, if there is one.
    pub(super) fn finish_collection(&self) {
        if self.engine().collector.phase.get() != Phase::Idle {
            self.as_collection(false, || Some(()));
        }
    }

    /// Marks what is reachable, runs `then` while the marks stand, and removes them. None if it cannot be done now.
    fn with_marks<T>(&self, then: impl FnOnce() -> T) -> Option<T> {
        let (engine, collector) = (self.engine(), &self.engine().collector);
        if collector.is_collecting() {
            return None;
        }
        // A destructor that never returned may have left objects waiting.
        engine.find_queue_owner();
        // The host's own collections run to their end, as between scripts or in the message function that hears of a stop.
        let is_in_function = self.live_frames().next().is_some_and(Frame::is_native);
        self.as_collection(is_in_function && engine.heap.alarm.bits() & Alarm::STOPPING == 0, || {
            collector.phase.set(Phase::Marking);
            collector.has_marks.set(true);
            self.mark_roots();
            self.mark_reachable()?;
            // An object that is being destroyed is on no list, so it too holds its members from outside.
            if (engine.depth.get() > 1 || engine.objects.destruction_depth.get() > 0) && !collector.failed.get() {
                self.mark_held_outside()?;
            }
            collector.phase.set(Phase::Sweeping);
            (!collector.failed.get()).then(then)
        })
    }

    /// Destroys the objects that no root reaches, gives spare memory back, and returns how many objects there were.
    /// Inside another collection it does nothing.
    pub fn collect_garbage(&self) -> usize {
        let engine = self.engine();
        let Some(collected) = self.with_marks(|| self.sweep(false)) else { return 0 };
        engine.each_context(Context::shrink);
        engine.shapes.forget_recent(engine);
        engine.heap.trim();
        collected
    }

    /// Like [`Self::collect_garbage`], but it gives the code that a callback passed to [`Self::fail_collection`].
    pub fn try_collect_garbage(&self) -> Reply<usize> {
        let collector = &self.engine().collector;
        if collector.is_collecting() {
            return Ok(0);
        }
        collector.refusal.set(None);
        let collected = self.collect_garbage();
        collector.refusal.take().map_or(Ok(collected), Err)
    }

    /// Fails the collection that is under way, if one is. If it is still marking, it will destroy nothing.
    pub fn fail_collection(&self, status: Status) {
        let collector = &self.engine().collector;
        if collector.is_collecting() {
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
}

impl Engine {
    /// Every live object, newest first.
    pub fn all_objects(&self) -> crate::Result<crate::List<Object>> {
        let (mut objects, mut result) = (crate::List::new(&self.heap), Ok(()));
        // Changing the table of weak references would leave them dangling.
        let hidden = self.weak_cells.get();
        self.each_object(|object| {
            if Some(object) != hidden.as_object() {
                result = result.and_then(|()| objects.push(object.clone()));
            }
        });
        result.map(|()| objects)
    }

    /// Whether a collection is destroying objects, or the engine is closing.
    pub fn is_sweeping(&self) -> bool {
        matches!(self.collector.phase.get(), Phase::Sweeping | Phase::Forbidden) && self.collector.is_collecting()
    }

    #[inline(always)]
    pub(super) fn is_collection_interrupted(&self) -> bool {
        self.heap.alarm.bits() & Alarm::INTERRUPTED != 0 && self.collector.is_interruptible.get()
    }

    pub(super) fn forbid_collection(&self) {
        self.collector.is_interruptible.set(false);
        self.collector.phase.set(Phase::Forbidden);
    }
}
