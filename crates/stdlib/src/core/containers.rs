//! Making, filtering and inspecting arrays, dicts and maps.

use super::array::size_argument;
use super::metaobjects;
use sgs_vm::native::{Arguments, Callable, Dict, End, Map, Native, Rest};
use sgs_vm::{Access, Array, Context, Level, Result, Str, Table, Value, native};

/// The functions.
pub static FUNCTIONS: &[Native] = &[
    native!("array_sized", array_sized),
    native!("dict", dict),
    native!("map", map),
    native!("class", metaobjects::class),
    native!("array_filter", array_filter),
    native!("array_process", array_process),
    native!("dict_filter", |vm: &Context, Dict(dict), keep| filter_table(vm, dict, keep)),
    native!("map_filter", |vm: &Context, Map(map), keep| filter_table(vm, map, keep)),
    native!("map_process", map_process),
    native!("dict_size", dict_size).with_direct(|_, _, arguments| size_directly(arguments, false)),
    native!("map_size", map_size).with_direct(|_, _, arguments| size_directly(arguments, true)),
    native!("isset", isset).with_direct(isset_directly),
    native!("unset", unset).with_direct(unset_directly),
    native!("clone", clone),
];

/// `array_sized(size)`
pub fn array_sized(vm: &Context, size: i64) -> Result<Array> {
    let size = size_argument(vm, size)?;
    let array = Array::with_capacity(vm.engine(), size)?;
    array.resize_watched(size)?;
    Ok(array)
}

fn pairs(vm: &Context, items: Rest) -> Result<impl ExactSizeIterator<Item = Result<(Value, Value)>>> {
    if items.len() % 2 == 1 {
        return Err(vm.warn("function expects 0 or an even number of arguments"));
    }
    let item = move |index| items.get(vm, index).unwrap_or_default();
    Ok(vm.watch().over((0..items.len() / 2).map(move |pair| (item(2 * pair), item(2 * pair + 1)))))
}

/// `dict(key, value, ...)`
pub fn dict(vm: &Context, items: Rest) -> Result<Table> {
    let mut pairs = pairs(vm, items)?;
    let dict = Table::dict(vm.engine(), pairs.len())?;
    pairs.try_for_each(|pair| pair.and_then(|(key, value)| dict.set(vm.to_string(&key)?.as_value(), value)))?;
    Ok(dict)
}

/// `map(key, value, ...)`
pub fn map(vm: &Context, items: Rest) -> Result<Table> {
    let mut pairs = pairs(vm, items)?;
    let map = Table::map(vm.engine(), pairs.len())?;
    pairs.try_for_each(|pair| pair.and_then(|(key, value)| map.set(&key, value)))?;
    Ok(map)
}

/// Whether a filter keeps `value`.
fn passes(vm: &Context, keep: Option<&Callable>, value: &Value, key: Value) -> Result<bool> {
    match keep {
        Some(keep) => Ok(vm.to_bool(&vm.call(keep, None, &[value.clone(), key])?)),
        None => Ok(vm.to_bool(value)),
    }
}

/// `array_filter(array, keep = tobool)`
pub fn array_filter(vm: &Context, array: Array, keep: Option<Callable>) -> Result<Array> {
    let kept = Array::with_capacity(vm.engine(), 0)?;
    for (index, item) in array.items().enumerate() {
        let item = item?;
        if passes(vm, keep.as_ref(), &item, index.into())? {
            kept.push(item)?;
        }
    }
    Ok(kept)
}

/// `array_process(array, change)`
pub fn array_process(vm: &Context, array: Array, change: Callable) -> Result<Array> {
    vm.check_mutable(&array)?;
    for (index, item) in array.items().enumerate() {
        let changed = vm.call(&change, None, &[item?, index.into()])?;
        vm.check_mutable(&array)?;
        array.set(index, changed);
    }
    Ok(array)
}

/// `dict_filter(dict, keep = tobool)` and `map_filter`
pub fn filter_table(vm: &Context, table: Table, keep: Option<Callable>) -> Result<Table> {
    let kept = if table.is_map() { Table::map(vm.engine(), 0) } else { Table::dict(vm.engine(), 0) }?;
    let _ = vm.for_each(table.as_value(), |key, value| {
        if passes(vm, keep.as_ref(), &value, key.clone())? { kept.set(&key, value) } else { Ok(()) }
    });
    // A callback that resizes the table has had its error, and what was kept until then is the result.
    vm.watch().check().map(|()| kept)
}

/// `map_process(iterable, change)`
pub fn map_process(vm: &Context, container: Value, change: Callable) -> Result<Value> {
    container.as_object().map_or(Ok(()), |object| vm.check_mutable(object))?;
    let iterator = vm.iterator(&container).unwrap_or_default();
    while vm.next_entry(&iterator).unwrap_or(false) {
        let (key, value) = vm.iterator_entry(&iterator, true, true)?;
        let changed = vm.call(&change, None, &[value, key.clone()])?;
        // As for any write from native code, a refusal is silent.
        let _ = vm.set(&container, &key, changed, Access::Index, vm.api_level());
    }
    vm.watch().check().map(|()| container)
}

/// `dict_size(dict)`
pub fn dict_size(_: &Context, dict: Dict, _: End) -> usize {
    dict.len()
}

/// `map_size(map)`
pub fn map_size(_: &Context, map: Map, _: End) -> usize {
    map.len()
}

fn size_directly(arguments: &[Value], is_map: bool) -> Option<Value> {
    let [table] = arguments else { return None };
    table.as_table().filter(|table| table.is_map() == is_map).map(|table| table.len().into())
}

/// Whether reading `key` from `owner` succeeds. Nothing that the attempt reports is passed on.
pub fn is_readable(vm: &Context, owner: &Value, key: &Value, access: Access) -> bool {
    vm.silently(|| vm.try_get(owner, key, access, Level::NONE).is_ok())
}

/// `isset(container, key)`
pub fn isset(vm: &Context, owner: Value, key: Value, _: End) -> bool {
    is_readable(vm, &owner, &key, Access::Index)
}

fn isset_directly(_: &Context, _: &Value, arguments: &[Value]) -> Option<Value> {
    let [owner, key] = arguments else { return None };
    let object = owner.as_object().filter(|object| object.is_builtin())?;
    if let Some(array) = object.as_array() {
        return Some((0..array.len() as i64).contains(&key.as_int()?).into());
    }
    let table = object.as_table().filter(|table| table.is_map() || key.as_str().is_some())?;
    let is_own = table.position(key).is_some();
    (is_own || table.metaobject().is_none()).then(|| is_own.into())
}

/// `unset(table, key)`
pub fn unset(vm: &Context) -> Result<()> {
    let mut arguments = Arguments::new(vm);
    let table: Table = arguments.take()?;
    let key = if table.is_map() { arguments.take()? } else { Value::from(arguments.take::<Str>()?) };
    arguments.take::<End>()?;
    vm.check_mutable(&table)?;
    table.remove(&key).map(drop)
}

pub(crate) fn unset_directly(_: &Context, _: &Value, arguments: &[Value]) -> Option<Value> {
    let [table, key] = arguments else { return None };
    let table = table.as_table().filter(|table| !table.is_frozen() && (table.is_map() || key.as_str().is_some()))?;
    // Releasing anything else might run a destructor.
    let is_inert = |value: Value| value.as_str().is_some() || value.reference_count().is_none_or(|count| count > 2);
    if table.get(key).is_none_or(is_inert) { table.remove(key).ok().map(|_| Value::NULL) } else { None }
}

/// `clone(value)`
pub fn clone(vm: &Context, value: Value, _: End) -> Result<Value> {
    vm.clone_value(&value)
}
