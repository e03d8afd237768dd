//! `std/reflect`: a script's view of its own functions, frames, code and objects.

mod calls;
mod code;
mod inspect;
mod objects;
mod tree;

use sgs_vm::native;
use sgs_vm::native::Library;

pub(super) static LIBRARY: Library = Library {
    functions: &[
        native!("reflect_function", inspect::function),
        native!("reflect_captures", inspect::captures),
        native!("reflect_frame", inspect::frame),
        native!("reflect_status", inspect::status),
        native!("reflect_build_info", inspect::build_info),
        native!("reflect_bind", calls::bind),
        native!("reflect_try", calls::protect),
        native!("reflect_throw", calls::throw),
        native!("reflect_set_hook", calls::set_hook),
        native!("reflect_set_error_handler", calls::set_error_handler),
        native!("reflect_parse", code::parse),
        native!("reflect_parse_expression", code::parse_expression),
        native!("reflect_compile", code::compile),
        native!("reflect_weak", objects::weak),
        native!("reflect_freeze", objects::freeze),
        native!("reflect_is_frozen", objects::is_frozen),
        native!("reflect_raw_type", objects::raw_type),
        native!("reflect_raw_has", objects::raw_has),
        native!("reflect_raw_get", objects::raw_get),
        native!("reflect_raw_set", objects::raw_set),
        native!("reflect_raw_remove", objects::raw_remove),
        native!("reflect_unreachable", objects::unreachable),
    ],
    ..Library::EMPTY
};
