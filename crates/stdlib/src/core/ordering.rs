//! The sorting algorithm, for arrays and for `sgs_quicksort`.
//!
//! Programs can see where the original's unstable quicksort leaves equal items, so a sequence is partitioned as it is
//! there: in place, with the same comparisons. But that takes quadratic time on some inputs, such as many equal items.
//! So a range whose pivots keep being poor is merge sorted instead, and if any two of its items were equal, the
//! partitioning is replayed on their ranks, which calls nothing.
//!
//! Items move only by exchanges, so no comparison, however inconsistent, can lose one.

use sgs_vm::{Context, Failed, Result};
use std::cmp::Ordering;
use std::ops::{DerefMut, Range};

/// The longest range that is always partitioned. Even its worst case is short.
const MAX_ALWAYS_PARTITIONED: usize = 128;

/// The longest run that the original sorts by insertion. It partitions the whole array once, however short that is.
const MAX_INSERTED: usize = 4;

/// A pivot is poor if it splits off less than one item in this many.
const POOR_SPLIT: usize = 32;

/// How many poor pivots a range may descend from. In random data one in 16 is poor.
const MAX_POOR_PIVOTS: u32 = 6;

/// How many times its length the replay may scan a range. Ordinary data needs 30 for a million items, and only
/// patterns that defeat the choice of pivot need more. Their equal items then stay in the order that they are in.
const MAX_REPLAY_PASSES: usize = 256;

/// Something to sort, by positions.
pub trait Sequence {
    /// Compares two items. A failure ends the sort.
    fn compare(&mut self, left: usize, right: usize) -> Result<Ordering>;

    /// Exchanges two items.
    fn swap(&mut self, first: usize, second: usize);

    /// Fails if the sort must be given up. It is asked at least once for each pass over a long range.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// Whether the item at `position` is known to be greater than none from `start` on, which saves scanning them.
    fn is_least(&self, _position: usize, _start: usize) -> bool {
        false
    }
}

/// Sorts the first `count` items of `items`.
pub fn sort(vm: &Context, items: &mut impl Sequence, count: usize) -> Result<()> {
    if count < 2 {
        return Ok(());
    }
    let indices = |count| {
        let mut indices = vm.list();
        indices.extend(0..count).map(|()| indices)
    };
    partition_sort(items, 0..count, 0, &|items, range| sort_by_ranks(items, range, &indices).map(|()| true))
}

/// [`sort`] without an engine, for a comparison that never fails. Any working memory comes from the process's
/// allocator, and without it the sort only takes longer.
pub fn sort_without_engine(items: &mut impl Sequence, count: usize) {
    let indices = |count| {
        let mut indices = Vec::new();
        indices.try_reserve_exact(count as usize).map_err(|_| Failed)?;
        indices.extend(0..count);
        Ok(indices)
    };
    if count >= 2 {
        let _ = partition_sort(items, 0..count, 0, &|items, range| Ok(sort_by_ranks(items, range, &indices).is_ok()));
    }
}

/// Partitions `range`, which has at least two items, and sorts both sides. A long range that descends from too many
/// `poor_pivots` is offered to `rescue`, which says whether it has sorted it.
fn partition_sort<S: Sequence>(
    items: &mut S,
    mut range: Range<usize>,
    mut poor_pivots: u32,
    rescue: &impl Fn(&mut S, Range<usize>) -> Result<bool>,
) -> Result<()> {
    loop {
        if range.len() > MAX_ALWAYS_PARTITIONED {
            items.check()?;
            if poor_pivots > MAX_POOR_PIVOTS && rescue(items, range.clone())? {
                return Ok(());
            }
        }
        let pivot = partition(items, range.clone())?;
        let (left, right) = (range.start..pivot, pivot + 1..range.end);
        poor_pivots += u32::from(left.len().min(right.len()) < range.len() / POOR_SPLIT);
        // Recursing into the shorter side bounds the depth. Of two short runs the original takes the longer first.
        let both_short = left.len().max(right.len()) <= MAX_INSERTED;
        let right_first = if both_short { right.len() > left.len() } else { right.len() <= left.len() };
        let first;
        (first, range) = if right_first { (right, left) } else { (left, right) };
        if first.len() > MAX_INSERTED {
            partition_sort(items, first, poor_pivots, rescue)?;
        } else {
            insertion_sort(items, first)?;
        }
        if range.len() <= MAX_INSERTED {
            return insertion_sort(items, range);
        }
    }
}

/// Moves the items that are less than the middle one in front of it, and returns where it ends up.
fn partition(items: &mut impl Sequence, range: Range<usize>) -> Result<usize> {
    let (last, mut lesser) = (range.end - 1, range.start);
    items.swap(range.start.midpoint(last), last);
    if !items.is_least(last, range.start) {
        for index in range.start..last {
            // Exchanging an item with itself is cheaper than a branch that goes either way at random.
            let is_less = items.compare(last, index)?.is_gt();
            items.swap(index, std::hint::select_unpredictable(is_less, lesser, index));
            lesser += usize::from(is_less);
        }
    }
    items.swap(lesser, last);
    Ok(lesser)
}

fn insertion_sort(items: &mut impl Sequence, range: Range<usize>) -> Result<()> {
    for mut index in range.clone() {
        while index > range.start && items.compare(index - 1, index)?.is_gt() {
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
    if !is_greater(items[middle - 1], items[middle])? {
        return Ok(());
    }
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

/// Sorts `range` to the order that partitioning would give, with a bounded number of comparisons. `indices` allocates
/// a list of the numbers below its argument. A failure leaves the items in some order.
#[cold]
fn sort_by_ranks<Indices: DerefMut<Target = [u32]>>(
    items: &mut dyn Sequence,
    range: Range<usize>,
    indices: &dyn Fn(u32) -> Result<Indices>,
) -> Result<()> {
    let (start, count) = (range.start, range.len());
    let indices = |count: usize| indices(count.try_into().map_err(|_| Failed)?);
    let mut compare = |left: u32, right: u32| {
        items.check().and_then(|()| items.compare(start + left as usize, start + right as usize))
    };
    // Equal items that end up side by side cannot have got there without being compared.
    let (mut order, mut has_ties) = (indices(count)?, false);
    merge_sort(&mut order, &mut indices(count / 2)?, &mut |left, right| {
        let ordering = compare(left, right)?;
        has_ties |= ordering.is_eq();
        Ok(ordering.is_gt())
    })?;
    if has_ties {
        let (mut ranks, mut rank) = (indices(count)?, 0);
        for (position, &index) in order.iter().enumerate() {
            if position > 0 && compare(index, order[position - 1])?.is_gt() {
                rank = position as u32;
            }
            ranks[index as usize] = rank;
        }
        let budget = count.saturating_mul(MAX_REPLAY_PASSES);
        let mut replay = Replay { original: items, order: indices(count)?, ranks, budget };
        if partition_sort(&mut replay, 0..count, 0, &|_, _| Ok(false)).is_ok() {
            order = replay.order;
        }
    }
    for first in 0..count {
        let mut position = first;
        loop {
            items.check()?;
            let source = std::mem::replace(&mut order[position], position as u32) as usize;
            if source == first {
                break;
            }
            items.swap(start + position, start + source);
            position = source;
        }
    }
    Ok(())
}

/// Stands in for items whose order is known.
struct Replay<'a, Indices> {
    original: &'a dyn Sequence,
    order: Indices,
    /// For each item, the sorted position of the first that equals it.
    ranks: Indices,
    budget: usize,
}

impl<Indices: DerefMut<Target = [u32]>> Replay<'_, Indices> {
    fn rank(&self, position: usize) -> usize {
        self.ranks[self.order[position] as usize] as usize
    }
}

impl<Indices: DerefMut<Target = [u32]>> Sequence for Replay<'_, Indices> {
    fn compare(&mut self, left: usize, right: usize) -> Result<Ordering> {
        self.budget = self.budget.checked_sub(1).ok_or(Failed)?;
        Ok(self.rank(left).cmp(&self.rank(right)))
    }

    fn swap(&mut self, first: usize, second: usize) {
        self.order.swap(first, second);
    }

    fn check(&self) -> Result<()> {
        self.original.check()
    }

    fn is_least(&self, position: usize, start: usize) -> bool {
        self.rank(position) <= start
    }
}
