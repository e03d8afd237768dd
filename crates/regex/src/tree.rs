//! The parsed form of a pattern, with the modifiers already applied. Both matchers are compiled from it.

use crate::byte_set::ByteSet;

/// The `max` of a repeat that has none.
pub const UNBOUNDED: u32 = u32::MAX;

pub struct Tree {
    pub root: Node,
    /// The whole match included.
    pub capture_count: usize,
    pub has_back_references: bool,
}

pub enum Node {
    Byte(ByteSet),
    Anchor(Anchor),
    /// The text of a capture again. One that took no part in the match is empty.
    BackReference(usize),
    Capture(usize, Box<Node>),
    Sequence(Vec<Node>),
    /// The first branch that leads to a match wins.
    Alternatives(Vec<Node>),
    /// A round past the minimum that consumes nothing is the last one.
    Repeat(Count, Box<Node>),
}

#[derive(Clone, Copy, Debug)]
pub struct Count {
    pub min: u32,
    pub max: u32,
    pub lazy: bool,
}

impl Count {
    /// The maximum as a length, which no subject reaches if there is none.
    #[inline]
    pub fn most(self) -> usize {
        if self.max == UNBOUNDED { usize::MAX } else { self.max as usize }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    TextStart,
    TextEnd,
    /// At the start, or after LF, CRLF or a lone CR.
    LineStart,
    /// At the end, or before LF or CR.
    LineEnd,
}

impl Anchor {
    #[inline]
    pub fn holds(self, subject: &[u8], position: usize) -> bool {
        let next = subject.get(position);
        match self {
            Self::TextStart => position == 0,
            Self::TextEnd => next.is_none(),
            Self::LineStart => match subject[..position].last() {
                None | Some(b'\n') => true,
                Some(b'\r') => next != Some(&b'\n'),
                Some(_) => false,
            },
            Self::LineEnd => matches!(next, None | Some(b'\n' | b'\r')),
        }
    }
}

impl Node {
    /// Whether the node might match without consuming a byte.
    pub fn can_be_empty(&self) -> bool {
        self.add_first_bytes(&mut ByteSet::default())
    }

    /// Adds every byte that a match of the node can begin with, and tells whether the match can be empty.
    pub fn add_first_bytes(&self, first: &mut ByteSet) -> bool {
        match self {
            Self::Byte(set) => {
                *first |= *set;
                false
            }
            Self::Anchor(_) => true,
            Self::BackReference(_) => {
                *first = !ByteSet::default();
                true
            }
            Self::Capture(_, body) => body.add_first_bytes(first),
            Self::Sequence(items) => items.iter().all(|item| item.add_first_bytes(first)),
            Self::Alternatives(branches) => {
                branches.iter().fold(false, |empty, branch| branch.add_first_bytes(first) | empty)
            }
            Self::Repeat(count, body) => body.add_first_bytes(first) || count.min == 0,
        }
    }
}
