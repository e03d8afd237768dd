//! Descriptions of functions, frames, coroutines and the build. Names of variables come from the portable bytecode,
//! which is decoded on demand, so that running code carries none of them.

use crate::extras::callback::{Callback, script_function};
use crate::extras::container::record;
use sgs_vm::native::AllValid;
use sgs_vm::{Array, Context, Dialect, Frame, Function, List, Metamethod, Object, Result, Str, Table, Thread, Value};

/// What runs when `callable` is called.
fn target(vm: &Context, Callback(callable): Callback) -> Value {
    let method = match callable.as_object().and_then(Object::as_wrapper) {
        Some(wrapper) => wrapper.method(vm, Metamethod::Call).ok(),
        None => vm.metamethod(&callable, Metamethod::Call),
    };
    method.unwrap_or(callable)
}

/// The names in the bytecode of a function. Files of SGScript 1.4.1 have none.
struct Names {
    variables: List<Str>,
    cells: List<Str>,
}

impl Names {
    fn of(vm: &Context, function: Option<&Function>) -> Result<Self> {
        let mut names = Self { variables: vm.list(), cells: vm.list() };
        let Some(function) = function else { return Ok(names) };
        vm.with_work_area(|area| {
            let bytecode = function.bytecode(area)?;
            names.variables.try_extend(bytecode.variable_names.iter().map(|name| vm.name(name)))?;
            names.cells.try_extend(bytecode.cell_names.iter().map(|name| vm.name(name)))
        })?;
        Ok(names)
    }
}

/// An array of `count` names, with null for those that are not known.
fn name_list(vm: &Context, names: &[Str], count: usize) -> Result<Value> {
    let list = Array::with_capacity(vm.engine(), count)?;
    for index in 0..count {
        list.push(names.get(index).filter(|name| !name.is_empty()).cloned())?;
    }
    Ok(list.into())
}

pub fn function(vm: &Context, callable: Callback) -> Result<Table> {
    let target = target(vm, callable);
    let Some(function) = script_function(&target) else {
        return record(vm, [("name", vm.engine().symbols()?.get(&target).into()), ("native", true.into())]);
    };
    let names = Names::of(vm, Some(function))?;
    record(
        vm,
        [
            ("name", function.name().into()),
            ("native", false.into()),
            ("file", function.file().into()),
            ("line", function.line().into()),
            ("parameters", name_list(vm, names.variables.get(1..).unwrap_or_default(), function.parameters())?),
            ("captures", name_list(vm, &names.cells, function.captures())?),
            ("uses_this", function.uses_this().into()),
        ],
    )
}

pub fn captures(vm: &Context, callable: Callback) -> Result<Table> {
    let (target, captures) = (target(vm, callable), Table::dict(vm.engine(), 0)?);
    if let Some(closure) = target.as_object().and_then(|object| object.as_closure()) {
        let names = Names::of(vm, Some(closure.function()))?.cells;
        for (index, (variable, _)) in closure.captured().enumerate() {
            let name = names.get(index).filter(|name| !name.is_empty());
            captures.set(name.map_or_else(|| vm.text(index), |name| Ok(name.clone()))?.as_value(), variable.get())?;
        }
    }
    Ok(captures)
}

/// The variables of `frame` by name. A captured parameter has both a register and a cell, and the cell is what counts.
fn locals(vm: &Context, owner: &Context, frame: &Frame, function: Option<&Function>) -> Result<Table> {
    let (names, locals) = (Names::of(vm, function)?, Table::dict(vm.engine(), 0)?);
    let registers = names.variables.iter().enumerate().skip(1);
    let registers = registers.map(|(register, name)| (name, owner.frame_variable(frame, register)));
    let cells = names.cells.iter().enumerate().map(|(cell, name)| (name, owner.frame_cell(frame, cell)));
    for (name, value) in registers.chain(cells).filter(|(name, _)| !name.is_empty()) {
        locals.set(name.as_value(), value)?;
    }
    Ok(locals)
}

pub fn frame(vm: &Context, level: Option<i64>, thread: Option<Thread>, _: AllValid) -> Result<Value> {
    let owner = thread.as_deref().unwrap_or(vm);
    let level = usize::try_from(level.unwrap_or(0)).map_err(|_| vm.warn("the level cannot be negative"))?;
    // The frame of this very call does not count.
    let Some(frame) = owner.frames().skip(std::ptr::eq(owner, vm).into()).nth(level) else { return Ok(Value::NULL) };
    let info = owner.describe(&frame);
    let fields = [
        ("func", vm.name(info.name().to_bytes())?.into()),
        ("file", vm.name(info.file().to_bytes())?.into()),
        ("line", info.line.into()),
        ("callee", info.function.as_ref().and_then(|_| owner.callee_of(&frame)).into()),
        ("receiver", owner.frame_variable(&frame, 0).into()),
        ("locals", locals(vm, owner, &frame, info.function.as_ref())?.into()),
    ];
    Ok(record(vm, fields)?.into())
}

pub fn status(vm: &Context, thread: Thread) -> Result<Str> {
    vm.name(match () {
        () if thread.is_not_started() => "new",
        () if thread.is_paused() => "suspended",
        () if thread.has_frames() => "running",
        () => "finished",
    })
}

pub fn build_info(vm: &Context) -> Result<Table> {
    let language = match vm.engine().dialect() {
        Dialect::V09 => "0.9",
        Dialect::V14 => "1.4.1",
    };
    record(
        vm,
        [
            ("version", vm.name(env!("CARGO_PKG_VERSION"))?.into()),
            ("language", vm.name(language)?.into()),
            ("os", vm.name(std::env::consts::OS)?.into()),
            ("arch", vm.name(std::env::consts::ARCH)?.into()),
            ("char_size", size_of::<u8>().into()),
            ("int_size", size_of::<i64>().into()),
            ("real_size", size_of::<f64>().into()),
            ("pointer_size", size_of::<usize>().into()),
            ("little_endian", cfg!(target_endian = "little").into()),
        ],
    )
}
