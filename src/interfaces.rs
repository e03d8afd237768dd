//! The interfaces of the built-in objects. No public header declares them, but hosts link to them and compare addresses.
//!
//! A program that does so gets its own copy from the dynamic loader. The library reaches an exported static through the
//! global offset table, so it then uses that copy too.

#![allow(non_upper_case_globals, reason = "the names are those of the C API")]

use sgs_stdlib::interfaces;
use sgs_vm::{Interface, Interfaces};

/// The interface of arrays.
#[unsafe(no_mangle)]
pub static sgsstd_array_iface: Interface = interfaces::ARRAY;

/// The interface of the iterators of arrays.
#[unsafe(no_mangle)]
pub static sgsstd_array_iter_iface: Interface = interfaces::ARRAY_ITERATOR;

/// The interface of dicts.
#[unsafe(no_mangle)]
pub static sgsstd_dict_iface: Interface = interfaces::DICT;

/// The interface of the iterators of dicts and maps.
#[unsafe(no_mangle)]
pub static sgsstd_dict_iter_iface: Interface = interfaces::DICT_ITERATOR;

/// The interface of maps.
#[unsafe(no_mangle)]
pub static sgsstd_map_iface: Interface = interfaces::MAP;

/// The interface of closures.
#[unsafe(no_mangle)]
pub static sgsstd_closure_iface: Interface = interfaces::CLOSURE;

/// The interface of events.
#[unsafe(no_mangle)]
pub static sgsstd_event_iface: Interface = interfaces::EVENT;

pub(crate) fn exported() -> Interfaces {
    Interfaces {
        array: &sgsstd_array_iface,
        array_iterator: &sgsstd_array_iter_iface,
        dict: &sgsstd_dict_iface,
        dict_iterator: &sgsstd_dict_iter_iface,
        map: &sgsstd_map_iface,
        closure: &sgsstd_closure_iface,
        event: &sgsstd_event_iface,
    }
}
