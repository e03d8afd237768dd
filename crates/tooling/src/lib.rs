//! The parts of the tools that live inside a library, next to its engine: the profiler, the debugger, and the functions
//! that `sgsvm` calls.

mod console;
pub mod debugger;
pub mod profiler;
pub mod session;
mod snippet;
