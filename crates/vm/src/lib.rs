//! The SGScript virtual machine: values, the heap, containers, the interpreter and threads.
//!
//! An [`Engine`] owns the heap and everything on it. Code runs on a [`Context`], which is a stack of values and call
//! frames; a coroutine is another context of the same engine. Native code may re-enter the engine at any callback,
//! destructors included, so all state sits in cells behind shared references, and nothing is borrowed across one.
//!
//! Nothing here unwinds on a script's behalf. A fault is reported as a message where it happens, and the work carries
//! on with null unless the message handler aborts the script. [`Failed`] only says that this has been seen to.
//!
//! Libraries are written in safe Rust: see [`mod@native`] for functions, and [`ObjectType`] for objects.
//!
//! # Soundness
//! Safe code that is given a [`&Context`](Context) cannot cause undefined behaviour. That rests on the following.
//!
//! **Handles.** A [`Value`], [`Str`], [`List`] or other handle points into its engine, but has no lifetime: one would
//! have to appear in every library's state, and could not pass through C. Two rules take its place. No handle is used
//! or dropped after its engine is destroyed, and none is given to another engine. Only [`Engine::create`] and
//! [`Engine::destroy`] make it possible to break either, so both are `unsafe`, and their caller answers for the code
//! that it lets use the engine. No handle is `Send` or `Sync`, and a count that overflows pins its value.
//!
//! **Borrows.** A reference that a method returns is bound to the handle or context that it came from, and points to
//! something that no later call moves or frees. Containers and the stack give out counted copies instead, and a call frame
//! is lent as a [`FrameRef`], which keeps it from being freed.
//!
//! **Pointers and C callbacks.** Structs such as [`Interface`], [`Hook`] and [`Config`] have public fields, and making
//! one is harmless. Each function that makes the engine trust one is `unsafe`. Safe code uses
//! [`Native`](native::Native) and [`InterfaceOf`], which can hold only safe functions.
//!
//! **The interpreter's registers.** The stack functions reach only the items above a floor. The engine raises the floor
//! over the registers before it runs any library code: a function, its short cut, a callback or the `Drop` of a state.
//! It catches panics there too, so none unwinds through the interpreter.

mod context;
mod count;
mod engine;
pub mod float_environment;
mod function;
mod heap;
mod interpreter;
pub mod limits;
mod lower;
pub mod native;
mod native_stack;
mod object;
mod ops;
#[cfg(doctest)]
mod rejected;
#[cfg(all(test, target_pointer_width = "64"))]
mod sizes;
mod string;
mod value;
pub mod watch;
mod work_area;

pub use context::frame::{Frame, FrameInfo, FrameRef};
pub use context::hook::{Hook, HookEvent, HookFunction};
pub use context::invoke::Called;
pub use context::load::{LoadError, SourceExcerpt};
pub use context::message::{Handler, Level, MessageFunction};
pub use context::output::{Output, OutputFunction, Stream, standard_stream};
pub use context::snapshot::{SavedFrame, Snapshot};
pub use context::{Context, Thread};
pub use count::increment_count;
pub use engine::alarm::Restriction;
pub use engine::extension::Extension;
pub use engine::names::Metamethod;
pub use engine::{Config, Engine, Services};
pub use function::Function;
pub use heap::{Buffer, Heap, List, MemoryFunction, MemoryStatistics, TableAllocator, system_memory};
pub use native::NativeFunction;
pub use native_stack::Scoped;
pub use object::adapter::Adapter;
pub use object::behavior::{Callbacks, InterfaceOf, ObjectType, Reply, SafeCallback, run_callback};
pub use object::closure::SharedVariable;
pub use object::instance::Instance;
pub use object::interface::{
    Callback, CallbackWith, Conversion, GETNEXT_KEY, GETNEXT_VALUE, Interfaces, Operation, Status,
};
pub use object::weak::Weak;
pub use object::wrapper::Wrapper;
pub use object::{Array, Closure, Interface, Object, ObjectHeader, Table};
pub use ops::convert::{parse_number, real_to_int};
pub use ops::dump::{Address, write_indented, write_print_safe};
pub use sgs_compiler::Dialect;
pub use sgs_compiler::bytecode::{Access, Binary, Comparison, Unary};
pub use string::{General, Str, Text, public_hash};
pub use value::{Type, Value, ValueCell, View};
pub use watch::Watch;
pub use work_area::WorkArea;

/// The interfaces of the built-in objects, without their `serialize` callbacks.
pub mod interfaces {
    pub use crate::object::builtin::{ARRAY, ARRAY_ITERATOR, CLOSURE, DICT, DICT_ITERATOR, MAP};
    pub use crate::object::wrapper::INTERFACE as WRAPPER;
}

/// An operation gave up, and the reason has been dealt with: a message was reported, or memory ran out, which stops
/// the script at the next opportunity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Failed;

/// The result of anything that can report a message or allocate.
pub type Result<T> = std::result::Result<T, Failed>;
