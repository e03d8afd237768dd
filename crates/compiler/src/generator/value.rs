//! Where the value of an expression is, and where it is wanted.

use crate::bytecode::{Constant, Register};

/// A constant that is not in the function's table yet. Those that are folded away never get there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Literal<'a> {
    Null,
    Bool(bool),
    Int(i64),
    /// The bits of a real, so that `0.0` and `-0.0` stay apart.
    Real(u64),
    String(&'a [u8]),
    Function(u32),
}

/// The result of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Value<'a> {
    Literal(Literal<'a>),
    /// A register that belongs to something else, and keeps its value when it is read.
    Variable(Register),
    /// The temporary that was the first free one when the expression began, and is now the top one.
    Temporary(Register),
}

/// What is to become of the result of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Want {
    /// It will be an operand.
    Anywhere,
    /// It will be moved to this register, unless it is there already. The expression may still need the register's
    /// old value, so only its last instruction may write there.
    In(Register),
    /// It will be dropped.
    Nothing,
}

impl Value<'_> {
    /// What an expression gives when [nothing](Want::Nothing) is wanted of it.
    pub(super) const NONE: Self = Self::Literal(Literal::Null);
}

impl Literal<'_> {
    pub(super) fn real(value: f64) -> Self {
        Self::Real(value.to_bits())
    }

    pub(super) fn to_constant(self) -> Constant {
        match self {
            Self::Null => Constant::Null,
            Self::Bool(value) => Constant::Bool(value),
            Self::Int(value) => Constant::Int(value),
            Self::Real(bits) => Constant::Real(f64::from_bits(bits)),
            Self::String(bytes) => Constant::String(bytes.to_vec()),
            Self::Function(index) => Constant::Function(index),
        }
    }
}
