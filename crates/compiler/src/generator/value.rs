//! Where the value of an expression is, and where it is wanted.

use std::hash::{Hash, Hasher};

use crate::bytecode::{Constant, Register};

/// A constant that may not be in the function's table yet. Functions aside, those that are folded away never get there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

/// One write for each literal, where a derived hash would make three for a string.
impl Hash for Literal<'_> {
    #[inline(always)]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        match *self {
            Self::Null => hasher.write_u8(2),
            Self::Bool(value) => hasher.write_u8(value.into()),
            Self::Int(value) => hasher.write_i64(value),
            Self::Real(bits) => hasher.write_u64(bits),
            Self::String(bytes) => hasher.write(bytes),
            Self::Function(index) => hasher.write_u32(index),
        }
    }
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
