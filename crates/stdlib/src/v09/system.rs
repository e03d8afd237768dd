//! Dumps, messages, statistics, and the file that is running.

use crate::core::eval::EVALUATED;
use crate::core::{messages, paths, printing, statistics};
use sgs_vm::native::{End, Native, Rest};
use sgs_vm::{Context, Result, Status, Str, Stream, Value, native};
use std::ffi::c_int;

/// What `SGS_PATH` starts as.
pub const DEFAULT_SEARCH_PATH: &str = if cfg!(windows) {
    "|/?;|/?.dll;|/?.sgc;|/?.sgs;?;?.dll;?.sgc;?.sgs"
} else {
    "|/?;|/?.so;|/?.sgc;|/?.sgs;?;?.so;?.sgc;?.sgs"
};

/// `SGS_VERSION_INT`
const VERSION: c_int = 0x00_09_00;
/// `SGS_API_VERSION`
const API_VERSION: c_int = 2;

pub(super) static FUNCTIONS: &[Native] = &[
    native!("printvar", printvar),
    native!("printvars", printing::printvar),
    native!("dumpvar", dumpvar),
    native!("dumpvars", |vm: &Context, values| printing::dumpvar(vm, values)?.map_or_else(|| vm.string(b""), Ok)),
    native!("sys_curfile", |vm: &Context, rest| Ok(if is_in_file(vm) { paths::sys_curfile(vm, rest)? } else { None })),
    native!("sys_curfiledir", |vm: &Context, rest| Ok(if is_in_file(vm) {
        paths::sys_curfiledir(vm, rest)?
    } else {
        None
    })),
    native!("sys_print", messages::sys_msg),
    native!("sys_abort", |vm: &Context| _ = vm.abort()),
    native!("sys_replevel", sys_replevel),
    native!("sys_stat", |vm: &Context, which: i64| statistic(vm, which.try_into().unwrap_or(-1))),
    native!("gc_collect", |vm: &Context| vm.try_collect_garbage().map_or(Value::from(false), Value::from)),
];

/// The dump of a value, if the arguments are that and an int for the depth. The manual has this form, and the original
/// dumps each argument, so any others get that.
fn dump_to_depth(vm: &Context, values: Rest) -> Result<Option<Str>> {
    let depth = values.get(vm, 1).and_then(|depth| depth.as_int()).filter(|_| values.len() == 2);
    depth.map(|depth| printing::dumpvar_ext(vm, values.get(vm, 0), Some(depth), End)).transpose()
}

/// `printvar(value, depth)` and `printvar(values...)`
fn printvar(vm: &Context, values: Rest) -> Result<()> {
    match dump_to_depth(vm, values)? {
        Some(dump) => vm.write_text(Stream::Out, (dump, "\n")),
        None => printing::printvar(vm, values),
    }
}

/// `dumpvar`: what `printvar` would print.
fn dumpvar(vm: &Context, values: Rest) -> Result<Option<Str>> {
    match dump_to_depth(vm, values)? {
        Some(dump) => vm.text((dump, "\n")).map(Some),
        None => printing::dumpvar(vm, values),
    }
}

/// Whether the caller of the running native function is a script function that came from a file.
fn is_in_file(vm: &Context) -> bool {
    let caller = vm.frames().nth(1).and_then(|frame| vm.describe(&frame).function);
    caller.is_some_and(|function| !function.file().ends_with(EVALUATED))
}

/// `sys_replevel(level)`: the level before the call.
fn sys_replevel(vm: &Context) -> Result<i32> {
    let level = vm.minimum_level().0;
    messages::sys_replevel(vm).map(|_| level)
}

/// `sgs_Stat`: a counter, or 0 after writing a listing, or a negative code.
pub fn statistic(vm: &Context, which: c_int) -> c_int {
    match which {
        0 => VERSION,
        1 => API_VERSION,
        2..=6 | 10..=14 => statistics::query(vm, which).try_into().unwrap_or(c_int::MAX),
        _ => Status::INVALID.0,
    }
}
