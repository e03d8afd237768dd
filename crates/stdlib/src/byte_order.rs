//! Byte-order marks in the data files that editors save.
//!
//! As with source code, a mark is dropped, UTF-16 with a mark becomes UTF-8, and anything else is left as it is.

use sgs_vm::{Buffer, Result};

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// The marks of UTF-8 and of both kinds of UTF-16.
pub const MARKS: [&[u8]; 3] = [UTF8_MARK, b"\xFF\xFE", b"\xFE\xFF"];

/// How a text is stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8 or a code page, which needs no decoding.
    #[default]
    Bytes,
    Utf16(ByteOrder),
}

/// Which byte of a UTF-16 unit comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    LittleEndian,
    BigEndian,
}

impl Encoding {
    /// The encoding that the mark at the start of `text` names, and the text after the mark.
    pub fn split_mark(text: &[u8]) -> (Self, &[u8]) {
        match text {
            [0xFF, 0xFE, rest @ ..] => (Self::Utf16(ByteOrder::LittleEndian), rest),
            [0xFE, 0xFF, rest @ ..] => (Self::Utf16(ByteOrder::BigEndian), rest),
            _ => (Self::Bytes, text.strip_prefix(UTF8_MARK).unwrap_or(text)),
        }
    }
}

impl ByteOrder {
    /// The bytes of an ASCII `character` in this order.
    pub fn ascii(self, character: u8) -> [u8; 2] {
        if self == Self::LittleEndian { [character, 0] } else { [0, character] }
    }
}

/// Appends `bytes` to `out` as UTF-8. False if they are not valid UTF-16.
pub fn decode_utf16(bytes: &[u8], order: ByteOrder, out: &mut Buffer) -> Result<bool> {
    let unit = if order == ByteOrder::LittleEndian { u16::from_le_bytes } else { u16::from_be_bytes };
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        out.watch().check()?;
        let Ok(character) = character else { return Ok(false) };
        out.write(character)?;
    }
    Ok(odd_byte.is_empty())
}
