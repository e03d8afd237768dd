//! The `string` library. Strings are bytes, and only the `utf8` functions read them as anything more.
//!
//! Results are measured first and then written once, and every search is linear in its input. The functions that scripts
//! call once per character also have a short cut, which the interpreter runs without a frame.

pub mod bytes;
pub mod format;
pub mod join;
mod long_search;
pub mod replace;
pub mod search;
pub mod slice;
pub mod utf8;

use sgs_vm::native::Library;
use sgs_vm::{Context, Result, Str, native};

/// The flag that refuses negative positions.
pub const NO_REVERSE_INDEX: i64 = 1;
/// The flag that refuses positions outside the string.
pub const STRICT_RANGES: i64 = 2;
/// The flag for padding or trimming the start.
pub const LEFT: i64 = 1;
/// The flag for padding or trimming the end.
pub const RIGHT: i64 = 2;

/// The globals.
pub static LIBRARY: Library = Library {
    functions: &[
        native!("string_cut", slice::cut).with_direct(slice::cut_directly),
        native!("string_part", slice::part).with_direct(slice::part_directly),
        native!("string_reverse", bytes::reverse),
        native!("string_pad", bytes::pad),
        native!("string_repeat", bytes::repeat),
        native!("string_count", search::count),
        native!("string_find", search::find).with_direct(search::find_directly),
        native!("string_find_rev", search::find_last),
        native!("string_replace", replace::replace),
        native!("string_translate", replace::translate),
        native!("string_trim", slice::trim).with_direct(slice::trim_directly),
        native!("string_toupper", bytes::to_upper).with_direct(bytes::to_upper_directly),
        native!("string_tolower", bytes::to_lower).with_direct(bytes::to_lower_directly),
        native!("string_compare", search::compare).with_direct(search::compare_directly),
        native!("string_implode", join::implode),
        native!("string_explode", join::explode),
        native!("string_charcode", bytes::code_at).with_direct(bytes::code_at_directly),
        native!("string_frombytes", bytes::from_bytes).with_direct(bytes::from_bytes_directly),
        native!("string_utf8_decode", utf8::decode),
        native!("string_utf8_encode", utf8::encode),
        native!("string_utf8_offset", utf8::offset),
        native!("string_utf8_length", utf8::length),
        native!("string_utf8_iterator", utf8::iterator),
        native!("string_format", format::format),
    ],
    integers: &[
        ("STRING_NO_REV_INDEX", NO_REVERSE_INDEX),
        ("STRING_STRICT_RANGES", STRICT_RANGES),
        ("STRING_PAD_LEFT", LEFT),
        ("STRING_PAD_RIGHT", RIGHT),
        ("STRING_TRIM_LEFT", LEFT),
        ("STRING_TRIM_RIGHT", RIGHT),
    ],
    ..Library::EMPTY
};

/// Defines the globals.
pub fn load(vm: &Context) -> Result<()> {
    vm.load_library(&LIBRARY)
}

/// `bytes` as a string. One of a single byte is shared, and costs no allocation.
#[inline]
pub fn piece(vm: &Context, bytes: &[u8]) -> Result<Str> {
    match bytes {
        [byte] => vm.engine().character(*byte),
        _ => vm.string(bytes),
    }
}

/// The bytes of `text` in `range`, which must be inside it.
#[inline]
pub fn substring(vm: &Context, text: &Str, range: std::ops::Range<usize>) -> Result<Str> {
    if range.len() == text.len() { Ok(text.clone()) } else { piece(vm, &text[range]) }
}

/// A position that counts from the end if it is negative. The result may lie outside the string on either side.
#[inline(always)]
pub fn from_either_end(position: i64, size: usize) -> i64 {
    if position < 0 { position + size as i64 } else { position }
}

/// The place in a string of `size` bytes that is nearest to `position`.
#[inline(always)]
pub fn nearest(position: i64, size: usize) -> usize {
    position.clamp(0, size as i64) as usize
}

/// Fills a new string from its start.
struct Writer<'a>(&'a mut [u8]);

impl Writer<'_> {
    #[inline(always)]
    fn put(&mut self, bytes: &[u8]) {
        let (written, rest) = std::mem::take(&mut self.0).split_at_mut(bytes.len());
        match bytes {
            [byte] => written[0] = *byte,
            _ => written.copy_from_slice(bytes),
        }
        self.0 = rest;
    }
}
