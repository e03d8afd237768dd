//! Compile errors, worded as SGScript words them, since hosts and scripts read the text.

use std::fmt;

use crate::ast::Position;

/// The bytes that an excerpt shows on each side of its mark, so that a generated line does not fill the screen.
const EXCERPT_REACH: usize = 70;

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

const OUT_OF_MEMORY: &[u8] = b"out of memory";
const STOPPED: &[u8] = b"compiling was stopped";

impl Diagnostic {
    /// Whether it says that there was too little memory, and so nothing about the source.
    pub fn is_out_of_memory(&self) -> bool {
        self.message == OUT_OF_MEMORY
    }

    /// Whether it says that the caller asked to give up, and so nothing about the source.
    pub fn is_stopped(&self) -> bool {
        self.message == STOPPED
    }

    pub(crate) fn stopped() -> Self {
        Self::verbatim(Position::START, STOPPED)
    }

    pub(crate) fn out_of_memory() -> Self {
        Self::verbatim(Position::START, OUT_OF_MEMORY)
    }

    /// A diagnostic whose text starts with its line.
    pub(crate) fn at(position: Position, text: impl fmt::Display) -> Self {
        Self::verbatim(position, format!("[line {}] {text}", position.line))
    }

    /// A diagnostic whose text is exactly `message`.
    pub(crate) fn verbatim(position: Position, message: impl Into<Vec<u8>>) -> Self {
        Self { line: position.line, column: position.column, message: message.into() }
    }

    /// Three lines for a terminal: the place in `file_name`, that line of `source`, and a mark under the column.
    ///
    /// ```
    /// let errors = sgs_compiler::compile(b"x = 1;\ny = `;", &Default::default()).unwrap_err();
    /// assert_eq!(errors[0].excerpt(b"x = 1;\ny = `;", b"a.sgs").unwrap(), "a.sgs:2:5\n    y = `;\n        ^\n");
    /// ```
    pub fn excerpt(&self, source: &[u8], file_name: &[u8]) -> Option<String> {
        let text = crate::encoding::decode(source, crate::StopCheck::NEVER).ok()?;
        let lines = text.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line));
        let line = lines.flat_map(|line| line.split(|&byte| byte == b'\r')).nth(self.line.checked_sub(1)? as usize)?;
        let (before, after) = line.split_at((self.column.saturating_sub(1) as usize).min(line.len()));
        let (skipped, kept) = (before.len().saturating_sub(EXCERPT_REACH), after.len().min(EXCERPT_REACH));
        let before = if skipped > 0 { "..." } else { "" }.to_owned() + &printable(&before[skipped..]);
        let after = printable(&after[..kept]) + if kept < after.len() { "..." } else { "" };
        let indent: String = before.chars().map(|character| if character == '\t' { '\t' } else { ' ' }).collect();
        Some(format!("{}:{}:{}\n    {before}{after}\n    {indent}^\n", printable(file_name), self.line, self.column))
    }
}

/// `bytes` without the control characters that would steer a terminal.
fn printable(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).replace(|character: char| character.is_control() && character != '\t', "?")
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&String::from_utf8_lossy(&self.message))
    }
}

impl std::error::Error for Diagnostic {}
