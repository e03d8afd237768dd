//! The methods that sort arrays.

use super::ordering::{self, Sequence};
use super::plain_sort::{self, LONGEST_RUN_OF_NUMBERS, LONGEST_RUN_OF_OTHERS};
use sgs_vm::native::{Callable, This};
use sgs_vm::{Array, Context, Failed, List, Result, Value};
use std::cmp::Ordering;

/// An array, and a comparison of its items that may run any code, and that fails at a stop.
struct Items<'a, Compare> {
    vm: &'a Context,
    array: &'a Array,
    count: usize,
    reverse: bool,
    compare: Compare,
}

impl<Compare: Fn([Value; 2]) -> Result<Ordering>> Sequence for Items<'_, Compare> {
    #[inline(always)]
    fn compare(&mut self, left: usize, right: usize) -> Result<Ordering> {
        let (left, right) = if self.reverse { (right, left) } else { (left, right) };
        let ordering = (self.compare)([self.array.get(left).ok_or(Failed)?, self.array.get(right).ok_or(Failed)?])?;
        if self.array.len() != self.count {
            return Err(self.vm.warn("array changed size during sorting"));
        }
        self.vm.check_mutable(self.array)?;
        Ok(ordering)
    }

    #[inline(always)]
    fn swap(&mut self, first: usize, second: usize) {
        self.array.swap(first, second);
    }

    fn check(&self) -> Result<()> {
        self.vm.watch().check()
    }
}

fn sort_items(
    vm: &Context,
    array: Array,
    reverse: Option<bool>,
    compare: impl Fn([Value; 2]) -> Result<Ordering>,
) -> Result<Array> {
    let (count, reverse) = (array.len(), reverse.unwrap_or(false));
    ordering::sort(vm, &mut Items { vm, array: &array, count, reverse, compare }, count)?;
    Ok(array)
}

/// An array, and the number that each of its items is sorted by.
struct Keyed<'a> {
    array: &'a Array,
    keys: List<f64>,
    reverse: bool,
}

impl Sequence for Keyed<'_> {
    fn compare(&mut self, left: usize, right: usize) -> Result<Ordering> {
        let (left, right) = if self.reverse { (right, left) } else { (left, right) };
        Ok(self.keys[left].partial_cmp(&self.keys[right]).unwrap_or(Ordering::Greater))
    }

    fn swap(&mut self, first: usize, second: usize) {
        self.keys.swap(first, second);
        self.array.swap(first, second);
    }

    fn check(&self) -> Result<()> {
        self.keys.watch().check()
    }
}

/// Sorts an array in which `key` accepts every item, and equal items cannot be told apart. False for any other array.
fn sort_alike<T>(
    vm: &Context,
    array: &Array,
    reverse: bool,
    key: impl Fn(&Value) -> Option<T>,
    compare: impl Fn(&T, &T) -> Ordering + Copy,
    longest_run: usize,
) -> Result<bool>
where
    Value: From<T>,
{
    let keys_of_items = || (0..array.len()).map(|index| key(&array.get(index)?));
    if !keys_of_items().all(|key| key.is_some()) {
        return Ok(false);
    }
    let mut keys = vm.list();
    keys.reserve(array.len())?;
    keys.extend(keys_of_items().flatten())?;
    plain_sort::sort(vm.watch(), &mut keys, longest_run, compare)?;
    if reverse {
        keys.reverse();
    }
    // A stop is not heeded here, as half of the new order would hold some items twice and others not at all.
    while let Some(key) = keys.pop() {
        array.set(keys.len(), key);
    }
    Ok(true)
}

/// `array.sort(reverse = false)`
pub fn sort(vm: &Context, This(array): This<Array>, reverse: Option<bool>) -> Result<Array> {
    vm.check_mutable(&array)?;
    let backwards = reverse.unwrap_or(false);
    let plain_real =
        |item: &Value| item.as_real().filter(|real| !real.is_nan() && real.to_bits() != (-0_f64).to_bits());
    // This way checks for a stop only between runs, so it is not for strings that take long to compare.
    let short_string = |item: &Value| item.as_str().filter(|string| string.len() <= 1024).cloned();
    if sort_alike(vm, &array, backwards, Value::as_int, i64::cmp, LONGEST_RUN_OF_NUMBERS)?
        || sort_alike(vm, &array, backwards, plain_real, f64::total_cmp, LONGEST_RUN_OF_NUMBERS)?
        || sort_alike(
            vm,
            &array,
            backwards,
            short_string,
            |left, right| left.as_bytes().cmp(right),
            LONGEST_RUN_OF_OTHERS,
        )?
    {
        return Ok(array);
    }
    sort_items(vm, array, reverse, |[left, right]| vm.watch().check().map(|()| vm.compare(&left, &right)))
}

/// `array.sort_custom(compare, reverse = false)`
pub fn sort_custom(vm: &Context, This(array): This<Array>, compare: Callable, reverse: Option<bool>) -> Result<Array> {
    vm.check_mutable(&array)?;
    sort_items(
        vm,
        array,
        reverse,
        #[inline(always)]
        |pair| {
            let verdict = vm.call_with(&compare, pair)?;
            Ok(match verdict.as_int() {
                Some(int) => int.cmp(&0),
                None => vm.to_real(&verdict).partial_cmp(&0.0).unwrap_or(Ordering::Greater),
            })
        },
    )
}

/// `array.sort_mapped(keys, reverse = false)`
pub fn sort_mapped(vm: &Context, This(array): This<Array>, keys: Array, reverse: Option<bool>) -> Result<Array> {
    let mut reals = vm.list();
    reals.reserve(keys.len())?;
    // Converting a key may run code, so the array is looked at afterwards.
    reals.try_extend(keys.items().map(|key| Ok(vm.to_real(&key?))))?;
    vm.check_mutable(&array)?;
    if reals.len() != array.len() {
        return Err(vm.warn("array sizes must match"));
    }
    ordering::sort(vm, &mut Keyed { array: &array, keys: reals, reverse: reverse.unwrap_or(false) }, array.len())?;
    Ok(array)
}
