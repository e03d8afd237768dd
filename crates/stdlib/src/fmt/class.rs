//! Character classes such as `^a-z_`. These are not the sets of regular expressions: they have no brackets or escapes.

use sgs_vm::{Context, Result, Str, Value};

/// A set of bytes, with a bit for each.
#[derive(Clone, Copy)]
pub struct Class([u128; 2]);

impl Class {
    const EVERYTHING: Self = Self([u128::MAX; 2]);

    /// Reads a class. None if it lists nothing.
    pub const fn parse(text: &[u8]) -> Option<Self> {
        let (negated, mut rest) = match text {
            [] | [b'^'] => return None,
            [b'^', rest @ ..] => (true, rest),
            _ => (false, text),
        };
        let mut members = [0; 2];
        loop {
            let (low, high, after) = match rest {
                [low, b'-', high, after @ ..] if *low != b'-' => (*low as u32, *high as u32, after),
                [byte, after @ ..] => (*byte as u32, *byte as u32, after),
                [] => return Some(Self(if negated { [!members[0], !members[1]] } else { members })),
            };
            members[0] |= bits_below(high + 1) & !bits_below(low);
            members[1] |= bits_below((high + 1).saturating_sub(128)) & !bits_below(low.saturating_sub(128));
            rest = after;
        }
    }

    /// Reads a class, and takes one that lists nothing to mean every byte.
    pub fn parse_or_everything(text: &[u8]) -> Self {
        Self::parse(text).unwrap_or(Self::EVERYTHING)
    }

    /// Whether `byte` is a member.
    #[inline]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 128)] >> (byte % 128) & 1 != 0
    }
}

const fn bits_below(count: u32) -> u128 {
    if count < u128::BITS { (1 << count) - 1 } else { u128::MAX }
}

/// `fmt_charcc`
pub fn first_is_member(vm: &Context, text: Str, class: Str) -> Result<bool> {
    let first = text.first().ok_or_else(|| vm.warn("argument 1 (string) needs at least one character"))?;
    Ok(Class::parse_or_everything(&class).contains(*first))
}

pub(super) fn first_is_member_directly(_: &Context, _: &Value, arguments: &[Value]) -> Option<Value> {
    let [text, class] = arguments else { return None };
    Some(Class::parse_or_everything(class.as_str()?).contains(*text.as_str()?.first()?).into())
}
