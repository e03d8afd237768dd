//! The value of a string literal.
//!
//! A literal that spans lines must not depend on how the file was saved, so the file's own kind of line end becomes
//! LF in it. Any other CR is data: it stays in a file with LF line ends, and in a one-line `eval`.

use std::borrow::Cow;

use super::{Lexer, LineEnd, Symbol, Token};

impl Token<'_> {
    /// Whether it is a string whose value is just its text.
    pub(crate) fn is_plain_string(&self) -> bool {
        !self.text.iter().any(|byte| matches!(byte, b'\\' | b'\r'))
    }
}

impl Lexer<'_> {
    /// Appends the value of a string token to `value`.
    pub(crate) fn write_string(&mut self, token: Token<'_>, value: &mut Vec<u8>) {
        let text = match memchr::memchr(b'\r', token.text) {
            Some(_) => Cow::Owned(with_plain_line_ends(token.text, self.find_line_end())),
            None => Cow::Borrowed(token.text),
        };
        if token.symbol == Symbol::RawString {
            return value.extend_from_slice(&text);
        }
        let mut rest = &text[..];
        while let Some(backslash) = memchr::memchr(b'\\', rest) {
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

    /// The first line end outside a literal, looking ahead if none has been passed yet.
    fn find_line_end(&mut self) -> LineEnd {
        if self.line_end.is_none() {
            let mut scout = self.clone();
            while scout.line_end.is_none() && scout.next().symbol != Symbol::End {}
            self.line_end = scout.line_end;
        }
        *self.line_end.get_or_insert(LineEnd::Lf)
    }
}

fn with_plain_line_ends(text: &[u8], line_end: LineEnd) -> Vec<u8> {
    let convert = |(index, &byte): (usize, &u8)| match (byte, text.get(index + 1), line_end) {
        (b'\r', Some(b'\n'), LineEnd::CrLf) => None,
        (b'\r', _, LineEnd::Cr) => Some(b'\n'),
        _ => Some(byte),
    };
    text.iter().enumerate().filter_map(convert).collect()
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
