//! The complete interfaces of the built-in objects. A C library that exports them makes statics of its own from these.

use crate::serialize;
use sgs_vm::{Interface, Interfaces, interfaces};

/// The interface of arrays.
pub const ARRAY: Interface = Interface { serialize: Some(serialize::ARRAY), ..interfaces::ARRAY };
/// The interface of the iterators of arrays.
pub const ARRAY_ITERATOR: Interface = interfaces::ARRAY_ITERATOR;
/// The interface of dicts.
pub const DICT: Interface = Interface { serialize: Some(serialize::TABLE), ..interfaces::DICT };
/// The interface of the iterators of dicts and maps.
pub const DICT_ITERATOR: Interface = interfaces::DICT_ITERATOR;
/// The interface of maps.
pub const MAP: Interface = Interface { serialize: Some(serialize::TABLE), ..interfaces::MAP };
/// The interface of closures.
pub const CLOSURE: Interface = interfaces::CLOSURE;
/// The interface of events.
pub const EVENT: Interface =
    Interface { serialize: Some(serialize::EVENT), ..Interface::of::<crate::core::event::Event>() };

/// The set for an engine whose host does not link to them.
pub static STANDARD: Interfaces = Interfaces {
    array: &ARRAY,
    array_iterator: &ARRAY_ITERATOR,
    dict: &DICT,
    dict_iterator: &DICT_ITERATOR,
    map: &MAP,
    closure: &CLOSURE,
    event: &EVENT,
};
