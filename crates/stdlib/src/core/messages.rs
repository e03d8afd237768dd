//! Reporting and catching messages, and backtraces.

use sgs_vm::native::{Callable, Native};
use sgs_vm::{Array, Context, Level, Result, Str, Table, Text, Value, native};

/// `pcall` and `assert`.
pub static CHECKS: &[Native] = &[native!("pcall", pcall), native!("assert", assert)];

/// The functions that report.
pub static FUNCTIONS: &[Native] = &[
    native!("sys_backtrace", sys_backtrace),
    native!("sys_msg", sys_msg),
    native!("INFO", |vm: &Context, text: Str| report(vm, Level::INFO, text)),
    native!("WARNING", |vm: &Context, text: Str| report(vm, Level::WARNING, text)),
    native!("ERROR", |vm: &Context, text: Str| report(vm, Level::ERROR, text)),
];

/// Reports a script's own message, which does not start with the name of the function that it used.
pub fn report(vm: &Context, level: Level, text: impl Text) {
    vm.set_function_name(None);
    vm.message(level, text);
}

/// `pcall(function, handler = null)`
pub fn pcall(vm: &Context, function: Callable, handler: Option<Callable>) -> Result<()> {
    let handler = handler.map_or(Value::NULL, |handler| handler.0);
    vm.with_trap(&handler, || vm.call(&function, None, &[]).map(drop))?
}

/// `assert(condition, text = null)`
pub fn assert(vm: &Context, condition: Value, text: Option<Str>) {
    match text {
        _ if vm.to_bool(&condition) => {}
        Some(text) => report(vm, Level::ERROR, ("assertion failed: ", text)),
        None => report(vm, Level::ERROR, "assertion failed"),
    }
}

/// `sys_msg(level, text)`
pub fn sys_msg(vm: &Context, level: i64, text: Str) {
    report(vm, Level(level as i32), text);
}

/// `sys_replevel(level)` sets the level below which messages are dropped, and `sys_replevel()` returns it.
pub fn sys_replevel(vm: &Context) -> Result<Option<i32>> {
    if vm.stack_len() == 0 {
        return Ok(Some(vm.minimum_level().0));
    }
    vm.set_minimum_level(Level(vm.argument::<i64>(0)? as i32));
    Ok(None)
}

/// `sys_backtrace(as_text = false)`
pub fn sys_backtrace(vm: &Context, as_text: Option<bool>) -> Result<Value> {
    if as_text.unwrap_or(false) {
        let (mut text, mut written) = (vm.buffer(), Ok(()));
        vm.backtrace_lines(|line| written = written.and_then(|()| text.write(line)));
        return written.and_then(|()| vm.string(&text)).map(Value::from);
    }
    let callers = vm.frames().next().map_or(0, |own| own.depth() - 1);
    let trace = Array::with_capacity(vm.engine(), callers)?;
    for frame in vm.frames_from_outermost().take(callers) {
        let (info, entry) = (vm.describe(&frame), Table::dict(vm.engine(), 3)?);
        entry.set_named("func", vm.string(info.name().to_bytes())?)?;
        entry.set_named("line", (!frame.is_native()).then_some(info.line))?;
        entry.set_named("file", vm.string(info.file().to_bytes())?)?;
        trace.push(entry)?;
    }
    Ok(trace.into())
}
