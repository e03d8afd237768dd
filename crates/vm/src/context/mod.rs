//! A context: `sgs_Context`, which is a stack of values, a chain of call frames, and the settings of one thread.
//!
//! Its methods are spread over the files of this module and of [`ops`](crate::ops). Library code calls it `vm`.

pub(crate) mod call;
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
pub(crate) mod stack;

use crate::limits::MAX_DESTRUCTION_DEPTH;
use crate::value::{Raw, Tag, handle};
use crate::{Buffer, Engine, List, Result, Str, Table, Text, Value, ValueCell};
use frame::Frame;
use hook::{Hook, HookEvent};
use message::{Handler, Level};
use std::cell::Cell;
use std::ffi::c_int;
use std::ops::Deref;
use std::ptr::{self, NonNull};

/// A stack that code runs on: the engine's first, a coroutine, or a thread.
#[repr(C)]
pub struct Context {
    /// First, where C looks for it.
    count: Cell<i32>,
    /// How many calls from native code, and callbacks to it, are under way on this context. It can pause only if it
    /// can return through all of them, that is, if there is one.
    pub(crate) barriers: Cell<u32>,
    pub(crate) engine: NonNull<Engine>,
    /// The innermost frame, or `bottom_frame`.
    pub(crate) frame: Cell<*const Frame>,
    pub(crate) stack: stack::Stack,
    pub(crate) environment: ValueCell,
    /// The hook to call, which is the host's unless a script has one too.
    pub(crate) hook: Cell<Option<Hook>>,
    host_hook: Cell<Option<Hook>>,
    pub(crate) in_hook: Cell<bool>,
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
    /// The frame that was innermost when the innermost callback began. Its `this` is out of that callback's reach.
    callback_frame: Cell<*const Frame>,
    pub(crate) schedule: scheduler::Schedule,
    newer: Cell<*const Context>,
    older: Cell<*const Context>,
    bottom_frame: Frame,
}

/// An engine's contexts.
#[derive(Default)]
pub(crate) struct Contexts {
    root: Cell<*const Context>,
    newest: Cell<*const Context>,
    /// The one that was entered last, which is where destructors run.
    pub(crate) current: Cell<*const Context>,
    count: Cell<usize>,
    /// Contexts waiting for a deep destruction to unwind, linked through `older`.
    pub(crate) queued: Cell<*const Context>,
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

    /// The context that is running, or the root.
    #[inline]
    pub fn current(&self) -> &Context {
        // SAFETY: a context is held while it is current.
        unsafe { &*self.contexts.current.get() }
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
            in_hook: Cell::new(false),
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
            callback_frame: Cell::new(ptr::null()),
            schedule: scheduler::Schedule::new(&engine.heap),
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
        engine.contexts.current.set(pointer.as_ptr());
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
    pub fn engine<'a>(&self) -> &'a Engine {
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
        Thread(Value(unsafe { Raw::from_pointer(Tag::Thread, self).acquire() }))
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
        if !self.speaks_v09() {
            self.notify(HookEvent::Free);
        }
        self.hook.set(None);
        self.host_hook.set(None);
    }

    /// Drops its frames and releases everything that it holds: the stack from the top, and then the globals.
    pub(crate) fn empty(&self) {
        self.announce_end();
        self.frame.set(&self.bottom_frame);
        self.not_started.set(false);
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
            self.free_frames();
            heap.unbox(NonNull::from(self));
        }
    }

    /// Destroys an unlinked context that nothing refers to.
    unsafe fn finish(&self) {
        // The hook and destructors may pass it around, which must not destroy it a second time.
        self.count.set(1);
        self.empty();
        if self.count.replace(self.count.get() - 1) > 1 {
            // One of them has kept it, so it stays as a finished thread.
            return self.link();
        }
        crate::object::weak::expire_address(self.engine(), self.as_pointer().cast());
        // SAFETY: the caller's promise.
        unsafe { self.free() };
    }
}

/// Destroys a context whose count has reached 0. The root waits for its engine.
pub(crate) unsafe fn destroy(context: NonNull<Context>) {
    // SAFETY: nothing refers to the context any more.
    unsafe {
        let context = context.as_ref();
        let engine = context.engine();
        if context.is_root() {
            return context.count.set(1);
        }
        context.unlink();
        crate::object::weak::expire_address(engine, context.as_pointer().cast());
        let depth = engine.objects.destruction_depth.get();
        if depth >= MAX_DESTRUCTION_DEPTH {
            return context.older.set(engine.contexts.queued.replace(context));
        }
        engine.objects.destruction_depth.set(depth + 1);
        context.finish();
        engine.leave_destruction(depth);
    }
}

/// Destroys a context that was queued. False if there is none.
pub(crate) unsafe fn destroy_one_queued(engine: &Engine) -> bool {
    // SAFETY: queued contexts are live, unlinked and unreferenced.
    unsafe {
        let Some(context) = engine.contexts.queued.get().as_ref() else { return false };
        engine.contexts.queued.set(context.older.get());
        context.finish();
    }
    true
}
