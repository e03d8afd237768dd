//! The functions that only arrays have.

use crate::core::array::first_equal;
use crate::extras::callback::Callback;
use crate::extras::position_in;
use sgs_vm::native::{AllValid, Parse, Rest};
use sgs_vm::{Array, Context, List, Result, Str, Value};

/// `index` as the position of an item of `array`.
fn item_index(vm: &Context, array: &Array, index: i64) -> Result<usize> {
    let from_start = if index < 0 { index + array.len() as i64 } else { index };
    usize::try_from(from_start)
        .ok()
        .filter(|position| *position < array.len())
        .ok_or_else(|| vm.warn(("index ", index, " is out of bounds for ", array.len(), " items")))
}

fn count(vm: &Context, number: i64, what: &str) -> Result<usize> {
    if number < 0 {
        return Err(vm.warn(("the ", what, " cannot be negative")));
    }
    Ok(usize::try_from(number).unwrap_or(usize::MAX))
}

/// The items of all the `arrays`.
fn items_of(vm: &Context, arrays: Rest) -> Result<List<Value>> {
    let mut items = vm.list();
    for index in arrays.first..arrays.first + arrays.len() {
        items.try_extend(vm.argument::<Array>(index)?.items())?;
    }
    Ok(items)
}

fn part(vm: &Context, array: &Array, start: usize, end: usize) -> Result<Array> {
    vm.array_of((start..end).map(|index| array.get(index).unwrap_or_default()))
}

pub fn find_rev(
    vm: &Context,
    array: Array,
    item: Value,
    strict: Option<bool>,
    from: Option<i64>,
    _: AllValid,
) -> Result<Value> {
    let from = from.unwrap_or(-1);
    let last = if from < 0 { from + array.len() as i64 } else { from };
    let end = last.saturating_add(1).clamp(0, array.len() as i64) as usize;
    Ok(first_equal(vm, &array, &item, strict == Some(true), (0..end).rev())?.into())
}

pub fn slice(vm: &Context, array: Array, start: i64, end: Option<i64>, _: AllValid) -> Result<Array> {
    let len = array.len();
    part(vm, &array, position_in(len, start), end.map_or(len, |end| position_in(len, end)))
}

pub fn concat(vm: &Context, arrays: Rest) -> Result<Array> {
    vm.array_of(items_of(vm, arrays)?.iter().cloned())
}

pub fn zip(vm: &Context, left: Array, right: Array, combine: Option<Callback>, _: AllValid) -> Result<Array> {
    if left.len() != right.len() {
        return Err(vm.warn(("the arrays differ in size: ", left.len(), " and ", right.len())));
    }
    let zipped = Array::with_capacity(vm.engine(), left.len())?;
    for (index, (first, second)) in left.items().zip(right.items()).enumerate() {
        let (first, second) = (first?, second?);
        zipped.push(match &combine {
            Some(combine) => combine.call(vm, 2, &[first, second, index.into()])?,
            None => Array::from_values(vm.engine(), [first, second])?.into(),
        })?;
    }
    Ok(zipped)
}

/// Which items `list_join` takes.
pub enum Selection {
    All,
    /// Neither null nor the empty string.
    NotEmpty,
    Matching(Callback),
}

impl Parse for Selection {
    const EXPECTED: &'static str = "bool / callable";

    fn parse(vm: &Context, value: Value) -> Option<Self> {
        match value.as_bool() {
            Some(skip_empty) => Some(if skip_empty { Self::NotEmpty } else { Self::All }),
            None => Callback::parse(vm, value).map(Self::Matching),
        }
    }
}

pub fn join(
    vm: &Context,
    array: Array,
    separator: Option<Str>,
    selection: Option<Selection>,
    _: AllValid,
) -> Result<Str> {
    let (mut text, mut is_first) = (vm.buffer(), true);
    for (index, item) in array.items().enumerate() {
        let item = item?;
        let is_taken = match &selection {
            None | Some(Selection::All) => true,
            Some(Selection::NotEmpty) => !item.is_null() && item.as_str().is_none_or(|item| !item.is_empty()),
            Some(Selection::Matching(predicate)) => predicate.test(vm, 1, &[item.clone(), index.into()])?,
        };
        if is_taken {
            if !std::mem::take(&mut is_first)
                && let Some(separator) = &separator
            {
                text.write(separator)?;
            }
            vm.write_value(&mut text, &item)?;
        }
    }
    vm.finish_string(&text)
}

pub fn extend(vm: &Context, array: Array, arrays: Rest) -> Result<Array> {
    vm.check_mutable(&array)?;
    array.insert(array.len(), &items_of(vm, arrays)?)?;
    Ok(array)
}

/// The new items come from `arrays`, so that a wrong one changes nothing. It returns the removed ones.
pub fn splice(vm: &Context, array: Array, start: i64, removed: i64, arrays: Rest) -> Result<Array> {
    vm.check_mutable(&array)?;
    let start = if start == array.len() as i64 { array.len() } else { item_index(vm, &array, start)? };
    let end = start.saturating_add(count(vm, removed, "count")?).min(array.len());
    let removed = part(vm, &array, start, end)?;
    array.insert(end, &items_of(vm, arrays)?)?;
    array.erase(start..end);
    Ok(removed)
}

pub fn resize(vm: &Context, array: Array, size: i64, fill: Option<Value>) -> Result<Array> {
    vm.check_mutable(&array)?;
    let (old, new) = (array.len(), count(vm, size, "size")?);
    array.resize_watched(new)?;
    if let Some(fill) = fill {
        for index in old..new {
            array.set(index, fill.clone());
        }
    }
    Ok(array)
}

pub fn swap(vm: &Context, array: Array, first: i64, second: i64) -> Result<Array> {
    vm.check_mutable(&array)?;
    array.swap(item_index(vm, &array, first)?, item_index(vm, &array, second)?);
    Ok(array)
}
