//! The `std/` libraries, which hold what the original's libraries lack. `include` looks here only after the include
//! path has failed, and nothing is defined until then, so no existing script changes meaning.
//!
//! # Names
//!
//! - A function is a global that starts with its library's prefix, as `string_` and `io_` do: `list_`, `text_`, `num_`
//!   (with `int32_` and `complex_`), `random_`, `pickle_`, `reflect_` and `system_`. Something with state is an object
//!   with methods. No global of another library or of a module that ships with SGScript gets a new meaning.
//! - The rest is whole words in snake case. A test is `is_` or `has_`, a search from the end is `_rev`, and a format
//!   has `_encode` and `_decode`. A constant is upper case, and a mathematical one starts with `M_`.
//! - One function serves one idea. What an existing library does well enough is not repeated.
//!
//! # Behaviour
//!
//! - The subject is the first argument. Positions count from 0, negative ones from the end, and the end of a range is
//!   not part of it. A search that finds nothing gives null.
//! - A function that changes its subject returns it, and asks `Context::check_mutable` first.
//! - A wrong argument warns, changes nothing and gives null, so optional parameters are followed by `AllValid`.
//!   Messages start in lower case and have no full stop.
//! - Callbacks go through [`callback::Callback`], and may change any container. No function recurses on a script's
//!   data, and work that memory does not bound takes steps.
//! - Both dialects get the same functions.
//!
//! Each library has a page `docs/library/std-NAME.md`, whose examples are tests, as are the rows of
//! `docs/equivalents.md`.

mod callback;
mod container;
mod list;
mod number;
mod pickle;
mod random;
mod reflect;
mod system;
mod text;

use crate::Loader;

pub const LIBRARIES: &[(&str, Loader)] = &[
    ("std/list", |vm| vm.load_library(&list::LIBRARY)),
    ("std/number", number::load),
    ("std/pickle", |vm| vm.load_library(&pickle::LIBRARY)),
    ("std/random", |vm| vm.load_library(&random::LIBRARY)),
    ("std/reflect", |vm| vm.load_library(&reflect::LIBRARY)),
    ("std/system", system::load),
    ("std/text", |vm| vm.load_library(&text::LIBRARY)),
];

/// `position` as a place between `len` items, counted from the end if it is negative, and kept within them.
fn position_in(len: usize, position: i64) -> usize {
    let from_start = if position < 0 { position + len as i64 } else { position };
    from_start.clamp(0, len as i64) as usize
}
