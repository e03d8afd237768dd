//! `libsgscript`: the C API of SGScript 1.4.1.
//!
//! Each module is a group of exported functions, and their doc comments are the comments of the generated headers.
//!
//! # Safety
//! One contract covers every function here. Each pointer is NULL or points to what the header says it does, a variable
//! holds a live value of its engine, and an engine is used by one thread at a time. The pointer types of
//! `sgs_ffi` carry that promise, so most bodies are safe code.

#![allow(non_camel_case_types, non_snake_case, reason = "the names are those of the C API")]
#![allow(clippy::missing_safety_doc, reason = "the crate states the one contract")]

pub mod arguments;
pub mod callbacks;
pub mod calls;
pub mod constants;
pub mod containers;
pub mod control;
pub mod convert;
pub mod debugger;
pub mod engine;
pub mod eval;
pub mod globals;
pub mod index;
pub mod interfaces;
pub mod iterators;
pub mod libraries;
pub mod messages;
pub mod object_fields;
pub mod objects;
pub mod operators;
pub mod output;
pub mod ownership;
pub mod platform;
mod prelude;
pub mod profiler;
pub mod push;
pub mod regex;
pub mod registry;
pub mod serialize;
pub mod stack;
pub mod statistics;
pub mod strings;
pub mod threads;
pub mod tools;
pub mod types;
pub mod util;
mod variable;

use std::ffi::{c_char, c_int, c_void};

// The header declares these five itself.

/// An engine, or one of its coroutines.
pub type sgs_Context = sgs_vm::Context;
/// A running function.
pub type sgs_StackFrame = sgs_vm::Frame;
/// A script function.
pub enum sgs_iFunc {}
/// A `setindex` or `expr` callback, which may take its operands as further parameters.
pub type sgs_OC_Operands = callbacks::sgs_OC_Self;
/// Prints like `fprintf`.
pub type sgs_ErrorOutputFunc = Option<unsafe extern "C" fn(userdata: *mut c_void, format: *const c_char, ...) -> c_int>;
