//! `sgs_quicksort`: the algorithm that sorts a script's arrays, applied to items whose size is known only at run time.
//!
//! It only ever swaps items by checked index, so any comparator is safe.

use sgs_stdlib::core::ordering::{Sequence, sort_without_engine};
use sgs_vm::Result;
use std::cmp::Ordering;
use std::ffi::{c_int, c_void};

use crate::guard;

/// Sorts `length` items of `size` bytes in place, in O(n log n) comparisons. Equal items may change order, in the same
/// way as in a script's array. `compare` gets two items and `userdata`, and returns a negative number if the first
/// belongs before the second, and a positive one if it belongs after. It is enough to report one of the two.
#[expect(clippy::missing_safety_doc, reason = "the comment is the header's, and the libraries state the one contract")]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_quicksort(
    array: *mut c_void,
    length: usize,
    size: usize,
    compare: Option<unsafe extern "C" fn(*const c_void, *const c_void, *mut c_void) -> c_int>,
    userdata: *mut c_void,
) {
    guard(|| {
        if let Some(compare) = compare.filter(|_| !array.is_null()) {
            let mut items = Items { start: array.cast(), length, size, compare, userdata, reports_greater: false };
            sort_without_engine(&mut items, length);
        }
    })
}

struct Items {
    start: *mut u8,
    length: usize,
    size: usize,
    compare: unsafe extern "C" fn(*const c_void, *const c_void, *mut c_void) -> c_int,
    userdata: *mut c_void,
    /// Whether the comparator has returned a positive number. Until then, its 0 may only mean "not less".
    reports_greater: bool,
}

impl Items {
    fn item(&self, index: usize) -> *mut u8 {
        assert!(index < self.length);
        self.start.wrapping_add(index * self.size)
    }

    fn ask(&mut self, left: usize, right: usize) -> Ordering {
        // SAFETY: the host's comparator gets two of the host's items.
        let verdict = unsafe { (self.compare)(self.item(left).cast(), self.item(right).cast(), self.userdata) };
        self.reports_greater |= verdict > 0;
        verdict.cmp(&0)
    }
}

impl Sequence for Items {
    fn compare(&mut self, left: usize, right: usize) -> Result<Ordering> {
        Ok(match self.ask(left, right) {
            Ordering::Equal if !self.reports_greater => self.ask(right, left).reverse(),
            ordering => ordering,
        })
    }

    fn swap(&mut self, first: usize, second: usize) {
        if first != second {
            // SAFETY: these are two different items of the host's array.
            unsafe { std::ptr::swap_nonoverlapping(self.item(first), self.item(second), self.size) };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sorts `values` by `verdict`, and returns how often that was asked.
    fn sort(values: &mut [i32], verdict: fn(i32, i32) -> c_int) -> usize {
        type Counted = (fn(i32, i32) -> c_int, usize);
        unsafe extern "C" fn compare(left: *const c_void, right: *const c_void, counted: *mut c_void) -> c_int {
            // SAFETY: `sort` passes a slice of `i32` and its own `Counted`.
            let (left, right, (verdict, calls)) =
                unsafe { (*left.cast(), *right.cast(), &mut *counted.cast::<Counted>()) };
            *calls += 1;
            verdict(left, right)
        }
        let mut counted: Counted = (verdict, 0);
        // SAFETY: the length and the size are those of the slice.
        unsafe { sgs_quicksort(values.as_mut_ptr().cast(), values.len(), 4, Some(compare), (&raw mut counted).cast()) };
        counted.1
    }

    #[test]
    fn every_style_of_comparator_sorts_and_an_inconsistent_one_loses_nothing() {
        let styles: [fn(i32, i32) -> c_int; 3] = [|a, b| a - b, |a, b| (a > b).into(), |a, b| -c_int::from(a < b)];
        for (length, modulus) in [(1, 1), (13, 7), (200, 199), (5000, 2), (5000, 4999)] {
            for style in styles {
                let mut values: Vec<i32> = (0..length).map(|index| index * 7919 % modulus).collect();
                let mut expected = values.clone();
                expected.sort_unstable();
                sort(&mut values, |_, _| 1);
                sort(&mut values, |_, _| -1);
                assert!(sort(&mut values, style) <= 60 * values.len(), "{length} items of {modulus} kinds");
                assert_eq!(values, expected);
            }
        }
    }
}
