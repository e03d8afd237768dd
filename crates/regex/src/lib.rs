//! Regular expressions on bytes, in SGScript's syntax.
//!
//! Scripts pass the pattern text on every call, and nearly all patterns are tame, so compiling only parses the text
//! (`parser`) and lays it out for a small backtracking matcher (`program`, `backtrack`). That matcher counts its
//! steps. When a search stops being linear it is handed to an automaton (`automaton`, `simulation`), which is slower
//! per byte but never revisits one, and which finds the very same match. Back-references are beyond any automaton, so
//! a pattern that has them stays on the backtracker. Either way the work is charged to a budget (`search`,
//! [`limits`]), and running out of it is an error that the caller can report.
//!
//! ```
//! use sgs_regex::{Modifiers, Regex};
//!
//! let regex = Regex::new(br"(\w+)=(\d+)", Modifiers::default()).unwrap();
//! let found = regex.find(b"set width=80", 0).unwrap().unwrap();
//! assert_eq!(found.group(1), Some(4..9));
//! ```

#![forbid(unsafe_code)]

mod automaton;
mod backtrack;
mod brackets;
mod byte_set;
mod error;
pub mod limits;
mod meter;
mod parser;
mod program;
mod replace;
mod search;
mod simulation;
mod tree;

use std::fmt;

pub use error::{BudgetExceeded, SyntaxError, SyntaxErrorKind};
pub use parser::Modifiers;
use program::Program;
pub use search::{Captures, Matches};
use tree::Tree;

/// A compiled pattern.
pub struct Regex {
    tree: Tree,
    program: Program,
}

impl Regex {
    /// Compiles `pattern`, which has no delimiters.
    pub fn new(pattern: &[u8], modifiers: Modifiers) -> Result<Self, SyntaxError> {
        let tree = parser::parse(pattern, modifiers)?;
        Ok(Self { program: Program::new(&tree), tree })
    }

    /// How many captures a match has, the whole match included.
    pub fn capture_count(&self) -> usize {
        self.tree.capture_count
    }

    /// The leftmost match that starts at or after `offset`, and before the end of `subject`.
    pub fn find(&self, subject: &[u8], offset: usize) -> Result<Option<Captures>, BudgetExceeded> {
        self.matches(subject, offset).next().transpose()
    }

    /// Every match from `offset` on. They do not overlap, and they share one budget.
    pub fn matches<'a>(&'a self, subject: &'a [u8], offset: usize) -> Matches<'a> {
        Matches::new(self, subject, offset)
    }
}

/// Lists the compiled instructions, one to a line.
impl fmt::Debug for Regex {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = self.program.instructions.iter().enumerate();
        lines.try_for_each(|(index, instruction)| writeln!(formatter, "{index}: {instruction:?}"))
    }
}
