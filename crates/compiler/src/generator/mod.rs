//! Turns a [`Tree`] into bytecode.
//!
//! The tree is first checked as a whole ([`shape`]). Then each function has its names resolved ([`scope`]) and its
//! code emitted in one walk. An expression is told where its value is [wanted](value::Want) and says where it
//! [is](value::Value), so that variables and constants serve as operands directly, and a result goes straight to
//! the variable that it is for. Temporaries are a stack.
//!
//! The order of evaluation is SGScript's, which scripts can observe. An operator reads a local variable when it is
//! applied, after its other operand has run. An assignment evaluates its value before its target, and evaluates the
//! target anew each time that it reads or writes it.

mod assignment;
mod binding;
mod builder;
mod call;
mod concat;
mod condition;
mod container;
mod definition;
mod exit;
mod expression;
mod fold;
mod scope;
mod shape;
mod statement;
mod value;
mod wait;

use std::fmt::Display;

use binding::Bindings;
use builder::Builder;
pub use scope::MAX_PARAMETERS;
use shape::Effects;

use crate::ast::{Kind, NodeId, Position, Tree};
use crate::bytecode::{Function, Program};
use crate::memory::{BYTES_PER_ITEM, COPIES_OF_TEXT, MemoryBudget};
use crate::stack::{self, StackBudget};
use crate::stop::ROUNDS_BETWEEN_CHECKS;
use crate::{Diagnostic, Options};

/// The target of a compound assignment is compiled up to three times, so nesting them in each other's targets grows
/// the code exponentially. Each node may be visited this often on average, which ordinary code never nears.
const VISITS_PER_NODE: usize = 8;

/// Visits beyond those, so that a short script may nest as much as a long one.
const SPARE_VISITS: usize = 1 << 16;

/// Boxed, to keep the recursion's frames small.
type Generated<T = ()> = Result<T, Box<Diagnostic>>;

struct Generator<'a> {
    tree: &'a Tree,
    options: Options<'a>,
    effects: Vec<Effects>,
    bindings: Bindings<'a>,
    /// A function takes its place here when it is begun, so it comes before those inside it.
    functions: Vec<Function>,
    /// The function being generated.
    code: Builder<'a>,
    /// The functions around it, kept off the stack.
    enclosing: Vec<Builder<'a>>,
    /// Builders that have finished a function, and can serve for another.
    spare: Vec<Builder<'a>>,
    /// The right operands of the conditions that are open, innermost last.
    branches: Vec<condition::Postponed>,
    /// The nodes that are waiting for their first operand, innermost last.
    waiting: Vec<NodeId>,
    stack: StackBudget,
    memory: MemoryBudget<'a>,
    visits_left: usize,
}

pub(crate) fn generate(tree: &Tree, bindings: &[&[u8]], options: &Options) -> Result<Program, Diagnostic> {
    let mut memory = MemoryBudget::new(options);
    let text_size = tree.text.len().saturating_mul(COPIES_OF_TEXT);
    if !memory.spend(tree.nodes.len().saturating_mul(BYTES_PER_ITEM).saturating_add(text_size)) {
        return Err(memory.refusal());
    }
    let mut generator = Generator {
        tree,
        options: *options,
        effects: shape::check(tree)?,
        bindings: Bindings::default(),
        functions: Vec::new(),
        code: Builder::default(),
        enclosing: Vec::new(),
        spare: Vec::new(),
        branches: Vec::new(),
        waiting: Vec::new(),
        stack: StackBudget::new(options),
        memory,
        visits_left: tree.nodes.len().saturating_mul(VISITS_PER_NODE).saturating_add(SPARE_VISITS),
    };
    generator.trace_bindings(bindings).and_then(|()| generator.top_level()).map_err(|error| *error)?;
    Ok(Program { functions: generator.functions })
}

impl<'a> Generator<'a> {
    fn kind(&self, id: NodeId) -> &'a Kind {
        &self.tree[id].kind
    }

    fn line(&self, id: NodeId) -> u32 {
        self.tree[id].position.line
    }

    /// Accounts for the work, the stack and the memory that a node takes. Every cycle of the recursion passes through here.
    #[inline]
    fn visit(&mut self, id: NodeId) -> Generated {
        if self.stack.is_exhausted() {
            return Err(self.error(id, &stack::EXHAUSTED));
        }
        if !self.memory.spend(std::mem::take(&mut self.code.uncounted_bytes)) {
            return Err(self.memory.refusal().into());
        }
        if self.visits_left.is_multiple_of(ROUNDS_BETWEEN_CHECKS) {
            self.check_progress(id)?;
        }
        self.visits_left -= 1;
        Ok(())
    }

    /// Code that cannot be reached takes time but no memory, so the budget's checks do not cover it.
    #[cold]
    fn check_progress(&self, id: NodeId) -> Generated {
        match self.visits_left {
            0 => Err(self.error(id, &"Too many assignments are nested in the targets of others")),
            _ if self.options.must_stop.now() => Err(Diagnostic::stopped().into()),
            _ => Ok(()),
        }
    }

    fn error(&self, id: NodeId, complaint: &dyn Display) -> Box<Diagnostic> {
        error_at(self.tree[id].position, complaint)
    }

    /// The error for a node that the parser would never put where it is.
    #[cold]
    fn misplaced(&self, id: NodeId, expected: &str) -> Box<Diagnostic> {
        self.error(id, &format_args!("Invalid syntax tree: expected {expected}"))
    }
}

#[cold]
fn error_at(position: Position, complaint: &dyn Display) -> Box<Diagnostic> {
    Box::new(Diagnostic::at(position, complaint))
}
