//! Every fixed bound of the VM, with its reason.

/// The frames that a context may hold unless the host says otherwise. The original's limit, which scripts can see.
pub const DEFAULT_CALL_DEPTH: u32 = 200;

/// The same in the 0.9 dialect.
pub const DEFAULT_CALL_DEPTH_V09: u32 = 256;

/// How often native code may re-enter the VM, when the size of the thread's stack is known. The stack usually runs
/// out first; this bounds the hosts whose stack is unlimited.
pub const MAX_NATIVE_DEPTH: u32 = 2_000;

/// The same on a stack that the system knows nothing of, such as a fiber's. It leaves room for the default call depth.
pub const MAX_NATIVE_DEPTH_UNMEASURED: u32 = DEFAULT_CALL_DEPTH + 20;

/// The native stack, in bytes, that re-entry leaves for library functions, the host's callbacks and the error report.
/// Unoptimised builds have far larger frames.
pub const NATIVE_STACK_RESERVE: usize = if cfg!(debug_assertions) { 112 << 10 } else { 56 << 10 };

/// How deep destruction recurses before it queues objects. Up to here destructors run in exactly the original's order.
pub const MAX_DESTRUCTION_DEPTH: u32 = 48;

/// How many message handlers may be running at once. It ends a handler whose own work reports a message.
pub const MAX_MESSAGE_DEPTH: u32 = 64;

/// The native stack, in bytes, below which message handlers count as nested too deeply.
pub const MESSAGE_STACK_RESERVE: usize = NATIVE_STACK_RESERVE / 2;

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

/// The most bytes of a memory cap that are kept from scripts, so that the host can run code once they have used it up.
pub const MAX_HELD_BACK: usize = 128 << 10;

/// The bytes of the process's memory that an engine leaves for small allocations that cannot fail gracefully.
pub const PROCESS_MARGIN: usize = 4 << 20;

/// The bytes outside the engine's heap that compiling may take however little of the memory cap is left.
pub const WORKING_MEMORY: usize = 16 << 20;

/// The most keys in a layout that dicts share. Each layout holds a copy of its keys, so a chain of them is quadratic.
pub const MAX_SHARED_KEYS: usize = 32;

/// The most shared layouts in an engine. They live as long as it does; dicts that come later own their keys.
pub const MAX_SHAPES: usize = 4_096;

/// How often a closing engine sweeps again because destructors have made new objects.
pub const FINAL_SWEEPS: usize = 16;
