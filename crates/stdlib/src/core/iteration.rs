//! Functions over anything that `foreach` accepts.

use sgs_vm::native::{End, Native, Present, Pushed, Rest};
use sgs_vm::{Access, Array, Context, Dialect, Level, Result, Table, Value, native};

/// The functions.
pub static FUNCTIONS: &[Native] = &[
    native!("get_keys", get_keys),
    native!("get_values", get_values),
    native!("get_concat", get_concat),
    native!("get_merged", get_merged),
    native!("get_merged_map", get_merged_map),
    native!("get_iterator", get_iterator),
    native!("iter_advance", iter_advance),
    native!("iter_getdata", iter_getdata),
];

/// The half of each entry that a function needs. An iterator is not asked for the other.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Keys,
    Values,
    Both,
}

/// Hands each entry of the argument at `index` to `visit`.
fn visit_argument(
    vm: &Context,
    index: usize,
    wanted: Wanted,
    mut visit: impl FnMut(Value, Value) -> Result<()>,
) -> Result<()> {
    if index >= vm.stack_len() {
        vm.push(Value::NULL)?;
    }
    let source = vm.stack_item(index).unwrap_or_default();
    let builtin = source.as_object().filter(|object| object.is_builtin());
    if let Some(array) = builtin.and_then(|object| object.as_array()) {
        for (index, item) in array.items().enumerate() {
            visit(index.into(), item?)?;
        }
        return Ok(());
    } else if let Some(table) = builtin.and_then(|object| object.as_table()) {
        for entry in table.entries() {
            let (key, value) = entry?;
            visit(key, value)?;
        }
        return Ok(());
    }
    // In the 0.9 dialect the warning about the argument is the only message.
    let is_quiet = vm.engine().dialect() == Dialect::V09;
    let iterator = if is_quiet { vm.silently(|| vm.iterator(&source)) } else { vm.iterator(&source) };
    let iterator = iterator.map_err(|_| vm.argument_error(index, false, "iterable"))?;
    // An iterator that fails has had its error, and counts as ended.
    while vm.next_entry(&iterator).unwrap_or(false) {
        let (key, value) = vm.iterator_entry(&iterator, wanted != Wanted::Values, wanted != Wanted::Keys)?;
        visit(key, value)?;
    }
    vm.watch().check()
}

/// An array of the keys or the values of the first `count` arguments.
fn collect(vm: &Context, count: usize, wanted: Wanted) -> Result<Array> {
    let size = |source: Value| source.as_array().map(Array::len).or(source.as_table().map(Table::len));
    let known = (0..count).filter_map(|index| size(vm.stack_item(index)?)).fold(0, usize::saturating_add);
    let array = Array::with_capacity(vm.engine(), known)?;
    for index in 0..count {
        visit_argument(
            vm,
            index,
            wanted,
            #[inline(always)]
            |key, value| array.push(if wanted == Wanted::Keys { key } else { value }),
        )?;
    }
    Ok(array)
}

/// `get_keys(iterable)`
pub fn get_keys(vm: &Context, _: Option<Value>, _: End) -> Result<Array> {
    collect(vm, 1, Wanted::Keys)
}

/// `get_values(iterable)`
pub fn get_values(vm: &Context, _: Option<Value>, _: End) -> Result<Array> {
    collect(vm, 1, Wanted::Values)
}

fn at_least_two(vm: &Context, sources: Rest) -> Result<usize> {
    match sources.len() {
        count @ ..2 => Err(vm.warn(("function expects at least 2 arguments, got ", count))),
        count => Ok(count),
    }
}

/// `get_concat(iterable, iterable, ...)`
pub fn get_concat(vm: &Context, sources: Rest) -> Result<Array> {
    collect(vm, at_least_two(vm, sources)?, Wanted::Values)
}

fn merge(vm: &Context, sources: Rest, merged: Table) -> Result<Table> {
    for index in 0..at_least_two(vm, sources)? {
        visit_argument(vm, index, Wanted::Both, |key, value| {
            // A key that a dict cannot take is left out.
            let _ = vm.set(merged.as_value(), &key, value, Access::Index, Level::NONE);
            vm.watch().check()
        })?;
    }
    Ok(merged)
}

/// `get_merged(iterable, iterable, ...)`
pub fn get_merged(vm: &Context, sources: Rest) -> Result<Table> {
    merge(vm, sources, Table::dict(vm.engine(), 0)?)
}

/// `get_merged_map(iterable, iterable, ...)`
pub fn get_merged_map(vm: &Context, sources: Rest) -> Result<Table> {
    merge(vm, sources, Table::map(vm.engine(), 0)?)
}

/// `get_iterator(iterable)`
pub fn get_iterator(vm: &Context, source: Present) -> Result<Value> {
    vm.iterator(&source)
}

/// `iter_advance(iterator)`
#[expect(clippy::disallowed_methods, reason = "the call has taken the step for its one item")]
pub fn iter_advance(vm: &Context, iterator: Present) -> bool {
    vm.advance_iterator(&iterator).unwrap_or(false)
}

/// `iter_getdata(iterator, key = false, value = true)`
pub fn iter_getdata(vm: &Context, iterator: Present, key: Option<bool>, value: Option<bool>) -> Result<Pushed> {
    let (wants_key, wants_value) = (key.unwrap_or(false), value.unwrap_or(true));
    if !wants_key && !wants_value {
        return Err(vm.warn("no data requested from iterator"));
    }
    let (key, value) = vm.iterator_entry(&iterator, wants_key, wants_value)?;
    wants_key.then_some(key).into_iter().chain(wants_value.then_some(value)).try_for_each(|result| vm.push(result))?;
    Ok(Pushed(usize::from(wants_key) + usize::from(wants_value)))
}
