//! `libsgscript` for programs that were written for SGScript 0.9.
//!
//! Each public module is a group of exported functions, and their doc comments are the comments of the generated
//! header. The engine is the 1.4 library's, so two things are translated at the boundary: [`variable`] converts type
//! flags, and [`host_object`] adapts a host's objects and their interfaces.
//!
//! # Safety
//! One contract covers every function here. Each pointer is NULL or points to what the header says it does, a variable
//! holds a live value of its engine, and an engine is used by one thread at a time.

#![allow(
    non_camel_case_types,
    non_snake_case,
    clippy::upper_case_acronyms,
    reason = "the names are those of the C API"
)]
#![allow(clippy::missing_safety_doc, reason = "the crate states the one contract")]

pub mod arguments;
mod boundary;
pub mod calls;
pub mod code;
pub mod constants;
pub mod control;
pub mod conversions;
pub mod debugger;
pub mod engine;
pub mod frames;
mod host_object;
pub mod iterators;
pub mod members;
pub mod messages;
pub mod objects;
pub mod operations;
mod prelude;
pub mod profiler;
pub mod serialization;
pub mod stack;
pub mod tools;
pub mod types;
pub mod util;
mod variable;

pub use sgs_ffi::limits;

/// An engine.
pub enum sgs_Context {}
/// A script function.
pub enum sgs_iFunc {}
/// A string.
pub enum sgs_iStr {}
