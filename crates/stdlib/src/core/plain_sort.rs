//! Sorts a list whose equal items cannot be told apart, so that any algorithm gives the same result.
//!
//! The standard library's sort is the fastest, but cannot be stopped. So a long list is first partitioned into runs that
//! are short enough to sort between two checks.

use foldhash::fast::RandomState;
use sgs_vm::{Result, Watch};
use std::cmp::Ordering;
use std::hash::BuildHasher;

/// How many numbers the standard library sorts in some milliseconds.
pub const LONGEST_RUN_OF_NUMBERS: usize = 1 << 19;

/// The same for items that take longer to compare, such as strings of up to a kilobyte.
pub const LONGEST_RUN_OF_OTHERS: usize = 1 << 14;

/// Of how many items the pivot is the median.
const SAMPLE_SIZE: usize = 31;

/// Sorts `items` by a total order, checking `watch` at least once for each `longest_run` of them. After a failure they
/// are in some other order.
#[expect(clippy::disallowed_methods, reason = "the runs are short")]
pub fn sort<T>(
    watch: Watch,
    mut items: &mut [T],
    longest_run: usize,
    compare: impl Fn(&T, &T) -> Ordering + Copy,
) -> Result<()> {
    while items.len() > longest_run.max(SAMPLE_SIZE) {
        if is_in_order(watch, items, compare)? {
            return Ok(());
        }
        // A random sample leaves no order of the input that is slow.
        let random = RandomState::default();
        (0..SAMPLE_SIZE).for_each(|index| items.swap(index, random.hash_one(index) as usize % items.len()));
        items[..SAMPLE_SIZE].sort_unstable_by(compare);
        items.swap(0, SAMPLE_SIZE / 2);
        let Some((pivot, others)) = items.split_first_mut() else { break };
        let lesser = partition(watch, others, longest_run, |item| compare(item, pivot).is_lt())?;
        // A pivot with few items below it may have many equals, which are set aside so that each round makes progress.
        let equal = match lesser < others.len() / 8 {
            true => partition(watch, &mut others[lesser..], longest_run, |item| compare(item, pivot).is_eq())?,
            false => 0,
        };
        items.swap(0, lesser);
        let (left, rest) = items.split_at_mut(lesser);
        let right = &mut rest[1 + equal..];
        // Recursing into the shorter side bounds the depth.
        let shorter;
        (shorter, items) = if left.len() < right.len() { (left, right) } else { (right, left) };
        sort(watch, shorter, longest_run, compare)?;
    }
    watch.check()?;
    items.sort_unstable_by(compare);
    Ok(())
}

fn is_in_order<T>(watch: Watch, items: &[T], compare: impl Fn(&T, &T) -> Ordering) -> Result<bool> {
    for pair in watch.over(items.windows(2)) {
        let pair = pair?;
        if compare(&pair[0], &pair[1]).is_gt() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Moves the items that `go_first` to the front, and returns how many there are.
fn partition<T>(watch: Watch, items: &mut [T], run: usize, go_first: impl Fn(&T) -> bool) -> Result<usize> {
    let mut count = 0;
    for start in (0..items.len()).step_by(run) {
        watch.check()?;
        for index in start..items.len().min(start + run) {
            // An exchange that changes nothing is cheaper than a branch that goes either way at random.
            let goes_first = go_first(&items[index]);
            items.swap(count, index);
            count += usize::from(goes_first);
        }
    }
    Ok(count)
}

#[cfg(test)]
mod tests {
    use crate::OwnedEngine;
    use sgs_vm::Engine;
    use std::cell::Cell;

    const RUN: usize = 50;

    fn inputs() -> impl Iterator<Item = Vec<i64>> {
        let scattered = [1, 2, 3, 100, 1_000_003].map(|kinds| (0..5000).map(|index| index * 7919 % kinds).collect());
        scattered.into_iter().chain([(0..5000).collect(), (0..5000).rev().collect()])
    }

    #[test]
    fn any_order_is_sorted_in_few_comparisons() {
        // SAFETY: it is the test's only engine, and is declared before every handle.
        let vm = unsafe { OwnedEngine::new(Default::default()) }.unwrap();
        for mut items in inputs() {
            let (mut expected, comparisons) = (items.clone(), Cell::new(0));
            expected.sort();
            let compare = |left: &i64, right: &i64| {
                comparisons.set(comparisons.get() + 1);
                left.cmp(right)
            };
            super::sort(vm.watch(), &mut items, RUN, compare).unwrap();
            assert_eq!(items, expected);
            assert!(comparisons.get() < 30 * items.len());
        }
    }

    #[test]
    fn an_interrupt_ends_it_within_a_run_and_loses_nothing() {
        for (mut items, moment) in inputs().zip([1, 4000, 100, 9000, 30_000, 2500, 12_000]) {
            // SAFETY: it is the test's only engine, and is declared before every handle.
            let vm = unsafe { OwnedEngine::new(Default::default()) }.unwrap();
            let (mut expected, comparisons) = (items.clone(), Cell::new(0));
            let compare = |left: &i64, right: &i64| {
                if comparisons.replace(comparisons.get() + 1) == moment {
                    // SAFETY: the engine outlives the sort.
                    unsafe { Engine::interrupt(&*vm) };
                }
                left.cmp(right)
            };
            assert!(super::sort(vm.watch(), &mut items, RUN, compare).is_err());
            assert!(comparisons.get() < moment + 20 * RUN);
            items.sort();
            expected.sort();
            assert_eq!(items, expected);
        }
    }
}
