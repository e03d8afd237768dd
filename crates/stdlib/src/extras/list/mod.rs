//! `std/list`: functions over arrays, dicts and maps.

mod arrays;
mod order;
mod range;
mod tables;
mod visit;

pub(super) use range::Progression;

use sgs_vm::native;
use sgs_vm::native::Library;

pub(super) static LIBRARY: Library = Library {
    functions: &[
        native!("list_map", visit::map),
        native!("list_filter", visit::filter),
        native!("list_reduce", visit::reduce),
        native!("list_each", visit::each),
        native!("list_any", visit::any),
        native!("list_all", visit::all),
        native!("list_find_key", visit::find_key),
        native!("list_find_value", visit::find_value),
        native!("list_contains", visit::contains),
        native!("list_find_rev", arrays::find_rev),
        native!("list_slice", arrays::slice),
        native!("list_concat", arrays::concat),
        native!("list_zip", arrays::zip),
        native!("list_join", arrays::join),
        native!("list_extend", arrays::extend),
        native!("list_splice", arrays::splice),
        native!("list_resize", arrays::resize),
        native!("list_swap", arrays::swap),
        native!("list_range", range::range),
        native!("list_order", order::order),
        native!("list_search", order::search),
        native!("list_pairs", tables::pairs),
        native!("list_to_dict", tables::to_dict),
        native!("list_to_map", tables::to_map),
        native!("list_merge", tables::merge),
        native!("list_update", tables::update),
        native!("list_clear", tables::clear),
    ],
    ..Library::EMPTY
};
