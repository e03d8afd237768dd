//! The `fmt` library: binary packing, encodings, formatted text and stream parsers.

pub mod class;
pub mod encoding;
pub mod pack;
pub mod parser;
pub mod specifier;
pub mod stream;
pub mod text;

use sgs_vm::native::Library;
use sgs_vm::{Context, Result, native};

/// The globals of `include "fmt"`.
pub static LIBRARY: Library = Library {
    functions: &[
        native!("fmt_pack", pack::pack),
        native!("fmt_pack_count", pack::count),
        native!("fmt_unpack", pack::unpack),
        native!("fmt_pack_size", pack::size),
        native!("fmt_base64_encode", encoding::base64_encode),
        native!("fmt_base64_decode", encoding::base64_decode),
        native!("fmt_custom_encode", encoding::custom_encode),
        native!("fmt_text", text::text),
        native!("fmt_parser", parser::over_callable),
        native!("fmt_string_parser", parser::over_string),
        native!("fmt_file_parser", parser::over_file),
        native!("fmt_charcc", class::first_is_member).with_direct(class::first_is_member_directly),
    ],
    integers: &[
        ("FMT_NUMBER_BINARY", encoding::BINARY),
        ("FMT_NUMBER_OCTAL", encoding::OCTAL),
        ("FMT_NUMBER_DECIMAL", encoding::DECIMAL),
        ("FMT_NUMBER_HEX", encoding::HEX),
        ("FMT_NUMBER_HEX_UC", encoding::HEX_UPPER),
        ("FMT_NUMBER_HEX_LC", encoding::HEX_LOWER),
    ],
    ..Library::EMPTY
};

/// Defines the globals of the library.
pub fn load(vm: &Context) -> Result<()> {
    vm.load_library(&LIBRARY)
}
