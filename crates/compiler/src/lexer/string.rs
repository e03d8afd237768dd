//! The value of a string literal.
//!
//! A literal that spans lines keeps its line ends as they were saved, as in the original.

use super::{Symbol, Token};
use crate::StopCheck;

impl Token<'_> {
    /// Whether it is a string whose value is just its text.
    pub(crate) fn is_plain_string(&self) -> bool {
        self.symbol == Symbol::RawString || !self.text.contains(&b'\\')
    }

    /// Appends the value of a string with escapes to `value`, or only its start if the caller wants to stop.
    pub(crate) fn write_string(&self, value: &mut Vec<u8>, must_stop: StopCheck) {
        let (mut rest, mut round) = (self.text, 0);
        while let Some(backslash) = memchr::memchr(b'\\', rest) {
            round += 1;
            if must_stop.in_round(round) {
                return;
            }
            value.extend_from_slice(&rest[..backslash]);
            let (byte, length) = escape(&rest[backslash + 1..]);
            if let [high @ b'4'..=b'7', middle @ b'0'..=b'7', b'0'..=b'7', ..] = rest[backslash + 1..] {
                // SGScript puts the top five bits of a nine-bit octal escape in front, and its own tests expect that.
                value.push((high - b'0') << 2 | (middle - b'0') >> 1);
            }
            value.push(byte);
            rest = &rest[backslash + 1 + length..];
        }
        value.extend_from_slice(rest);
    }
}

/// The byte that the `text` after a backslash stands for, and how much of the text that takes.
fn escape(text: &[u8]) -> (u8, usize) {
    let digits = |text: &[u8], most: usize, radix: u32| {
        let digits = text.iter().take(most).map_while(|&byte| char::from(byte).to_digit(radix));
        let (value, count) = digits.fold((0, 0), |(value, count), digit| (value * radix + digit, count + 1));
        (value as u8, count)
    };
    match text {
        [b'a', ..] => (0x07, 1),
        [b'b', ..] => (0x08, 1),
        [b'f', ..] => (0x0C, 1),
        [b'n', ..] => (b'\n', 1),
        [b'r', ..] => (b'\r', 1),
        [b't', ..] => (b'\t', 1),
        [b'v', ..] => (0x0B, 1),
        [b'0'..=b'7', ..] => digits(text, 3, 8),
        [b'x', rest @ ..] => match digits(rest, 2, 16) {
            (byte, 2) => (byte, 3),
            _ => (b'x', 1),
        },
        [other, ..] => (*other, 1),
        [] => (b'\\', 0),
    }
}
