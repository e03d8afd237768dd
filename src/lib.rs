//! `libsgscript`: the C API of SGScript 1.4.1.
//!
//! Each module is a group of exported functions, and their doc comments are the comments of the generated headers.
//!
//! # Safety
//! One contract covers every function here. Each pointer is NULL or points to what the header says it does, a variable
//! holds a live value of its engine, and an engine is used by one thread at a time.

#![allow(non_camel_case_types, non_snake_case, clippy::missing_safety_doc)]

pub mod callbacks;
pub mod constants;
pub mod regex;
pub mod types;

/// An engine, or one of its coroutines.
pub enum sgs_Context {}
/// A script function.
pub enum sgs_iFunc {}
