//! The machine's own stack, on which the host and the engine call each other.
//!
//! The engine cannot assume that there is only one, or that it is used in order. A host may switch fibers or threads
//! inside a callback, and may leave a callback by an exception or `longjmp`. This module answers the two questions
//! that the rest of the engine has: how much room is left ([`Chain`]), and whether some earlier call is still a caller
//! of the running code ([`Anchor`]). Stacks grow downwards on every supported platform.

mod anchor;
mod bounds;
mod room;
mod scoped;
mod walk;

pub(crate) use anchor::Anchor;
pub(crate) use room::{Basis, Chain, Room, room_on_thread};
pub use scoped::Scoped;
#[cfg(windows)]
pub(crate) use walk::passes_c_runtime;
