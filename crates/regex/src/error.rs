//! Why a pattern does not compile, and why a search gives up.

use std::fmt;

use crate::limits::{MAX_BACKTRACK_ENTRIES, MAX_GROUP_DEPTH, MAX_PATTERN_BYTES};

/// What is wrong with a pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SyntaxErrorKind {
    /// A modifier other than `m`, `i` and `s`.
    InvalidModifier,
    /// The pattern ends inside a set, an escape or an alternation.
    Partial,
    /// A character that means nothing where it stands.
    Unexpected,
    /// A count whose minimum is above its maximum.
    InvalidRange,
    /// A count with too many digits.
    TooManyDigits,
    /// An empty pattern or group.
    Empty,
    /// A back-reference to a group that has not been closed yet.
    InvalidReference,
    /// Groups nested past [`MAX_GROUP_DEPTH`].
    TooDeep,
    /// A pattern longer than [`MAX_PATTERN_BYTES`].
    TooLong,
}

impl fmt::Display for SyntaxErrorKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::InvalidModifier => "invalid modifier",
            Self::Partial => "partial (sub-)expression",
            Self::Unexpected => "unexpected character",
            Self::InvalidRange => "invalid range (min > max)",
            Self::TooManyDigits => "too many digits",
            Self::Empty => "expression is effectively empty",
            Self::InvalidReference => "the specified backreference cannot be used here",
            Self::TooDeep => return write!(formatter, "groups nested more than {MAX_GROUP_DEPTH} deep"),
            Self::TooLong => return write!(formatter, "longer than {MAX_PATTERN_BYTES} bytes"),
        })
    }
}

/// A pattern that does not compile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// What is wrong.
    pub kind: SyntaxErrorKind,
    /// The offset in the pattern, or in the modifiers if one of those is at fault.
    pub position: usize,
}

impl SyntaxErrorKind {
    pub(crate) fn at(self, position: usize) -> SyntaxError {
        SyntaxError { kind: self, position }
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} at character {}", self.kind, self.position)
    }
}

impl std::error::Error for SyntaxError {}

/// A search that was stopped before it had an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BudgetExceeded {
    /// It needed more than this many steps.
    Steps(usize),
    /// It needed more than [`MAX_BACKTRACK_ENTRIES`], or there was no memory for them.
    Memory,
    /// The caller asked for the search to stop.
    Stopped,
}

impl fmt::Display for BudgetExceeded {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Steps(steps) => write!(formatter, "matching exceeded its budget of {steps} steps"),
            Self::Stopped => formatter.write_str("matching was stopped"),
            Self::Memory => {
                write!(formatter, "matching exceeded its budget of {MAX_BACKTRACK_ENTRIES} backtracking entries")
            }
        }
    }
}

impl std::error::Error for BudgetExceeded {}
