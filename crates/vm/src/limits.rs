//! Every fixed bound of the VM, with its reason.

/// The frames that a context may hold unless the host says otherwise. The original's limit, which scripts can see.
pub const DEFAULT_CALL_DEPTH: u32 = 200;

/// The same in the 0.9 dialect.
pub const DEFAULT_CALL_DEPTH_V09: u32 = 256;

/// How many times larger the native frames are than in an optimised build.
pub const FRAME_SCALE: usize = if cfg!(debug_assertions) { 4 } else { 1 };

/// The bytes of a thread's stack that nested calls may take. It bounds the hosts whose stack is huge or unlimited.
pub const MAX_STACK_USE: usize = 4 << 20;

/// The same on any other stack, such as a fiber's. It leaves room for the default call depth,
/// and with the host's own frames it fits in 512 KB.
pub const MAX_UNMEASURED_STACK_USE: usize = 448 << 10;

/// The part of that which re-entry leaves for library functions, the host's callbacks and the error report.
pub const UNMEASURED_STACK_RESERVE: usize = 56 << 10;

/// The most that one call from native code counts towards those two bounds, which is more than the engine's own frames
/// take. So 2,000 calls always fit the first, and 220 the second.
pub const MAX_STACK_PER_CALL: usize = 1_792;

/// The most and the fewest bytes that re-entry leaves of a stack whose size is known.
/// Between the two it is a quarter of the stack. The fewest hold a large sort and a signal's frame.
pub const MAX_STACK_RESERVE: usize = if cfg!(debug_assertions) { 112 << 10 } else { 56 << 10 };
/// See [`MAX_STACK_RESERVE`].
pub const MIN_STACK_RESERVE: usize = if cfg!(debug_assertions) { MAX_STACK_RESERVE } else { 18 << 10 };

/// The most native stack between two calls into the engine of which one is inside the other, where only their addresses
/// can tell. It is less than the smallest fiber that the engine can run on, so two fibers are never taken for one.
pub const MAX_FRAME_GAP: usize = FRAME_SCALE * (12 << 10);

/// The most stack items that a message function or hook gets copies of. Each message costs time for each.
pub const MAX_LENT_ITEMS: usize = 256;

/// How deep destruction recurses before it queues objects. Up to here destructors run in exactly the original's order.
pub const MAX_DESTRUCTION_DEPTH: u32 = 48;

/// How deep it recurses before it looks whether the native stack has room for more. That much fits the smallest reserve.
pub const UNCHECKED_DESTRUCTION_DEPTH: u32 = 24;

/// How deep it recurses from each queued object. One level would do, but queueing is slower.
pub const QUEUED_DESTRUCTION_DEPTH: u32 = 8;

/// How many message handlers may be running at once. It ends a handler whose own work reports a message.
pub const MAX_MESSAGE_DEPTH: u32 = 64;

/// The longest chain of metaobjects that a look-up follows. A host can close a loop, which scripts cannot.
pub const MAX_METAOBJECT_CHAIN: usize = 100_000;

/// How far a look-up follows metaobjects for free. Each link beyond takes a step, as it may search all the rest.
pub const FREE_METAOBJECT_LINKS: usize = 64;

/// How many times one call may be redirected by `__call`.
pub const MAX_CALL_REDIRECTS: usize = 100;

/// The longest string in bytes. The C API measures strings with 32 signed bits.
pub const MAX_STRING_SIZE: usize = i32::MAX as usize - 64;

/// The most items in an array, dict, map or stack. The C API counts them with 32 signed bits.
pub const MAX_ITEMS: usize = i32::MAX as usize;

/// The most bytes that an engine takes from its host. So many hold too few references to wrap a 32-bit count.
pub const MAX_HEAP_SIZE: u64 = 15 << 30;

/// The most bytes of a memory cap that are kept from scripts, so that the host can run code once they have used it up.
pub const MAX_HELD_BACK: usize = 128 << 10;

/// The bytes of the process's memory that an engine leaves for small allocations that cannot fail gracefully.
pub const PROCESS_MARGIN: usize = 4 << 20;

/// The bytes outside the engine's heap that compiling may take however little of the memory cap is left.
pub const WORKING_MEMORY: usize = 16 << 20;

/// The most keys in a shape, which dicts share. Each shape holds a copy of its keys, so a chain of them is quadratic.
pub const MAX_SHARED_KEYS: usize = 32;

/// The most bytes in such a key, and in a name that a cache keeps alive. It bounds what data can leave behind in them.
pub const MAX_SHARED_KEY_SIZE: usize = 64;

/// The most shapes that live as long as the engine, for the inline caches.
pub const MAX_PERMANENT_SHAPES: usize = 4_096;

/// The most other shapes at once. Dicts that come later own their keys.
pub const MAX_COUNTED_SHAPES: usize = 4_096;

/// How often a closing engine sweeps again because destructors have made new objects.
pub const FINAL_SWEEPS: usize = 16;
