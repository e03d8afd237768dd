//! Pattern text to [`Tree`], by recursive descent. Faults get the kind and position that the original gives them.

use crate::brackets::{self, BackslashBracket};
use crate::byte_set::ByteSet;
use crate::error::SyntaxError;
use crate::error::SyntaxErrorKind::*;
use crate::limits::{MAX_CAPTURES, MAX_COUNT_DIGITS, MAX_GROUP_DEPTH, MAX_PATTERN_BYTES};
use crate::tree::{Anchor, Count, Node, Tree, UNBOUNDED};

type Parsed<T> = Result<T, SyntaxError>;

/// The letters after a pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Modifiers {
    /// `m`: `^` and `$` also match at line breaks.
    pub multiline: bool,
    /// `i`: ASCII letters match in either case.
    pub ignore_case: bool,
    /// `s`: `.` also matches CR and LF.
    pub dot_matches_all: bool,
}

impl Modifiers {
    /// Reads any of `m`, `i` and `s`, in any order.
    pub fn parse(letters: &[u8]) -> Result<Self, SyntaxError> {
        let mut modifiers = Self::default();
        for (position, letter) in letters.iter().enumerate() {
            match letter {
                b'm' => modifiers.multiline = true,
                b'i' => modifiers.ignore_case = true,
                b's' => modifiers.dot_matches_all = true,
                _ => return Err(InvalidModifier.at(position)),
            }
        }
        Ok(modifiers)
    }
}

pub fn parse(pattern: &[u8], modifiers: Modifiers) -> Parsed<Tree> {
    if pattern.len() > MAX_PATTERN_BYTES {
        return Err(TooLong.at(MAX_PATTERN_BYTES));
    }
    let read = |reading| {
        let closed = [false; MAX_CAPTURES];
        Parser { pattern, modifiers, reading, position: 0, capture_count: 1, closed, has_back_references: false }.tree()
    };
    // `[^\]]` has its usual meaning only where the original's reading fails, so no working pattern changes.
    read(BackslashBracket::EndsSet).or_else(|error| read(BackslashBracket::IsMember).map_err(|_| error))
}

struct Parser<'a> {
    pattern: &'a [u8],
    modifiers: Modifiers,
    reading: BackslashBracket,
    position: usize,
    capture_count: usize,
    /// The captures that a back-reference may name by now.
    closed: [bool; MAX_CAPTURES],
    has_back_references: bool,
}

impl Parser<'_> {
    fn tree(mut self) -> Parsed<Tree> {
        let root = self.alternatives(0)?;
        Ok(Tree { root, capture_count: self.capture_count, has_back_references: self.has_back_references })
    }

    fn peek(&self) -> Option<u8> {
        self.pattern.get(self.position).copied()
    }

    fn accept(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.position += usize::from(found);
        found
    }

    fn alternatives(&mut self, depth: usize) -> Parsed<Node> {
        let mut branches = Vec::new();
        loop {
            let mut items = Vec::new();
            while self.peek().is_some_and(|byte| byte != b'|' && (byte != b')' || depth == 0)) {
                items.push(self.item(depth)?);
            }
            if items.is_empty() {
                let kind = match self.peek() {
                    Some(b'|') => Unexpected,
                    _ if branches.is_empty() => Empty,
                    _ => Partial,
                };
                return Err(kind.at(self.position));
            }
            branches.push(only_or(items, Node::Sequence));
            if !self.accept(b'|') {
                return Ok(only_or(branches, Node::Alternatives));
            }
        }
    }

    /// Reads an atom and its count.
    fn item(&mut self, depth: usize) -> Parsed<Node> {
        let atom = if self.accept(b'(') { self.group(depth + 1)? } else { self.atom()? };
        let count = if matches!(atom, Node::Anchor(_)) { None } else { self.count()? };
        Ok(match count {
            Some(count) => repeat(count, atom),
            None => atom,
        })
    }

    fn group(&mut self, depth: usize) -> Parsed<Node> {
        let start = self.position;
        if depth > MAX_GROUP_DEPTH {
            return Err(TooDeep.at(start));
        }
        let index = self.capture_count;
        self.capture_count = MAX_CAPTURES.min(index + 1);
        // The original places every fault inside a group at the start of the outermost one.
        let body = self.alternatives(depth).map_err(|error| error.kind.at(start))?;
        if !self.accept(b')') {
            return Err(Unexpected.at(self.position));
        }
        let Some(closed) = self.closed.get_mut(index) else {
            return Ok(Node::Sequence(vec![body]));
        };
        *closed = true;
        Ok(Node::Capture(index, Box::new(body)))
    }

    fn atom(&mut self) -> Parsed<Node> {
        let start = self.position;
        let Modifiers { multiline, dot_matches_all, .. } = self.modifiers;
        self.position += 1;
        Ok(match self.pattern[start] {
            b')' | b']' | b'{' | b'}' | b'*' | b'+' | b'?' => return Err(Unexpected.at(start)),
            b'^' => Node::Anchor(if multiline { Anchor::LineStart } else { Anchor::TextStart }),
            b'$' => Node::Anchor(if multiline { Anchor::LineEnd } else { Anchor::TextEnd }),
            b'.' => Node::Byte(!ByteSet::of(if dot_matches_all { b"" } else { b"\r\n" })),
            b'\\' => self.escape()?,
            b'[' => {
                let brackets = brackets::parse(self.pattern, self.position, self.reading)?;
                self.position = brackets.end;
                let members = self.apply_case(brackets.members);
                Node::Byte(if brackets.negated { !members } else { members })
            }
            byte => Node::Byte(self.apply_case(ByteSet::of(&[byte]))),
        })
    }

    fn escape(&mut self) -> Parsed<Node> {
        let byte = self.peek().ok_or(Partial.at(self.position - 1))?;
        self.position += 1;
        if !byte.is_ascii_digit() {
            return Ok(Node::Byte(ByteSet::shorthand(byte).unwrap_or_else(|| self.apply_case(ByteSet::of(&[byte])))));
        }
        let index = usize::from(byte - b'0');
        if !self.closed[index] {
            return Err(InvalidReference.at(self.position));
        }
        self.has_back_references = true;
        Ok(Node::BackReference(index))
    }

    fn apply_case(&self, set: ByteSet) -> ByteSet {
        if self.modifiers.ignore_case { set.with_both_cases() } else { set }
    }

    fn count(&mut self) -> Parsed<Option<Count>> {
        let (min, max) = if self.accept(b'*') {
            (0, UNBOUNDED)
        } else if self.accept(b'+') {
            (1, UNBOUNDED)
        } else if self.accept(b'?') {
            (0, 1)
        } else if self.accept(b'{') {
            self.bounds()?
        } else {
            return Ok(None);
        };
        let mut lazy = false;
        while self.accept(b'?') {
            lazy = true;
        }
        Ok(Some(Count { min, max, lazy }))
    }

    /// Reads the rest of `{n}`, `{n,}` or `{n,m}`.
    fn bounds(&mut self) -> Parsed<(u32, u32)> {
        let min = self.number()?.ok_or(Unexpected.at(self.position))?;
        let comma = self.position;
        let max = if !self.accept(b',') {
            min
        } else if self.peek() == Some(b'}') {
            UNBOUNDED
        } else {
            self.number()?.ok_or(Unexpected.at(comma))?
        };
        if min > max {
            return Err(InvalidRange.at(self.position));
        }
        if self.accept(b'}') { Ok((min, max)) } else { Err(Unexpected.at(self.position)) }
    }

    fn number(&mut self) -> Parsed<Option<u32>> {
        let start = self.position;
        let mut value = None;
        while let Some(digit @ b'0'..=b'9') = self.peek() {
            if self.position - start == MAX_COUNT_DIGITS {
                return Err(TooManyDigits.at(self.position));
            }
            value = Some(value.unwrap_or(0) * 10 + u32::from(digit - b'0'));
            self.position += 1;
        }
        Ok(value)
    }
}

/// A repeated group captures all its rounds together, so that `(\d)+` gives scripts the whole number as the original
/// does. A repeated choice captures the branch taken last. Either captures the empty text at its place if it is skipped.
fn repeat(count: Count, atom: Node) -> Node {
    match atom {
        Node::Capture(index, body) if !matches!(*body, Node::Alternatives(_)) => {
            Node::Capture(index, Box::new(Node::Repeat(count, body)))
        }
        Node::Capture(index, _) if count.min == 0 => {
            let skipped = Node::Capture(index, Box::new(Node::Sequence(Vec::new())));
            Node::Sequence(vec![skipped, Node::Repeat(count, Box::new(atom))])
        }
        _ => Node::Repeat(count, Box::new(atom)),
    }
}

fn only_or(mut nodes: Vec<Node>, combine: fn(Vec<Node>) -> Node) -> Node {
    if nodes.len() == 1 { nodes.remove(0) } else { combine(nodes) }
}
