//! Character classes such as `^a-z_`. These are not the sets of regular expressions: they have no brackets or escapes.

use sgs_vm::watch::PIECE_SIZE;
use sgs_vm::{Context, Result, Str, Value, Watch};

/// A set of bytes, with a bit for each.
#[derive(Clone, Copy)]
pub struct Class([u128; 2]);

impl Class {
    const EVERYTHING: Self = Self([u128::MAX; 2]);

    /// The class that lists `members`, and has no `^`.
    pub const fn listing(members: &[u8]) -> Self {
        Self([0; 2]).with(members, 0).0
    }

    /// Adds the members that `list` starts with until at most `left` bytes of it remain, and gives those too.
    #[inline]
    const fn with(mut self, mut list: &[u8], left: usize) -> (Self, &[u8]) {
        while list.len() > left {
            let (low, high, after) = match list {
                [low, b'-', high, after @ ..] if *low != b'-' => (*low as u32, *high as u32, after),
                [byte, after @ ..] => (*byte as u32, *byte as u32, after),
                [] => break,
            };
            self.0[0] |= bits_below(high + 1) & !bits_below(low);
            self.0[1] |= bits_below((high + 1).saturating_sub(128)) & !bits_below(low.saturating_sub(128));
            list = after;
        }
        (self, list)
    }

    /// Reads a class. None if it lists nothing.
    pub fn parse(watch: Watch, text: &[u8]) -> Result<Option<Self>> {
        let (negated, mut rest) = match text {
            [] | [b'^'] => return Ok(None),
            [b'^', rest @ ..] => (true, rest),
            _ => (false, text),
        };
        let mut class = Self([0; 2]);
        loop {
            (class, rest) = class.with(rest, rest.len().saturating_sub(PIECE_SIZE));
            if rest.is_empty() {
                return Ok(Some(if negated { Self(class.0.map(|bits| !bits)) } else { class }));
            }
            watch.check()?;
        }
    }

    /// Reads a class, and takes one that lists nothing to mean every byte.
    pub fn parse_or_everything(watch: Watch, text: &[u8]) -> Result<Self> {
        Ok(Self::parse(watch, text)?.unwrap_or(Self::EVERYTHING))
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
    Ok(Class::parse_or_everything(vm.watch(), &class)?.contains(*first))
}

pub(super) fn first_is_member_directly(vm: &Context, _: &Value, arguments: &[Value]) -> Option<Value> {
    let [text, class] = arguments else { return None };
    Some(Class::parse_or_everything(vm.watch(), class.as_str()?).ok()?.contains(*text.as_str()?.first()?).into())
}
