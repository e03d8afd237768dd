//! The SGScript compiler, its bytecode and the bytecode file formats.
//!
//! Text becomes tokens, a tree, and then a [`bytecode::Program`]. The crate knows nothing of the virtual machine:
//! the two share only the definitions in [`bytecode`].

#![forbid(unsafe_code)]

pub mod ast;
pub mod bytecode;
mod compile;
mod diagnostic;
mod encoding;
pub mod file;
mod generator;
mod lexer;
mod listing;
mod memory;
pub mod number;
mod parser;
mod stack;
mod stop;
mod verify;

pub use compile::{Options, compile, compile_with_messages, generate, generate_with_bindings, is_incomplete, parse};
pub use diagnostic::Diagnostic;
pub use encoding::MAX_SOURCE_BYTES;
pub use generator::MAX_PARAMETERS;
pub use lexer::{MAX_NAME_BYTES, count_line_ends};
pub use listing::listing;
pub use memory::process_has_room;
pub use parser::MAX_NESTING;
pub use stop::StopCheck;
pub use verify::{Fault, MAX_OPERANDS, VerifyError, verify};

/// The generation of the language that an engine speaks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// SGScript 0.9.
    V09,
    /// SGScript 1.4.1.
    #[default]
    V14,
}
