//! The SGScript compiler, its bytecode and the bytecode file formats.
//!
//! Text becomes tokens, a tree, and then a [`bytecode::Program`]. The crate knows nothing of the virtual machine:
//! the two share only the definitions in [`bytecode`].

#![forbid(unsafe_code)]

pub mod bytecode;
pub mod file;
mod listing;
mod verify;

pub use listing::listing;
pub use verify::{Fault, MAX_OPERANDS, VerifyError, verify};
pub mod number;

/// The generation of the language that an engine speaks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// SGScript 0.9.
    V09,
    /// SGScript 1.4.1.
    #[default]
    V14,
}
