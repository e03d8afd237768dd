//! The linear-time matcher: a [`Tree`] as an NFA, which [`crate::simulation`] runs.
//!
//! States are built back to front, each knowing its successor. The one subtlety is that a round of a repeat that
//! consumes nothing must be the last, as it is in the backtracker. An automaton has no register to test that with, so
//! it is told by the state: a node that can be empty gets two successors, and is built once for each way to reach it.

use regex_automata::nfa::thompson::{BuildError, Builder, NFA, Transition};
use regex_automata::util::look::Look;
use regex_automata::util::primitives::StateID;

use crate::byte_set::ByteSet;
use crate::limits::MAX_AUTOMATON_BYTES;
use crate::tree::{Anchor, Count, Node, Tree, UNBOUNDED};

/// Gives `None` for a pattern with back-references, or whose automaton would be too large.
pub fn build(tree: &Tree) -> Option<NFA> {
    Compiler(Builder::new()).compile(&tree.root).ok()
}

/// The pattern has no automaton.
struct Unfit;

impl From<BuildError> for Unfit {
    fn from(_: BuildError) -> Self {
        Self
    }
}

type Built = Result<StateID, Unfit>;

/// Where to go after a node, by whether the current round has consumed a byte by then.
#[derive(Clone, Copy)]
struct Next {
    empty: StateID,
    consumed: StateID,
}

impl Next {
    fn always(state: StateID) -> Self {
        Self { empty: state, consumed: state }
    }

    /// The successors of the node before this one, given how to build this one.
    fn preceded_by(self, mut build: impl FnMut(Self) -> Built) -> Result<Self, Unfit> {
        let consumed = build(Self::always(self.consumed))?;
        Ok(Self { consumed, empty: if self.empty == self.consumed { consumed } else { build(self)? } })
    }
}

struct Compiler(Builder);

impl Compiler {
    fn compile(mut self, root: &Node) -> Result<NFA, Unfit> {
        self.0.set_size_limit(Some(MAX_AUTOMATON_BYTES))?;
        self.0.start_pattern()?;
        let accept = self.0.add_match()?;
        let start = self.capture(0, root, Next::always(accept))?;
        self.0.finish_pattern(start)?;
        // The simulation restarts at each position by itself. The states of this entry count towards a search's cost.
        let unanchored = self.0.add_union(vec![start])?;
        let skip = self.byte(&!ByteSet::default(), unanchored)?;
        self.0.patch(unanchored, skip)?;
        Ok(self.0.build(start, unanchored)?)
    }

    fn node(&mut self, node: &Node, next: Next) -> Built {
        let next = if next.empty == next.consumed || node.can_be_empty() { next } else { Next::always(next.consumed) };
        match node {
            Node::Byte(set) => self.byte(set, next.consumed),
            Node::Anchor(anchor) => self.anchor(*anchor, next.empty),
            Node::BackReference(_) => Err(Unfit),
            Node::Capture(index, body) => self.capture(*index as u32, body, next),
            Node::Sequence(items) => self.sequence(items, next),
            Node::Alternatives(branches) => self.alternatives(branches, next),
            Node::Repeat(count, body) => self.repeat(*count, body, next),
        }
    }

    fn byte(&mut self, set: &ByteSet, next: StateID) -> Built {
        let transitions = set.ranges().map(|range| Transition { start: *range.start(), end: *range.end(), next });
        Ok(self.0.add_sparse(transitions.collect())?)
    }

    fn anchor(&mut self, anchor: Anchor, next: StateID) -> Built {
        Ok(match anchor {
            Anchor::TextStart => self.0.add_look(next, Look::Start)?,
            Anchor::TextEnd => self.0.add_look(next, Look::End)?,
            Anchor::LineStart => self.0.add_look(next, Look::StartCRLF)?,
            // `EndCRLF` alone leaves out the place between CR and LF.
            Anchor::LineEnd => {
                let either = vec![self.0.add_look(next, Look::EndCRLF)?, self.0.add_look(next, Look::EndLF)?];
                self.0.add_union(either)?
            }
        })
    }

    fn capture(&mut self, index: u32, body: &Node, next: Next) -> Built {
        let next = next.preceded_by(|next| Ok(self.0.add_capture_end(next.empty, index)?))?;
        let body = self.node(body, next)?;
        Ok(self.0.add_capture_start(body, index, None)?)
    }

    fn sequence(&mut self, items: &[Node], mut next: Next) -> Built {
        for item in items.iter().rev() {
            next = next.preceded_by(|next| self.node(item, next))?;
        }
        Ok(next.empty)
    }

    fn alternatives(&mut self, branches: &[Node], next: Next) -> Built {
        let union = self.0.add_union(Vec::new())?;
        for branch in branches {
            let entry = self.node(branch, next)?;
            self.0.patch(union, entry)?;
        }
        Ok(union)
    }

    fn repeat(&mut self, count: Count, body: &Node, exit: Next) -> Built {
        // A state of its own, so that even a repeat of nothing counts towards the size limit.
        let entry = self.0.add_empty()?;
        let mut next = exit;
        if count.max == UNBOUNDED {
            let head = self.0.add_empty()?;
            next = exit.preceded_by(|exit| self.optional_round(count, body, exit.empty, head))?;
            self.0.patch(head, next.consumed)?;
        } else {
            for _ in count.min..count.max {
                next = exit.preceded_by(|exit| self.optional_round(count, body, exit.empty, next.consumed))?;
            }
        }
        for _ in 0..count.min {
            next = next.preceded_by(|next| self.node(body, next))?;
        }
        self.0.patch(entry, next.empty)?;
        Ok(entry)
    }

    /// A choice between `exit` and a round, which goes on to `again` only if it consumes something.
    fn optional_round(&mut self, count: Count, body: &Node, exit: StateID, again: StateID) -> Built {
        let round = self.node(body, Next { empty: exit, consumed: again })?;
        Ok(self.0.add_union(if count.lazy { vec![exit, round] } else { vec![round, exit] })?)
    }
}
