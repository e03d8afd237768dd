//! Bracket sets such as `[^a-z\d]`.
//!
//! In the original a backslash is an ordinary member of a set, and working scripts rely on that: `[\/]` takes either
//! path separator and `[\]` is a whole set. So it stays a member, and has a meaning only where reading it plainly
//! cannot have been intended: before a shorthand letter, another backslash or a dash.

use crate::byte_set::ByteSet;
use crate::error::{SyntaxError, SyntaxErrorKind};

/// What `\]` is inside a set.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BackslashBracket {
    /// A backslash, then the end of the set.
    EndsSet,
    /// A closing bracket as a member.
    IsMember,
}

pub struct Brackets {
    pub members: ByteSet,
    pub negated: bool,
    /// The offset after the closing bracket.
    pub end: usize,
}

enum Member {
    /// Can be either end of a range.
    Byte(u8),
    Several(ByteSet),
}

/// Reads the set whose opening bracket is just before `start`.
pub fn parse(pattern: &[u8], start: usize, reading: BackslashBracket) -> Result<Brackets, SyntaxError> {
    let negated = pattern.get(start) == Some(&b'^');
    let first = start + usize::from(negated);
    let unclosed = SyntaxErrorKind::Partial.at(first);
    let mut members = ByteSet::default();
    let mut rest = &pattern[first..];
    loop {
        let (member, after) = split_member(rest, reading).ok_or(unclosed)?;
        rest = after;
        members |= match member {
            Member::Several(set) => set,
            Member::Byte(low) => match split_range_end(rest, reading) {
                Some((high, after)) => {
                    rest = after;
                    (low..=high).collect()
                }
                None => ByteSet::of(&[low]),
            },
        };
        // Tested after the member, since a bracket that comes first is one.
        if let [b']', after @ ..] = rest {
            return Ok(Brackets { members, negated, end: pattern.len() - after.len() });
        }
    }
}

fn split_member(text: &[u8], reading: BackslashBracket) -> Option<(Member, &[u8])> {
    if let [b'\\', escaped, rest @ ..] = text {
        let member = match escaped {
            b'\\' => Some(Member::Byte(b'\\')),
            b']' if reading == BackslashBracket::IsMember => Some(Member::Byte(b']')),
            b'-' => Some(Member::Several(ByteSet::of(b"\\-"))),
            _ => ByteSet::shorthand(*escaped).map(Member::Several),
        };
        if let Some(member) = member {
            return Some((member, rest));
        }
    }
    text.split_first().map(|(&byte, rest)| (Member::Byte(byte), rest))
}

/// Splits off the `-z` of a range.
fn split_range_end(text: &[u8], reading: BackslashBracket) -> Option<(u8, &[u8])> {
    let text = text.strip_prefix(b"-").filter(|text| !text.starts_with(b"]"))?;
    match split_member(text, reading)? {
        (Member::Byte(high), rest) => Some((high, rest)),
        (Member::Several(_), _) => None,
    }
}
