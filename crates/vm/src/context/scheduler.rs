//! Managed threads: contexts that belong to a parent, which advances them when the host or script asks.
//!
//! Threads form a tree. A parent holds a count of each child, and they are advanced newest first, each after its own
//! children. A thread sleeps for as long as the first value that it yields.

use super::invoke::Called;
use super::{Context, Thread};
use crate::{Heap, List, Result, Value, View};
use std::cell::{Cell, RefCell};
use std::ptr;

pub(crate) struct Schedule {
    parent: Cell<*const Context>,
    newest_child: Cell<*const Context>,
    newer_sibling: Cell<*const Context>,
    older_sibling: Cell<*const Context>,
    /// How much of its sleep is left, and how long it has slept. The first counts down as in the original, so that
    /// rounding wakes it on the same step.
    timeout: Cell<f64>,
    slept: Cell<f64>,
    /// The time since its `sync` or `race` began.
    pub(crate) waited: Cell<f64>,
    /// It is aborted once any of these converts to true.
    pub(crate) end_events: RefCell<List<Value>>,
}

impl Schedule {
    pub(super) fn new(heap: &Heap) -> Self {
        Self {
            parent: Cell::default(),
            newest_child: Cell::default(),
            newer_sibling: Cell::default(),
            older_sibling: Cell::default(),
            timeout: Cell::default(),
            slept: Cell::default(),
            waited: Cell::default(),
            end_events: RefCell::new(List::new(heap)),
        }
    }

    /// Whether it holds no thread and no event.
    pub(super) fn is_empty(&self) -> bool {
        self.newest_child.get().is_null() && self.end_events.borrow().is_empty()
    }

    pub(super) fn forget_end_events(&self) {
        if !self.end_events.borrow().is_empty() {
            let events = self.end_events.borrow_mut().take();
            drop(events);
        }
    }
}

/// A handle of the context that a link of the tree points to.
fn follow(link: &Cell<*const Context>) -> Option<Thread> {
    // SAFETY: a child is held by its parent, and a parent lets go of its children before it is freed.
    unsafe { link.get().as_ref() }.map(Context::handle)
}

impl Context {
    /// The context that it is a managed thread of.
    pub fn parent(&self) -> Option<Thread> {
        follow(&self.schedule.parent)
    }

    /// The root of its tree of threads, which a `thread` statement adds to.
    pub fn topmost(&self) -> Thread {
        std::iter::successors(self.parent(), |thread| thread.parent()).last().unwrap_or_else(|| self.handle())
    }

    fn adopt(&self, child: &Thread) {
        let (pointer, links) = (child.as_pointer(), &child.schedule);
        if let Some(older) = follow(&self.schedule.newest_child) {
            older.schedule.newer_sibling.set(pointer);
        }
        links.older_sibling.set(self.schedule.newest_child.replace(pointer));
        links.parent.set(self);
        std::mem::forget(child.clone());
    }

    /// Takes it from its parent, and returns the parent's count of it.
    fn detach(&self) -> Option<Thread> {
        let links = &self.schedule;
        // SAFETY: see `follow`. The count that `adopt` took is handed over.
        unsafe {
            let parent = links.parent.take().as_ref()?;
            let (newer, older) = (links.newer_sibling.take(), links.older_sibling.take());
            newer.as_ref().map_or(&parent.schedule.newest_child, |newer| &newer.schedule.older_sibling).set(older);
            if let Some(older) = older.as_ref() {
                older.schedule.newer_sibling.set(newer);
            }
        }
        let handle = self.handle();
        self.count.set(self.count.get() - 1);
        Some(handle)
    }

    /// Cuts its children's links to it, so that they add no thread to it while it waits to be destroyed.
    pub(super) fn hide_from_subthreads(&self) {
        self.subthreads().for_each(|child| child.schedule.parent.set(ptr::null()));
    }

    /// Lets go of its children, which stay paused where they are. Theirs go when they are freed.
    pub(crate) fn end_subthreads(&self) {
        while let Some(child) = follow(&self.schedule.newest_child) {
            child.schedule.parent.set(self);
            child.detach();
        }
    }

    fn subthreads(&self) -> impl Iterator<Item = Thread> {
        std::iter::successors(follow(&self.schedule.newest_child), |thread| follow(&thread.schedule.older_sibling))
    }

    /// Starts a thread of `parent` that calls `function`, and runs it up to its first yield.
    pub fn start_thread(
        &self,
        parent: &Self,
        function: &Value,
        this: Option<&Value>,
        arguments: &[Value],
    ) -> Result<Thread> {
        let thread = self.fork()?;
        [function, this.unwrap_or(&Value::NULL)]
            .into_iter()
            .chain(arguments)
            .try_for_each(|item| thread.push(item.clone()))?;
        parent.adopt(&thread);
        let count = match this {
            Some(_) => thread.call_stack(arguments.len(), Called::AsMethod),
            None => {
                thread.pop_skip(1, arguments.len());
                thread.call_stack(arguments.len(), Called::Plainly)
            }
        };
        thread.go_to_sleep(count.unwrap_or(0));
        self.make_current();
        thread.retire_if_finished();
        Ok(thread)
    }

    /// Takes the time to sleep from the `count` items that it has yielded.
    fn go_to_sleep(&self, count: usize) {
        let first = self.stack_len().saturating_sub(count);
        self.schedule.timeout.set(self.stack_item(first).map_or(0.0, |timeout| self.to_real(&timeout)));
        self.schedule.slept.set(0.0);
        self.truncate_stack(first);
    }

    fn retire_if_finished(&self) {
        if !self.has_frames() {
            self.end_subthreads();
            self.schedule.forget_end_events();
            self.detach();
        }
    }

    /// `process_threads`: lets `elapsed` time pass for its threads and theirs. It returns how many of its own are left.
    pub fn process_threads(&self, elapsed: f64) -> usize {
        self.schedule.waited.set(self.schedule.waited.get() + elapsed);
        if self.schedule.newest_child.get().is_null() {
            return 0;
        }
        let _ = self.nested(|| {
            let mut next = follow(&self.schedule.newest_child);
            while let Some(thread) = next.filter(|_| !self.engine().is_stopping()) {
                let was_newest = ptr::eq(&*thread, self.schedule.newest_child.get());
                thread.advance(elapsed);
                self.make_current();
                if !ptr::eq(thread.schedule.parent.get(), self) {
                    break;
                }
                // The original walks by link, so when the newest thread starts another it is visited once more.
                let passed = follow(&self.schedule.newest_child).filter(|_| was_newest && thread.has_frames());
                next = follow(&passed.as_ref().unwrap_or(&thread).schedule.older_sibling);
                thread.retire_if_finished();
            }
        });
        self.subthreads().count()
    }

    fn advance(&self, elapsed: f64) {
        if !self.is_paused() || self.is_in_use() {
            return;
        }
        let schedule = &self.schedule;
        if schedule.newest_child.get().is_null() {
            schedule.waited.set(schedule.waited.get() + elapsed);
        } else {
            self.process_threads(elapsed);
        }
        schedule.slept.set(schedule.slept.get() + elapsed);
        schedule.timeout.set(schedule.timeout.get() - elapsed);
        let mut events = (0..).map_while(|index| schedule.end_events.borrow().get(index).cloned());
        if events.any(|event| self.to_bool(&event)) {
            self.abort();
        }
        let is_due = schedule.timeout.get() <= 0.0 || self.innermost().has(super::Frame::ABORTED);
        if is_due && self.push(schedule.slept.get()).is_ok() {
            let count = self.resume(1);
            self.go_to_sleep(count.unwrap_or(1));
        }
    }

    /// `end_on`: adds or removes an event that aborts this thread once it converts to true.
    pub fn end_on(&self, event: &Value, enable: bool) -> Result<()> {
        let mut events = self.schedule.end_events.borrow_mut();
        // The caller's reference keeps the event alive, so no destructor runs here.
        match events.iter().position(|other| other.is_identical(event)) {
            None if enable => events.push(event.clone())?,
            Some(position) if !enable => drop(events.swap_remove(position)),
            _ => {}
        }
        Ok(())
    }

    /// Whether what a `sync` or `race` waits for has happened.
    pub(crate) fn is_done(&self, subject: &Value) -> bool {
        match subject.view() {
            // An aborted thread ends when its parent next advances it. Without a parent, that would be never.
            View::Thread(thread) => !thread.has_frames() || (thread.was_aborted() && thread.parent().is_none()),
            View::Int(_) | View::Real(_) => self.schedule.waited.get() >= self.to_real(subject),
            View::Bool(_) | View::Object(_) => self.to_bool(subject),
            _ => false,
        }
    }
}
