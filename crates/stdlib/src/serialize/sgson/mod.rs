//! Mode 3, SGSON: text that looks like the language's literals, with calls of global functions for other objects.

mod fault;
mod read;
mod real;
mod write;

pub(super) use read::read;
pub(super) use write::Layout;

fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

fn continues_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Whether `name` is a value, and so cannot stand bare as a key.
fn is_keyword(name: &[u8]) -> bool {
    matches!(name, b"null" | b"true" | b"false")
}
