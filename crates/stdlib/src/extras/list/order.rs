//! A total order of values that looks inside arrays, and binary search.

use crate::extras::callback::Callback;
use crate::extras::number::Number;
use sgs_vm::native::AllValid;
use sgs_vm::{Array, Context, Result, Table, Type, Value};
use std::cmp::Ordering;

/// Orders two values that are not both arrays. Unlike `<=>` it converts nothing, so it is transitive.
fn order_shallow(vm: &Context, left: &Value, right: &Value) -> Ordering {
    let rank = |value: &Value| match value.type_of() {
        Type::Null => 0,
        Type::Bool => 1,
        Type::Int | Type::Real => 2,
        Type::String => 3,
        _ if value.as_array().is_some() => 4,
        other => 5 + other as u32,
    };
    rank(left).cmp(&rank(right)).then_with(|| match (Number::of(left), Number::of(right)) {
        (Some(left), Some(right)) => left.compare(right).unwrap_or_else(|| right.is_nan().cmp(&left.is_nan())),
        _ => vm.compare(left, right),
    })
}

pub fn order(vm: &Context, mut left: Value, mut right: Value) -> Result<i64> {
    // The pairs of arrays that are being compared with the next index of each, and the left ones as a set.
    let (mut open, mut ancestors) = (vm.list::<(Array, Array, usize)>(), None);
    loop {
        vm.watch().check()?;
        match (left.as_array(), right.as_array()) {
            (Some(_), Some(_)) if left.is_identical(&right) => {}
            (Some(first), Some(second)) => {
                let ancestors = match &mut ancestors {
                    Some(ancestors) => ancestors,
                    none => none.insert(Table::map(vm.engine(), 0)?),
                };
                if ancestors.position(&left).is_some() {
                    return Err(vm.warn("an array contains itself"));
                }
                // Shared arrays are visited once for each path to them, which can be far more often than there are any.
                vm.engine().step()?;
                ancestors.set(&left, true)?;
                open.push((first.clone(), second.clone(), 0))?;
            }
            _ => match order_shallow(vm, &left, &right) {
                Ordering::Equal => {}
                order => return Ok(order as i64),
            },
        }
        (left, right) = loop {
            let Some((first, second, index)) = open.last_mut() else { return Ok(0) };
            *index += 1;
            match (first.get(*index - 1), second.get(*index - 1)) {
                (Some(left), Some(right)) => break (left, right),
                (None, None) => {
                    ancestors.as_ref().map(|ancestors: &Table| ancestors.remove(first.as_value())).transpose()?;
                    open.pop();
                }
                (left, _) => return Ok(if left.is_some() { 1 } else { -1 }),
            }
        };
    }
}

/// The index of the first match or null, and the index at which `item` belongs.
pub fn search(
    vm: &Context,
    array: Array,
    item: Value,
    compare: Option<Callback>,
    _: AllValid,
) -> Result<(Option<usize>, usize)> {
    let (mut low, mut high, mut found) = (0, array.len(), None);
    while low < high {
        vm.watch().check()?;
        let middle = low.midpoint(high);
        let order = match (array.get(middle), &compare) {
            (None, _) => Ordering::Greater,
            (Some(other), None) => vm.compare(&other, &item),
            (Some(other), Some(compare)) => {
                let order = vm.to_real(&compare.call(vm, 2, &[other, item.clone()])?);
                order.partial_cmp(&0.0).unwrap_or(Ordering::Greater)
            }
        };
        match order {
            Ordering::Less => low = middle + 1,
            Ordering::Equal => (high, found) = (middle, Some(middle)),
            Ordering::Greater => high = middle,
        }
    }
    Ok((found, low))
}
