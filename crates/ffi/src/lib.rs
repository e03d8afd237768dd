//! What the two C libraries share: the panic guard, typed pointers from C, variadic calls, and the logic behind the
//! functions that both export.

pub mod arguments;
mod buffer;
pub mod debug;
mod guard;
pub mod limits;
pub mod path;
mod pointers;
mod results;
pub mod sort;
pub mod stack;
mod state;
pub mod text;
mod unwinding;
pub mod variadic;

pub use buffer::HostBuffer;
pub use guard::{Fallback, guard};
pub use pointers::{CText, ContextPointer, ObjectPointer, Pointer, misuse, required};
pub use results::{SGSBOOL, SGSONE, SGSRESULT, SGSZERO};
pub use state::State;
