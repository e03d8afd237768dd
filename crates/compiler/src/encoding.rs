//! Turns a file as an editor saved it into the bytes that the lexer reads.
//!
//! An 8-bit file is never transcoded, so the bytes in its literals survive whatever its code page is. UTF-16 with a
//! byte-order mark becomes UTF-8. Other wide encodings are named in an error, rather than left to fail at a NUL.

use std::borrow::Cow;

use crate::ast::Position;
use crate::{Diagnostic, StopCheck};

/// The longest source. It keeps every offset, line and node index within 32 bits.
pub const MAX_SOURCE_BYTES: usize = 1 << 30;

/// The text of `source`, without a byte-order mark.
pub(crate) fn decode<'a>(source: &'a [u8], must_stop: StopCheck) -> Result<Cow<'a, [u8]>, Diagnostic> {
    let refuse = |text| Err(Diagnostic::at(Position::START, text));
    if source.len() > MAX_SOURCE_BYTES {
        return refuse("Source is larger than 1 GiB");
    }
    match source {
        [0xEF, 0xBB, 0xBF, text @ ..] => Ok(Cow::Borrowed(text)),
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] | [1..=255, 0, 0, 0, ..] | [0, 0, 0, 1..=255, ..] => {
            refuse("Source is encoded as UTF-32; save it as UTF-8")
        }
        [0xFF, 0xFE, text @ ..] => from_utf16(text, u16::from_le_bytes, must_stop).map(Cow::Owned),
        [0xFE, 0xFF, text @ ..] => from_utf16(text, u16::from_be_bytes, must_stop).map(Cow::Owned),
        [1..=255, 0, 1..=255, 0, ..] | [0, 1..=255, 0, 1..=255, ..] => {
            refuse("Source is encoded as UTF-16 without a byte-order mark; save it as UTF-8")
        }
        _ => Ok(Cow::Borrowed(source)),
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16, must_stop: StopCheck) -> Result<Vec<u8>, Diagnostic> {
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    let damaged = |before: &str| {
        let line = 1 + crate::lexer::count_line_ends(before.as_bytes());
        Diagnostic::at(Position { line, column: 1 }, "Source is not valid UTF-16")
    };
    for (round, character) in char::decode_utf16(pairs.iter().copied().map(unit)).enumerate() {
        if must_stop.in_round(round) {
            return Err(Diagnostic::stopped());
        }
        text.push(character.map_err(|_| damaged(&text))?);
    }
    if odd_byte.is_empty() { Ok(text.into_bytes()) } else { Err(damaged(&text)) }
}
