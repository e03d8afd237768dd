//! The engine: what all the contexts of one script world share, and how it starts and closes.

pub(crate) mod alarm;
pub(crate) mod caches;
mod collector;
pub(crate) mod extension;
pub(crate) mod names;
mod registry;
mod sweep;

use crate::context::Contexts;
use crate::context::entry::FIRST_MEASURED_DEPTH;
use crate::context::trap::Trap;
use crate::heap::{Heap, MemoryFunction};
use crate::limits::{DEFAULT_CALL_DEPTH, DEFAULT_CALL_DEPTH_V09, FINAL_SWEEPS};
use crate::native::Native;
use crate::native_stack::{Anchor, Chain};
use crate::object::{Objects, shapes::Shapes};
use crate::string::Interner;
use crate::value::Raw;
use crate::{Context, Dialect, Interfaces, List, Object, Output, Result, Str, Stream, Table, Value, ValueCell};
use caches::Caches;
use names::{Metamethod, NAMES};
use std::cell::{Cell, OnceCell, RefCell, UnsafeCell};
use std::ffi::c_void;
use std::ptr::{self, NonNull};

/// What the engine needs from the standard library, which is built on top of it.
#[derive(Clone, Copy)]
pub struct Services {
    /// The property `name` of a function, closure or thread, such as `call` or `resume`.
    pub property: fn(vm: &Context, owner: &Value, name: &Str) -> Option<Value>,
}

/// How to make an engine.
#[derive(Clone, Copy)]
pub struct Config {
    /// The language that it speaks.
    pub dialect: Dialect,
    /// Where its memory comes from.
    pub memory: MemoryFunction,
    /// The first argument of `memory`.
    pub userdata: *mut c_void,
    /// The interfaces of its built-in objects.
    pub interfaces: Interfaces,
    /// The standard library's part.
    pub services: Services,
}

/// A heap, and the contexts that run on it.
#[repr(C)]
pub struct Engine {
    /// First, so that the interpreter finds its alarm without a register of its own.
    pub(crate) heap: Heap,
    pub(crate) interfaces: Interfaces,
    pub(crate) caches: Caches,
    pub(crate) objects: Objects,
    pub(crate) strings: Interner,
    pub(crate) shapes: Shapes,
    pub(crate) contexts: Contexts,
    pub(crate) services: Services,
    /// How many calls from native code, and callbacks to it, are open on all contexts.
    pub(crate) depth: Cell<usize>,
    /// The `depth` from which each call measures the native stack.
    pub(crate) first_measured_depth: Cell<usize>,
    /// The bytes of it that the host allows one of its calls, if it has said.
    pub(crate) stack_limit: Cell<Option<usize>>,
    /// The nested calls for which the native stack was last measured.
    pub(crate) chain: Cell<Chain>,
    /// What a fast path hands to the interpreter's outer loop to destroy.
    pub(crate) dying: Cell<Raw>,
    /// How many message handlers are running inside each other, and the innermost.
    pub(crate) running_handlers: Cell<(u32, Anchor)>,
    /// The innermost call of a hook, and its context, whose address is only compared.
    pub(crate) running_hook: Cell<(*const Context, Anchor)>,
    /// The same for [`Context::silently`].
    pub(crate) silence: Cell<(*const Context, Anchor)>,
    pub(crate) work: crate::work_area::Work,
    pub(crate) steps_left: Cell<u64>,
    pub(crate) call_depth_limit: Cell<u32>,
    pub(crate) outputs: [Cell<Output>; 2],
    pub(crate) traps: RefCell<List<Trap>>,
    pub(crate) traps_made: Cell<usize>,
    /// The metaobject of new arrays.
    pub(crate) array_class: ValueCell,
    pub(crate) weak_cells: ValueCell,
    pub(crate) natives: RefCell<List<&'static [Native]>>,
    pub(crate) adapter: Cell<Option<&'static crate::Adapter>>,
    dialect: Dialect,
    optimize: Cell<bool>,
    denied: Cell<u32>,
    names: OnceCell<List<Str>>,
    /// The string of each byte that has been asked for.
    characters: RefCell<List<Option<Str>>>,
    registry: ValueCell,
    symbols: ValueCell,
    includes: ValueCell,
    waiting_symbols: RefCell<List<registry::Waiting>>,
    extensions: RefCell<List<extension::Installed>>,
    collector: collector::Collector,
    condemned: sweep::Condemned,
    closing: Cell<bool>,
}

fn is_switched_on(variable: &str) -> bool {
    std::env::var_os(variable).is_some_and(|value| value == "1")
}

/// Ends any borrow of `cell`.
///
/// # Safety
/// The borrower never uses it again.
unsafe fn unlock<T>(cell: &RefCell<T>) {
    // SAFETY: all of a `RefCell` may change behind a shared reference, and the value only moves back to where it was.
    unsafe {
        UnsafeCell::raw_get(ptr::from_ref(cell).cast::<UnsafeCell<RefCell<T>>>())
            .write(RefCell::new(cell.as_ptr().read()))
    }
}

impl Engine {
    /// Starts an engine without any globals, and returns its root context. None if there is not enough memory.
    ///
    /// # Safety
    /// - No handle of this engine is ever given to another, or used or dropped once this one has been destroyed. See
    ///   [the crate's opening](crate#soundness).
    /// - The live handles of any one value take less than 16 GB, those on the engine's heap included.
    /// - The allocator in `config` keeps the contract of `sgs_MemFunc`, and does not use the engine.
    /// - The callbacks of its interfaces accept any object, and none of them is the interface of wrappers.
    /// - Its services leave the stack alone, as they run on top of a script's registers.
    pub unsafe fn create(config: &Config) -> Option<NonNull<Context>> {
        // SAFETY: the block is new, and the heap is in place before anything points to it.
        let engine = unsafe {
            let place = (config.memory)(config.userdata, ptr::null_mut(), size_of::<Self>());
            let place = NonNull::new(place)?.cast::<Self>().as_ptr();
            let new_heap =
                || Heap::new(config.memory, config.userdata, !is_switched_on("SGS_NO_POOLS"), size_of::<Self>());
            (&raw mut (*place).heap).write(new_heap());
            place.write(Self::around((&raw const (*place).heap).read(), &(*place).heap, config));
            &*place
        };
        engine.objects.ring.close_ring();
        engine.condemned.close_rings();
        let Ok(root) = engine.start() else {
            // SAFETY: nothing else knows of the engine.
            unsafe { Self::destroy(engine.into()) };
            return None;
        };
        Some(root)
    }

    /// An engine whose heap, `owned`, will be at `heap`.
    fn around(owned: Heap, heap: &Heap, config: &Config) -> Self {
        Self {
            heap: owned,
            interfaces: config.interfaces,
            caches: Caches::new(heap),
            objects: Objects::new(),
            strings: Interner::new(heap.into()),
            shapes: Shapes::new(heap),
            contexts: Contexts::default(),
            services: config.services,
            depth: Cell::new(0),
            dying: Cell::new(Raw::NULL),
            first_measured_depth: Cell::new(FIRST_MEASURED_DEPTH),
            stack_limit: Cell::new(None),
            chain: Cell::default(),
            running_handlers: Cell::default(),
            running_hook: Cell::default(),
            silence: Cell::default(),
            work: Default::default(),
            steps_left: Cell::new(0),
            call_depth_limit: Cell::new(match config.dialect {
                Dialect::V09 => DEFAULT_CALL_DEPTH_V09,
                Dialect::V14 => DEFAULT_CALL_DEPTH,
            }),
            adapter: Cell::new(None),
            outputs: [Stream::Out, Stream::Error].map(|stream| Cell::new(Output::standard(stream))),
            traps: RefCell::new(List::new(heap)),
            traps_made: Cell::new(0),
            array_class: ValueCell::default(),
            weak_cells: ValueCell::default(),
            natives: RefCell::new(List::new(heap)),
            dialect: config.dialect,
            optimize: Cell::new(true),
            denied: Cell::new(0),
            names: OnceCell::new(),
            characters: RefCell::new(List::new(heap)),
            registry: ValueCell::default(),
            symbols: ValueCell::default(),
            includes: ValueCell::default(),
            waiting_symbols: RefCell::new(List::new(heap)),
            extensions: RefCell::new(List::new(heap)),
            collector: collector::Collector::default(),
            condemned: sweep::Condemned::new(),
            closing: Cell::new(false),
        }
    }

    fn start(&self) -> Result<NonNull<Context>> {
        let mut names = List::new(&self.heap);
        names.reserve(NAMES.len())?;
        NAMES.iter().try_for_each(|name| names.push(Str::interned(self, name.as_bytes())?))?;
        self.names.get_or_init(|| names);
        let globals = match self.dialect {
            Dialect::V09 => Table::dict(self, 0)?,
            Dialect::V14 => Table::map(self, 0)?,
        };
        Context::new_root(self, globals)
    }

    /// Runs every destructor, and gives all memory back, that of calls which never returned included. If a destructor
    /// does not return either, a second call finishes the work.
    ///
    /// # Safety
    /// No open call of the engine goes on, and nothing of it is used or dropped afterwards: no handle, and no reference
    /// to the engine or a context.
    pub unsafe fn destroy(engine: NonNull<Self>) {
        // SAFETY: the caller gives up the engine. Each part goes once nothing can need it any more.
        unsafe {
            let this = engine.as_ref();
            // Without an open call, a second request can only come from the allocator.
            if this.closing.replace(true) && this.depth.get() == 0 {
                return;
            }
            this.heap.stop_trimming();
            // The limits stay, as a destructor may be a script.
            this.heap.alarm.lower(alarm::Alarm::ANY_STOP);
            if this.contexts.has_root() {
                this.end_open_calls();
                this.release_roots();
                this.forbid_collection();
                for _ in 0..FINAL_SWEEPS {
                    this.spare_weak_cells();
                    this.root().sweep(false);
                    this.each_context(Context::empty);
                    if this.objects.count.get() == usize::from(!this.weak_cells.get().is_null()) {
                        break;
                    }
                }
                this.drop_tables();
                // No more scripts, which could make objects that nothing would free.
                this.heap.alarm.raise(alarm::Alarm::STOPPING);
                this.drop_library_state();
                // What a `Drop` has stored must go before the objects do.
                this.each_context(Context::empty);
                this.drop_tables();
                this.weak_cells.set(Value::NULL);
                this.root().sweep(true);
                this.contexts.free_all();
            }
            this.shapes.clear(&this.heap);
            this.caches.clear();
            let fields = engine.as_ptr();
            drop((*fields).names.take());
            drop((this.characters.borrow_mut().take(), this.traps.borrow_mut().take()));
            drop((this.natives.borrow_mut().take(), this.extensions.borrow_mut().take()));
            drop(this.waiting_symbols.borrow_mut().take());
            this.strings.clear();
            this.heap.release_all();
            let (memory, userdata) = this.heap.host_allocator();
            memory(userdata, fields.cast(), 0);
        }
    }

    /// Finishes what the calls that will never return have left half done.
    ///
    /// # Safety
    /// No open call goes on.
    unsafe fn end_open_calls(&self) {
        // These are borrowed while they grow, and the call that never returned may be one of the allocator.
        // SAFETY: a borrow that is left belongs to such a call.
        unsafe {
            unlock(&self.traps);
            unlock(&self.natives);
            unlock(&self.characters);
            unlock(&self.waiting_symbols);
            unlock(&self.extensions);
            unlock(&self.shapes.transitions);
            self.each_context(|context| unlock(&context.schedule.end_events));
        }
        self.each_context(Context::forget_open_calls);
        // Any that are left belong to a context that was being destroyed.
        if self.depth.take() > 0 {
            self.heap.expect_strays();
        }
        self.root().make_current();
        let traps = self.traps.borrow_mut().take();
        drop(traps);
        self.finish_destruction();
        self.root().finish_collection();
    }

    /// Keeps the next sweep off the table of weak references, which must expire for as long as destructors run.
    fn spare_weak_cells(&self) {
        if let Some(table) = self.weak_cells.get().as_object() {
            table.header().set_flags(crate::ObjectHeader::MARKED, true);
        }
    }

    fn drop_tables(&self) {
        let waiting = self.waiting_symbols.borrow_mut().take();
        for table in [&self.registry, &self.symbols, &self.includes, &self.array_class] {
            table.set(Value::NULL);
        }
        drop(waiting);
    }

    /// Lets go of the roots in the order that destructors can observe in the original.
    fn release_roots(&self) {
        let root = self.root();
        root.end_subthreads();
        self.each_context(|context| {
            if !ptr::eq(context, root) {
                context.empty();
            }
        });
        root.announce_end();
        if root.speaks_v09() {
            root.release_objects_v09();
        }
        self.drop_tables();
        self.each_extension().for_each(extension::Extension::close);
        root.empty();
    }

    /// Whether [`Self::destroy`] has begun.
    pub fn is_closing(&self) -> bool {
        self.closing.get()
    }

    /// Its allocator.
    #[inline(always)]
    pub fn heap(&self) -> &Heap {
        &self.heap
    }

    /// The language that it speaks.
    #[inline(always)]
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// The interfaces of its built-in objects.
    pub fn interfaces(&self) -> &Interfaces {
        &self.interfaces
    }

    /// The number of live objects. The registry's tables count from the start, though they are made on first use, so
    /// that a host which compares two counts sees no leak.
    pub fn object_count(&self) -> usize {
        let unmade = [&self.registry, &self.symbols, &self.includes].into_iter().filter(|table| table.get().is_null());
        self.objects.count.get() + unmade.count()
    }

    /// Whether code that is loaded gets folded constants, fast paths and caches. Without them every instruction takes
    /// the general path, which is what the fast paths are tested against.
    pub fn optimizes(&self) -> bool {
        self.optimize.get()
    }

    /// Sets [`Self::optimizes`] for the code that is loaded from now on.
    pub fn set_optimize(&self, on: bool) {
        self.optimize.set(on);
    }

    /// The metaobject of new arrays, which holds their methods.
    pub fn array_class(&self) -> Option<Object> {
        self.array_class.get().as_object().cloned()
    }

    /// Sets [`Self::array_class`].
    pub fn set_array_class(&self, class: &Object) {
        self.array_class.set(class);
    }

    /// The interned name of a metamethod.
    #[inline]
    pub fn name(&self, metamethod: Metamethod) -> &Str {
        &self.names.get().expect("an engine has its names before it has a context")[metamethod as usize]
    }

    /// The string of one byte. Scanning a string by index makes these all the time, so they are kept.
    #[inline]
    pub fn character(&self, byte: u8) -> Result<Str> {
        if let Some(Some(character)) = self.characters.borrow().get(usize::from(byte)) {
            return Ok(character.clone());
        }
        self.new_character(byte)
    }

    #[cold]
    fn new_character(&self, byte: u8) -> Result<Str> {
        let character = Str::interned(self, &[byte])?;
        let mut characters = self.characters.borrow_mut();
        characters.resize(256, None)?;
        characters[usize::from(byte)] = Some(character.clone());
        Ok(character)
    }
}
