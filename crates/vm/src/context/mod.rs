//! A context: `sgs_Context`, which is a stack of values, a chain of call frames, and the settings of one thread.
//!
//! Its methods are spread over the files of this module and of [`ops`](crate::ops). Library code calls it `vm`.

pub(crate) mod call;
mod callback;
mod coroutine;
pub(crate) mod entry;
pub(crate) mod frame;
mod globals;
pub(crate) mod hook;
pub(crate) mod invoke;
pub(crate) mod load;
pub(crate) mod message;
mod observer;
pub(crate) mod output;
mod scheduler;
pub(crate) mod snapshot;
mod spare_room;
pub(crate) mod stack;
pub(crate) mod trap;

use crate::native::OutgrownStacks;
use crate::native_stack::{Anchor, Chain};
use crate::value::{Raw, Tag, handle};
use crate::{Buffer, Engine, List, Result, Str, Table, Text, Value, ValueCell};
use frame::Frame;
use hook::{Hook, HookEvent};
use message::{Handler, Level};
use std::cell::Cell;
use std::ffi::c_int;
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::ptr::{self, NonNull};

/// A stack that code runs on: the engine's first, a coroutine, or a thread.
#[repr(C)]
pub struct Context {
    /// First, where C looks for it.
    count: Cell<i32>,
    /// How many calls from native code, and callbacks to it, are open on this context.
    pub(crate) barriers: Cell<u32>,
    pub(crate) engine: NonNull<Engine>,
    /// The innermost frame, or `bottom_frame`.
    pub(crate) frame: Cell<*const Frame>,
    pub(crate) stack: stack::Stack,
    pub(crate) environment: ValueCell,
    /// The hook to call, which is the host's unless a script has one too.
    pub(crate) hook: Cell<Option<Hook>>,
    host_hook: Cell<Option<Hook>>,
    /// The innermost open call.
    pub(crate) anchor: Cell<Anchor>,
    /// The nested calls that it was last a part of, for measuring the native stack.
    chain: Cell<Chain>,
    /// The `barriers` under which a script may pause: its own, and any that were abandoned or wait on another fiber.
    barriers_to_yield: Cell<u32>,
    pub(crate) was_aborted: Cell<bool>,
    /// It is a coroutine whose function waits on its stack.
    not_started: Cell<bool>,
    handler: Cell<Handler>,
    /// The handler that the host set, which `pcall` does not replace.
    host_handler: Cell<Handler>,
    minimum_level: Cell<Level>,
    api_level: Cell<Level>,
    errno: Cell<c_int>,
    object_argument: Cell<c_int>,
    pub(crate) last_result_count: Cell<u32>,
    /// The depth of the last native call that ended without valid results, or 0.
    refused_depth: Cell<u32>,
    pub(crate) schedule: scheduler::Schedule,
    pub(crate) outgrown: OutgrownStacks,
    newer: Cell<*const Context>,
    older: Cell<*const Context>,
    bottom_frame: Frame,
}

/// An engine's contexts.
#[derive(Default)]
pub(crate) struct Contexts {
    root: Cell<*const Context>,
    newest: Cell<*const Context>,
    /// The one that was used last. Destructors run on it, and the caches of globals are filled from its table.
    pub(crate) current: Cell<*const Context>,
    count: Cell<usize>,
    /// How many [`FrameRef`](frame::FrameRef)s exist.
    lent_frames: Cell<usize>,
    /// Contexts waiting for a deep destruction to unwind, linked through `older`.
    pub(crate) queued: Cell<*const Context>,
    /// How many short cuts have not returned. It stays too high if one never does, which only costs memory.
    pub(crate) open_short_cuts: Cell<usize>,
}

handle! {
    /// A counted reference to a [`Context`].
    Thread(Value)
}

impl Deref for Thread {
    type Target = Context;

    #[inline(always)]
    fn deref(&self) -> &Context {
        // SAFETY: the handle keeps the context live.
        unsafe { &*self.0.0.pointer() }
    }
}

impl Engine {
    /// The context that the engine was made with.
    #[inline]
    pub fn root(&self) -> &Context {
        // SAFETY: the root lives as long as the engine.
        unsafe { &*self.contexts.root.get() }
    }

    /// The context that the running code has used last, or the root if that is gone. The result holds no count, so it
    /// must not be kept across anything that releases a value, unless a call is open on it.
    #[inline]
    pub(crate) fn current(&self) -> &Context {
        // SAFETY: a context stops being current when it is freed.
        unsafe { &*self.contexts.current.get() }
    }

    /// [`Context::settle`] on the context that was used last, for a caller whose own may be gone.
    #[cold]
    pub fn settle(&self) {
        self.current().handle().settle();
    }

    /// The number of contexts, the root included.
    pub fn context_count(&self) -> usize {
        self.contexts.count.get()
    }

    /// Visits the contexts from newest to oldest.
    pub fn each_context(&self, mut visit: impl FnMut(&Context)) {
        // SAFETY: listed contexts are live, and the handle keeps the one in hand listed.
        let hold = |context: *const Context| unsafe { context.as_ref() }.map(Context::handle);
        let mut next = hold(self.contexts.newest.get());
        while let Some(context) = next {
            visit(&context);
            next = hold(context.older.get());
        }
    }
}

impl Contexts {
    pub(crate) fn has_root(&self) -> bool {
        !self.root.get().is_null()
    }

    /// Whether `test`, which must not free any, holds for one of the listed contexts.
    fn any(&self, test: impl Fn(&Context) -> bool) -> bool {
        // SAFETY: listed contexts are live.
        let follow = |link: &Cell<*const Context>| unsafe { link.get().as_ref() };
        std::iter::successors(follow(&self.newest), |context| follow(&context.older)).any(test)
    }

    /// Frees the contexts that a host or a cycle still holds. They are empty, and no object is left.
    pub(crate) unsafe fn free_all(&self) {
        // SAFETY: listed contexts are live, and the engine is closing.
        unsafe {
            while let Some(context) = self.newest.get().as_ref() {
                context.unlink();
                context.free();
            }
        }
    }
}

impl Context {
    fn create(engine: &Engine, environment: Value, handler: Handler, host_handler: Handler) -> Result<Thread> {
        let context = engine.heap.boxed(Self {
            count: Cell::new(1),
            barriers: Cell::new(0),
            engine: engine.into(),
            frame: Cell::new(ptr::null()),
            stack: stack::Stack::new(),
            environment: ValueCell::new(environment),
            hook: Cell::new(None),
            host_hook: Cell::new(None),
            anchor: Cell::default(),
            chain: Cell::default(),
            barriers_to_yield: Cell::new(entry::PAUSABLE),
            was_aborted: Cell::new(false),
            not_started: Cell::new(false),
            handler: Cell::new(handler),
            host_handler: Cell::new(host_handler),
            minimum_level: Cell::new(Level::INFO),
            api_level: Cell::new(Level(Level::ERROR.0 + 1)),
            errno: Cell::new(0),
            object_argument: Cell::new(0),
            last_result_count: Cell::new(0),
            refused_depth: Cell::new(0),
            schedule: scheduler::Schedule::new(&engine.heap),
            outgrown: OutgrownStacks::default(),
            newer: Cell::new(ptr::null()),
            older: Cell::new(ptr::null()),
            bottom_frame: Frame::after(None),
        })?;
        let thread = Thread(Value(Raw::from_pointer(Tag::Thread, context.as_ptr())));
        thread.frame.set(&thread.bottom_frame);
        thread.link();
        Ok(thread)
    }

    pub(crate) fn new_root(engine: &Engine, globals: Table) -> Result<NonNull<Self>> {
        let root = Self::create(engine, globals.into(), Handler::DEFAULT, Handler::DEFAULT)?;
        let pointer = NonNull::from(&*root);
        engine.contexts.root.set(pointer.as_ptr());
        root.make_current();
        // The engine's own count.
        std::mem::forget(root);
        Ok(pointer)
    }

    /// A new, empty context with this one's globals and message handler.
    pub fn fork(&self) -> Result<Thread> {
        let thread = self.fork_quietly()?;
        thread.notify_with(self.hook(), HookEvent::Create);
        Ok(thread)
    }

    fn fork_quietly(&self) -> Result<Thread> {
        let thread = Self::create(self.engine(), self.environment.get(), self.handler.get(), self.host_handler.get())?;
        thread.minimum_level.set(self.minimum_level.get());
        thread.api_level.set(self.api_level.get());
        thread.errno.set(self.errno.get());
        if self.hook.get().is_some() {
            thread.choose_hook();
        }
        Ok(thread)
    }

    /// Its engine.
    #[inline(always)]
    pub fn engine(&self) -> &Engine {
        // SAFETY: the engine outlives its contexts.
        unsafe { self.engine.as_ref() }
    }

    /// Its `sgs_Context*`.
    #[inline(always)]
    pub fn as_pointer(&self) -> *mut Self {
        (self as *const Self).cast_mut()
    }

    /// A counted reference to it.
    #[inline(always)]
    pub fn handle(&self) -> Thread {
        // SAFETY: it is live.
        Thread(unsafe { Raw::from_pointer(Tag::Thread, self).share() })
    }

    /// Makes it the current context, on which destructors run. Whatever gets control from foreign code calls this,
    /// since another context may have run meanwhile.
    #[inline(always)]
    pub fn make_current(&self) {
        if !ptr::eq(self.engine().contexts.current.get(), self) {
            crate::engine::alarm::cold();
            self.switch_to();
        }
    }

    /// [`Self::make_current`] where it is likely not to be.
    #[inline(always)]
    fn switch_to(&self) {
        self.engine().contexts.current.set(self);
        self.activate_globals();
    }

    /// Whether it is the engine's first context.
    pub fn is_root(&self) -> bool {
        ptr::eq(self, self.engine().contexts.root.get())
    }

    /// An empty byte buffer.
    #[inline]
    pub fn buffer(&self) -> Buffer {
        self.list()
    }

    /// An empty list.
    #[inline]
    pub fn list<T>(&self) -> List<T> {
        List::new(&self.engine().heap)
    }

    /// A string with a copy of `bytes`.
    #[inline]
    pub fn string(&self, bytes: &[u8]) -> Result<Str> {
        Str::new(self.engine(), bytes)
    }

    /// A string put together from `text`.
    pub fn text(&self, text: impl Text) -> Result<Str> {
        let mut buffer = self.buffer();
        buffer.write(text)?;
        self.string(&buffer)
    }

    /// The interned string for a name.
    #[inline]
    pub fn name(&self, name: impl AsRef<[u8]>) -> Result<Str> {
        Str::interned(self.engine(), name.as_ref())
    }

    /// The error number that the script function `errno` reports.
    pub fn errno(&self) -> c_int {
        self.errno.get()
    }

    /// Sets [`Self::errno`].
    pub fn set_errno(&self, number: c_int) {
        self.errno.set(number);
    }

    /// Visits the values that keep objects alive.
    pub(crate) fn each_root(&self, mut visit: impl FnMut(&Value)) {
        visit(&self.environment.get());
        (0..self.stack.height()).for_each(|index| visit(&self.stack.get(index)));
        self.schedule.end_events.borrow().iter().for_each(visit);
    }

    /// Tells the hook, if there is one, that this context is going. It is the hook's last event.
    pub(crate) fn announce_end(&self) {
        // The hooks of 0.9 know only the events of calls and steps.
        if !self.speaks_v09() && self.hook.get().is_some() {
            // A script that releases this context has its registers hidden only from destructors that run on its own.
            let releaser = self.engine().current().handle();
            self.notify(HookEvent::Free);
            releaser.make_current();
        }
        self.hook.set(None);
        self.host_hook.set(None);
    }

    /// Forgets its open calls, none of which will return.
    pub(crate) fn forget_open_calls(&self) {
        if self.barriers.get() > 0 {
            self.engine().forget_calls(self.barriers.take());
            self.barriers_to_yield.set(entry::PAUSABLE);
            self.anchor.set(Anchor::NONE);
            self.bottom_frame.flags.set(0);
            self.forget_traps();
        }
    }

    /// Drops its frames and releases everything that it holds: the stack from the top, and then the globals.
    pub(crate) fn empty(&self) {
        self.announce_end();
        self.frame.set(&self.bottom_frame);
        self.not_started.set(false);
        self.forget_traps();
        self.end_subthreads();
        self.schedule.forget_end_events();
        self.stack.set_floor(0);
        self.truncate_stack(0);
        self.environment.set(Value::NULL);
    }

    fn link(&self) {
        let contexts = &self.engine().contexts;
        self.newer.set(ptr::null());
        self.older.set(contexts.newest.replace(self));
        // SAFETY: listed contexts are live.
        if let Some(older) = unsafe { self.older.get().as_ref() } {
            older.newer.set(self);
        }
        contexts.count.set(contexts.count.get() + 1);
    }

    unsafe fn unlink(&self) {
        let contexts = &self.engine().contexts;
        // SAFETY: listed contexts are live.
        unsafe {
            self.newer.get().as_ref().map_or(&contexts.newest, |newer| &newer.older).set(self.older.get());
            if let Some(older) = self.older.get().as_ref() {
                older.newer.set(self.newer.get());
            }
        }
        contexts.count.set(contexts.count.get() - 1);
    }

    unsafe fn free(&self) {
        let heap = &self.engine().heap;
        // SAFETY: the caller gives up the context, which is empty.
        unsafe {
            self.stack.free(heap);
            self.outgrown.free(heap);
            self.free_frames();
            heap.unbox(NonNull::from(self));
        }
    }

    fn stop_being_current(&self) {
        if ptr::eq(self.engine().current(), self) {
            self.engine().root().make_current();
        }
    }

    /// Destroys an unlinked context, and takes over one count of it.
    unsafe fn finish(&self) {
        self.empty();
        // The destructors that have run on it may have given it more.
        while !self.schedule.is_empty() || !self.environment.get().is_null() {
            self.empty();
        }
        if self.count.replace(self.count.get() - 1) != 1 {
            // The hook or a destructor has kept it, so it stays as a finished thread.
            return self.link();
        }
        crate::object::weak::expire_address(self.engine(), self.as_pointer().cast());
        self.stop_being_current();
        // SAFETY: it is empty, unlisted and unreferenced.
        unsafe { self.free() };
    }
}

impl Thread {
    /// `sgs_ReleaseState`: drops the host's reference. With its last one the host also gives up the calls on the context
    /// that it has left, or that wait on other fibers.
    ///
    /// # Safety
    /// The caller owns a count of `context`. If that is the last, none of those calls goes on.
    pub unsafe fn give_up(context: NonNull<Context>) {
        let held = ManuallyDrop::new(Value(Raw::from_pointer(Tag::Thread, context.as_ptr())));
        // SAFETY: the caller gives up its count.
        let owned = Self(unsafe { Value::take_back(&held) });
        if owned.count.get() == 1 && !owned.is_running() {
            // The context that was used last may belong to another fiber, so the destructors run on this one.
            owned.make_current();
            owned.forget_open_calls();
        }
    }
}

/// Destroys a context whose count has reached 0. The root waits for its engine, and so does one that a call may return to.
pub(crate) unsafe fn destroy(context: NonNull<Context>) {
    // SAFETY: nothing refers to the context any more.
    unsafe {
        let context = context.as_ref();
        let engine = context.engine();
        if context.is_root() || context.barriers.get() > 0 {
            return context.count.set(1);
        }
        context.unlink();
        crate::object::weak::expire_address(engine, context.as_pointer().cast());
        // While it is queued, the hook that has not been told of its end may still pass it around. Like that hook,
        // destructors must not destroy it a second time.
        context.count.set(1);
        let enqueue = || {
            context.hide_from_subthreads();
            context.stop_being_current();
            context.older.set(engine.contexts.queued.replace(context));
        };
        engine.destroy_or_enqueue(|| context.finish(), enqueue);
    }
}

/// Destroys a context that was queued. False if there is none.
pub(crate) unsafe fn destroy_one_queued(engine: &Engine) -> bool {
    // SAFETY: queued contexts are live and unlinked, and the queue holds a count of each.
    unsafe {
        let Some(context) = engine.contexts.queued.get().as_ref() else { return false };
        engine.contexts.queued.set(context.older.get());
        context.finish();
    }
    true
}
