//! The methods of arrays. They live in the global `array`, which is the metaobject of every array.

use super::{random, sort};
use sgs_vm::native::{End, Native, Rest, This};
use sgs_vm::{Array, Comparison, Context, Result, Table, Value, View, native};

/// The members of `array`.
pub static METHODS: &[Native] = &[
    native!("array.push", push)
        .with_direct(|_, this, arguments| {
            let [item] = arguments else { return None };
            mutable(this)?.push(item.clone()).ok().map(|()| this.clone())
        })
        .appending(),
    native!("array.pop", pop).with_direct(|_, this, _| mutable(this)?.pop()),
    native!("array.shift", shift).with_direct(|_, this, _| mutable(this)?.shift()),
    native!("array.unshift", unshift)
        .with_direct(|_, this, arguments| mutable(this)?.insert(0, arguments).ok().map(|()| this.clone())),
    native!("array.insert", insert),
    native!("array.erase", erase),
    native!("array.part", part),
    native!("array.clear", clear),
    native!("array.reverse", reverse),
    native!("array.resize", resize),
    native!("array.reserve", reserve),
    native!("array.sort", sort::sort),
    native!("array.sort_custom", sort::sort_custom),
    native!("array.sort_mapped", sort::sort_mapped),
    native!("array.find", find),
    native!("array.remove", remove),
    native!("array.unique", unique),
    native!("array.random", random::pick),
    native!("array.shuffle", random::shuffle),
    native!("array.__call", construct),
];

/// The array in `this`, unless it is frozen.
#[inline(always)]
fn mutable(this: &Value) -> Option<&Array> {
    this.as_array().filter(|array| !array.is_frozen())
}

/// `array(items...)`. As a `__call`, it gets the caller's `this` before the items.
pub fn construct(vm: &Context, _caller: Option<Value>, items: Rest) -> Result<Array> {
    items.to_array(vm)
}

/// `array.push(items...)`
pub fn push(vm: &Context, This(array): This<Array>, items: Rest) -> Result<Array> {
    vm.check_mutable(&array)?;
    items.items(vm).try_for_each(|item| array.push(item?))?;
    Ok(array)
}

/// `array.pop()`
pub fn pop(vm: &Context, This(array): This<Array>) -> Result<Value> {
    vm.check_mutable(&array)?;
    array.pop().ok_or_else(|| vm.warn("array is empty, cannot pop"))
}

/// `array.shift()`
pub fn shift(vm: &Context, This(array): This<Array>) -> Result<Value> {
    vm.check_mutable(&array)?;
    array.shift().ok_or_else(|| vm.warn("array is empty, cannot shift"))
}

/// `array.unshift(items...)`
pub fn unshift(vm: &Context, This(array): This<Array>, items: Rest) -> Result<Array> {
    vm.check_mutable(&array)?;
    array.insert(0, &items.to_list(vm)?)?;
    Ok(array)
}

/// One of `count` positions. A negative one counts from the end.
fn position(vm: &Context, index: i64, count: usize) -> Result<usize> {
    let from_start = if index < 0 { index + count as i64 } else { index };
    usize::try_from(from_start).ok().filter(|index| *index < count).ok_or_else(|| vm.warn("index out of bounds"))
}

/// `array.insert(position, items...)`
pub fn insert(vm: &Context, This(array): This<Array>, index: i64, items: Rest) -> Result<Array> {
    vm.check_mutable(&array)?;
    vm.argument::<Value>(items.first)?;
    array.insert(position(vm, index, array.len() + 1)?, &items.to_list(vm)?)?;
    Ok(array)
}

/// `array.erase(first, last = first)`
pub fn erase(vm: &Context, This(array): This<Array>, first: i64, last: Option<i64>) -> Result<Array> {
    vm.check_mutable(&array)?;
    let (first, last) = (position(vm, first, array.len())?, position(vm, last.unwrap_or(first), array.len())?);
    if first > last {
        return Err(vm.warn("after resolving, index #1 must be smaller or equal than index #2"));
    }
    array.erase(first..last + 1);
    Ok(array)
}

/// `array.part(from, count = all)`
pub fn part(vm: &Context, This(array): This<Array>, from: i64, count: Option<i64>) -> Result<Array> {
    if count.is_some_and(|count| count < 0) {
        return Err(vm.warn("argument 2 (count) cannot be negative"));
    }
    let size = array.len() as i64;
    let start = if from < 0 { from + size } else { from };
    let end = count.map_or(size, |count| start.saturating_add(count));
    let range = start.clamp(0, size) as usize..end.clamp(0, size) as usize;
    vm.array_of(range.map(|index| array.get(index).unwrap_or_default()))
}

/// `array.clear()`
pub fn clear(vm: &Context, This(array): This<Array>) -> Result<Array> {
    vm.check_mutable(&array)?;
    array.clear();
    Ok(array)
}

/// `array.reverse()`
pub fn reverse(vm: &Context, This(array): This<Array>, _: End) -> Result<Array> {
    vm.check_mutable(&array)?;
    array.reverse();
    Ok(array)
}

/// A first argument that is a number of items.
pub(super) fn size_argument(vm: &Context, size: i64) -> Result<usize> {
    match size {
        ..0 => Err(vm.warn("argument 1 (size) must be bigger than or equal to 0")),
        _ => Ok(usize::try_from(size).unwrap_or(usize::MAX)),
    }
}

/// `array.resize(size)`
pub fn resize(vm: &Context, This(array): This<Array>, size: i64) -> Result<Array> {
    vm.check_mutable(&array)?;
    array.resize_watched(size_argument(vm, size)?)?;
    Ok(array)
}

/// `array.reserve(capacity)`
pub fn reserve(vm: &Context, This(array): This<Array>, capacity: i64) -> Result<Array> {
    vm.check_mutable(&array)?;
    array.reserve(size_argument(vm, capacity)?)?;
    Ok(array)
}

/// `left === right` if `strict`, and otherwise `left == right`, with what searches mostly compare done in place.
#[inline(always)]
pub fn equals(vm: &Context, left: &Value, right: &Value, strict: bool) -> bool {
    if let (Some(left), Some(right)) = (left.as_int(), right.as_int()) {
        left == right
    } else if let (Some(left), Some(right)) = (left.as_str(), right.as_str()) {
        left.as_bytes() == right.as_bytes()
    } else {
        vm.test(if strict { Comparison::Same } else { Comparison::Equal }, left, right)
    }
}

/// The index of the first item from `from` on that equals `wanted`: by `===` if `strict`, and otherwise by `==`.
/// A stop ends the search as if there were none, which is what the C API says then.
pub fn index_of(vm: &Context, array: &Array, wanted: &Value, strict: bool, from: usize) -> Option<usize> {
    first_equal(vm, array, wanted, strict, from..array.len()).ok()?
}

/// The first of `indices` at which the item equals `wanted`.
#[inline(always)]
pub fn first_equal(
    vm: &Context,
    array: &Array,
    wanted: &Value,
    strict: bool,
    indices: impl Iterator<Item = usize>,
) -> Result<Option<usize>> {
    let wanted_int = wanted.as_int();
    for index in indices {
        let Some(item) = array.get(index) else { continue };
        let is_equal = match (item.as_int(), wanted_int) {
            // Even millions of these take only milliseconds.
            (Some(item), Some(wanted)) => item == wanted,
            _ => vm.watch().check().map(|()| equals(vm, &item, wanted, strict))?,
        };
        if is_equal {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

/// Removes each item from `from` on that equals `unwanted`, as [`index_of`] compares, and returns how many there were.
pub fn remove_all(vm: &Context, array: &Array, unwanted: &Value, strict: bool, from: usize) -> usize {
    // Items are only exchanged until the end, so a `__compare` never finds any missing.
    let (mut kept, mut seen) = (from, from);
    while let Some(item) = array.get(seen).filter(|_| vm.watch().check().is_ok()) {
        if !equals(vm, &item, unwanted, strict) {
            array.swap(kept, seen);
            kept += 1;
        }
        seen += 1;
    }
    array.erase(kept..seen);
    seen - kept
}

fn start(from: Option<i64>) -> usize {
    usize::try_from(from.unwrap_or(0).max(0)).unwrap_or(usize::MAX)
}

/// `array.find(item, strict = false, from = 0)`
pub fn find(
    vm: &Context,
    array: This<Array>,
    wanted: Value,
    strict: Option<bool>,
    from: Option<i64>,
) -> Result<Option<usize>> {
    first_equal(vm, &array, &wanted, strict.unwrap_or(false), start(from)..array.len())
}

/// `array.remove(item, strict = false, all = false, from = 0)`
pub fn remove(
    vm: &Context,
    This(array): This<Array>,
    unwanted: Value,
    strict: Option<bool>,
    all: Option<bool>,
    from: Option<i64>,
) -> Result<usize> {
    vm.check_mutable(&array)?;
    let strict = strict.unwrap_or(false);
    if all.unwrap_or(false) {
        return Ok(remove_all(vm, &array, &unwanted, strict, start(from)));
    }
    let found = first_equal(vm, &array, &unwanted, strict, start(from)..array.len())?;
    Ok(found.inspect(|&index| array.erase(index..index + 1)).is_some().into())
}

/// Whether `===` says of `value` what a map says of its keys.
fn compares_as_key(value: &Value) -> bool {
    match value.view() {
        View::Real(real) => !real.is_nan(),
        View::Object(object) => !object.has_metamethods() && object.interface().expr.is_none(),
        _ => true,
    }
}

/// How many different items `unique` makes room for at once. A long array may well have few.
const EXPECTED_UNIQUE: usize = 256;

/// `array.unique(as_strings = false)`
pub fn unique(vm: &Context, This(array): This<Array>, as_strings: Option<bool>) -> Result<Array> {
    let engine = vm.engine();
    let (result, seen) = (Array::with_capacity(engine, 0)?, Table::map(engine, array.len().min(EXPECTED_UNIQUE))?);
    // An object that compares itself may equal any other, so those are searched one by one.
    let overloaded = Array::with_capacity(engine, 0)?;
    for item in array.items() {
        let item = item?;
        let key = if as_strings.unwrap_or(false) { vm.to_string(&item)?.into() } else { item.clone() };
        let is_key = compares_as_key(&key);
        let is_repeat = match key.as_object() {
            Some(_) if !is_key => first_equal(vm, &result, &key, true, 0..result.len())?.is_some(),
            Some(_) => {
                seen.position(&key).is_some()
                    || first_equal(vm, &overloaded, &key, true, 0..overloaded.len())?.is_some()
            }
            None => is_key && seen.position(&key).is_some(),
        };
        if is_repeat {
            continue;
        } else if is_key {
            seen.set(&key, true)?;
        } else if key.as_object().is_some() {
            overloaded.push(key)?;
        }
        result.push(item)?;
    }
    Ok(result)
}
