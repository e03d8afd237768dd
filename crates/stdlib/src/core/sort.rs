//! Sorting arrays.
//!
//! Scripts can see where the original's unstable quicksort leaves equal items, so that order is kept. But that
//! algorithm compares a third more often than a merge sort, and takes quadratic time on some inputs. So only a short
//! array is partitioned with the real comparison. A longer one is merge sorted, and if any two items were equal, the
//! partitioning is replayed on their ranks, which calls nothing.
//!
//! What is sorted is a list of indices. The array itself changes only at the end, by exchanges, so no comparison,
//! however inconsistent, can lose an item.

use sgs_vm::native::{Callable, This};
use sgs_vm::{Array, Context, Failed, List, Result, Value};
use std::cmp::Ordering;

/// The longest array whose comparator sees exactly the calls that the original makes. Even its worst case is short.
const MAX_PARTITIONED: usize = 128;

/// The longest run that the original sorts by insertion. It partitions the whole array once, however short that is.
const MAX_INSERTED: usize = 4;

/// How many times its length the replay may scan an array. Ordinary data needs 30 for a million items, and only
/// patterns that defeat the choice of pivot need more. Their equal items then stay in the order that they came in.
const MAX_REPLAY_PASSES: usize = 256;

/// Sorts `items` as the original does. The scan of a range is skipped when `is_least` says that its pivot, given with
/// the start of the range, is greater than no other item in it.
fn partition_sort<T: Copy>(
    items: &mut [T],
    offset: usize,
    mut longest_inserted: usize,
    is_least: &impl Fn(T, usize) -> bool,
    is_greater: &mut impl FnMut(T, T) -> Result<bool>,
) -> Result<()> {
    let (mut items, mut offset) = (items, offset);
    while items.len() > longest_inserted {
        longest_inserted = MAX_INSERTED;
        let last = items.len() - 1;
        items.swap(last / 2, last);
        let (pivot, mut lesser) = (items[last], 0);
        if !is_least(pivot, offset) {
            for index in 0..last {
                if is_greater(pivot, items[index])? {
                    items.swap(index, lesser);
                    lesser += 1;
                }
            }
        }
        items.swap(lesser, last);
        let (left, rest) = items.split_at_mut(lesser);
        let (right, right_offset) = (&mut rest[1..], offset + lesser + 1);
        // Recursing into the shorter side bounds the depth. Of two short runs the original takes the longer first.
        let both_short = left.len().max(right.len()) <= MAX_INSERTED;
        let right_first = if both_short { right.len() > left.len() } else { right.len() <= left.len() };
        if right_first {
            partition_sort(right, right_offset, MAX_INSERTED, is_least, is_greater)?;
            items = left;
        } else {
            partition_sort(left, offset, MAX_INSERTED, is_least, is_greater)?;
            (items, offset) = (right, right_offset);
        }
    }
    for end in 1..items.len() {
        let mut index = end;
        while index > 0 && is_greater(items[index - 1], items[index])? {
            items.swap(index - 1, index);
            index -= 1;
        }
    }
    Ok(())
}

/// A stable sort with close to the fewest comparisons. `spare` has room for half of the items.
fn merge_sort(
    items: &mut [u32],
    spare: &mut [u32],
    is_greater: &mut impl FnMut(u32, u32) -> Result<bool>,
) -> Result<()> {
    if items.len() < 2 {
        return Ok(());
    }
    let middle = items.len() / 2;
    merge_sort(&mut items[..middle], spare, is_greater)?;
    merge_sort(&mut items[middle..], spare, is_greater)?;
    let first_half = &mut spare[..middle];
    first_half.copy_from_slice(&items[..middle]);
    let (mut left, mut right) = (0, middle);
    while left < middle && right < items.len() {
        let takes_right = is_greater(first_half[left], items[right])?;
        items[left + right - middle] = if takes_right { items[right] } else { first_half[left] };
        right += usize::from(takes_right);
        left += usize::from(!takes_right);
    }
    items[left + right - middle..right].copy_from_slice(&first_half[left..]);
    Ok(())
}

fn indices(vm: &Context, count: usize) -> Result<List<u32>> {
    let mut indices = vm.list();
    indices.extend(0..count as u32)?;
    Ok(indices)
}

/// The indices of `count` items, in the order that `compare` puts them in.
pub fn sorted_order(
    vm: &Context,
    count: usize,
    mut compare: impl FnMut(u32, u32) -> Result<Ordering>,
) -> Result<List<u32>> {
    let mut order = indices(vm, count)?;
    if count <= MAX_PARTITIONED {
        partition_sort(&mut order, 0, 1, &|_, _| false, &mut |left, right| Ok(compare(left, right)?.is_gt()))?;
        return Ok(order);
    }
    // Equal items that end up side by side cannot have got there without being compared.
    let mut has_ties = false;
    merge_sort(&mut order, &mut indices(vm, count / 2)?, &mut |left, right| {
        let ordering = compare(left, right)?;
        has_ties |= ordering.is_eq();
        Ok(ordering.is_gt())
    })?;
    if !has_ties {
        return Ok(order);
    }

    // The rank of an item is the position of the first that equals it.
    let (mut ranks, mut rank) = (indices(vm, count)?, 0);
    for (position, &index) in order.iter().enumerate() {
        if position > 0 && compare(index, order[position - 1])?.is_gt() {
            rank = position as u32;
        }
        ranks[index as usize] = rank;
    }
    let (mut replayed, mut budget) = (indices(vm, count)?, count.saturating_mul(MAX_REPLAY_PASSES));
    let is_least = |index: u32, start: usize| ranks[index as usize] as usize <= start;
    let finished = partition_sort(&mut replayed, 0, 1, &is_least, &mut |left, right| {
        budget = budget.checked_sub(1).ok_or(Failed)?;
        Ok(ranks[left as usize] > ranks[right as usize])
    });
    Ok(if finished.is_ok() { replayed } else { order })
}

/// Sorts `array` by `compare`, which gets two indices into it.
fn sort_by_index(
    vm: &Context,
    array: Array,
    reverse: Option<bool>,
    mut compare: impl FnMut(usize, usize) -> Result<Ordering>,
) -> Result<Array> {
    let (count, reverse) = (array.len(), reverse.unwrap_or(false));
    let mut order = sorted_order(vm, count, |left, right| {
        let (left, right) = if reverse { (right, left) } else { (left, right) };
        let ordering = compare(left as usize, right as usize)?;
        if array.len() != count {
            return Err(vm.warn("array changed size during sorting"));
        }
        if vm.engine().is_stopping() { Err(Failed) } else { Ok(ordering) }
    })?;
    // The comparator may have frozen it.
    vm.check_mutable(&array)?;
    for start in 0..count {
        let mut position = start;
        loop {
            let source = std::mem::replace(&mut order[position], position as u32) as usize;
            if source == start {
                break;
            }
            array.swap(position, source);
            position = source;
        }
    }
    Ok(array)
}

/// Sorts an array in which `key` accepts every item, and equal items cannot be told apart. False for any other array.
fn sort_alike<T>(
    vm: &Context,
    array: &Array,
    reverse: bool,
    key: impl Fn(&Value) -> Option<T>,
    compare: impl Fn(&T, &T) -> Ordering,
) -> Result<bool>
where
    Value: From<T>,
{
    if !array.iter().all(|item| key(&item).is_some()) {
        return Ok(false);
    }
    let mut keys = vm.list();
    keys.reserve(array.len())?;
    keys.extend(array.iter().filter_map(|item| key(&item)))?;
    keys.sort_unstable_by(compare);
    if reverse {
        keys.reverse();
    }
    while let Some(key) = keys.pop() {
        array.set(keys.len(), key);
    }
    Ok(true)
}

fn item(array: &Array, index: usize) -> Value {
    array.get(index).unwrap_or_default()
}

/// `array.sort(reverse = false)`
pub fn sort(vm: &Context, This(array): This<Array>, reverse: Option<bool>) -> Result<Array> {
    vm.check_mutable(&array)?;
    let backwards = reverse.unwrap_or(false);
    let plain_real =
        |item: &Value| item.as_real().filter(|real| !real.is_nan() && real.to_bits() != (-0_f64).to_bits());
    // This way cannot be interrupted, so it is not for strings that take long to compare.
    let short_string = |item: &Value| item.as_str().filter(|string| string.len() <= 1024).cloned();
    if sort_alike(vm, &array, backwards, Value::as_int, i64::cmp)?
        || sort_alike(vm, &array, backwards, plain_real, f64::total_cmp)?
        || sort_alike(vm, &array, backwards, short_string, |left, right| left.as_bytes().cmp(right))?
    {
        return Ok(array);
    }
    sort_by_index(vm, array.clone(), reverse, |left, right| Ok(vm.compare(&item(&array, left), &item(&array, right))))
}

/// `array.sort_custom(compare, reverse = false)`
pub fn sort_custom(vm: &Context, This(array): This<Array>, compare: Callable, reverse: Option<bool>) -> Result<Array> {
    vm.check_mutable(&array)?;
    sort_by_index(vm, array.clone(), reverse, |left, right| {
        let verdict = vm.call(&compare, None, &[item(&array, left), item(&array, right)])?;
        Ok(match verdict.as_int() {
            Some(int) => int.cmp(&0),
            None => vm.to_real(&verdict).partial_cmp(&0.0).unwrap_or(Ordering::Greater),
        })
    })
}

/// `array.sort_mapped(keys, reverse = false)`
pub fn sort_mapped(vm: &Context, This(array): This<Array>, keys: Array, reverse: Option<bool>) -> Result<Array> {
    vm.check_mutable(&array)?;
    if keys.len() != array.len() {
        return Err(vm.warn("array sizes must match"));
    }
    let mut reals = vm.list();
    reals.reserve(keys.len())?;
    reals.extend(keys.iter().map(|key| vm.to_real(&key)))?;
    sort_by_index(vm, array, reverse, |left, right| {
        Ok(reals[left].partial_cmp(&reals[right]).unwrap_or(Ordering::Greater))
    })
}
