//! Compile errors, worded as SGScript words them, since hosts and scripts read the text.

use std::fmt;

use crate::ast::Position;

/// One reason why a source did not compile.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// The line, counted from 1.
    pub line: u32,
    /// The byte within the line, counted from 1.
    pub column: u32,
    /// The text for the message callback, such as `[line 1] Invalid expression`.
    pub message: Vec<u8>,
}

impl Diagnostic {
    /// A diagnostic whose text starts with its line.
    pub(crate) fn at(position: Position, text: impl fmt::Display) -> Self {
        Self::verbatim(position, format!("[line {}] {text}", position.line))
    }

    /// A diagnostic whose text is exactly `message`.
    pub(crate) fn verbatim(position: Position, message: impl Into<Vec<u8>>) -> Self {
        Self { line: position.line, column: position.column, message: message.into() }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&String::from_utf8_lossy(&self.message))
    }
}

impl std::error::Error for Diagnostic {}
