//! `sgs_quicksort`: an introsort of items whose size is known only at run time.
//!
//! The standard library's sorts need a type, and may panic if the order is inconsistent. This one only ever swaps
//! items by checked index, so any comparator is safe, and it takes no memory.

use std::ffi::{c_int, c_void};
use std::ops::Range;

use crate::guard;

/// Runs this short are sorted by insertion, which is faster there.
const INSERTION_LENGTH: usize = 12;

/// Sorts `length` items of `size` bytes in place, in O(n log n) comparisons. Equal items may change order.
/// `compare` gets two items and `userdata`, and returns a negative number if the first belongs before the second.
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
        if let Some(compare) = compare.filter(|_| !array.is_null() && length > 1) {
            Items { start: array.cast(), length, size, compare, userdata }.sort(0..length, 2 * length.ilog2());
        }
    })
}

struct Items {
    start: *mut u8,
    length: usize,
    size: usize,
    compare: unsafe extern "C" fn(*const c_void, *const c_void, *mut c_void) -> c_int,
    userdata: *mut c_void,
}

impl Items {
    fn item(&self, index: usize) -> *mut u8 {
        assert!(index < self.length);
        self.start.wrapping_add(index * self.size)
    }

    fn is_less(&self, left: usize, right: usize) -> bool {
        // SAFETY: the host's comparator gets two of the host's items.
        unsafe { (self.compare)(self.item(left).cast(), self.item(right).cast(), self.userdata) < 0 }
    }

    fn swap(&self, left: usize, right: usize) {
        if left != right {
            // SAFETY: these are two different items of the host's array.
            unsafe { std::ptr::swap_nonoverlapping(self.item(left), self.item(right), self.size) };
        }
    }

    /// Recurses at most `splits` deep, and then turns to a heap.
    fn sort(&self, range: Range<usize>, splits: u32) {
        if range.len() <= INSERTION_LENGTH {
            self.insertion_sort(range);
        } else if splits == 0 {
            self.heap_sort(range);
        } else {
            let pivot = self.partition(range.clone());
            self.sort(range.start..pivot, splits - 1);
            self.sort(pivot + 1..range.end, splits - 1);
        }
    }

    fn insertion_sort(&self, range: Range<usize>) {
        for mut index in range.clone() {
            while index > range.start && self.is_less(index, index - 1) {
                self.swap(index, index - 1);
                index -= 1;
            }
        }
    }

    /// Moves the median of the three middle items to its final place, and returns that place.
    fn partition(&self, range: Range<usize>) -> usize {
        let (pivot, middle) = (range.start, range.start + range.len() / 2);
        self.insertion_sort(middle - 1..middle + 2);
        self.swap(pivot, middle);
        let (mut low, mut high) = (pivot + 1, range.end - 1);
        loop {
            while low <= high && self.is_less(low, pivot) {
                low += 1;
            }
            while low <= high && self.is_less(pivot, high) {
                high -= 1;
            }
            if low >= high {
                self.swap(pivot, high);
                return high;
            }
            self.swap(low, high);
            (low, high) = (low + 1, high - 1);
        }
    }

    fn heap_sort(&self, range: Range<usize>) {
        let base = range.start;
        let sift_down = |mut parent: usize, length: usize| {
            while 2 * parent + 1 < length {
                let left = 2 * parent + 1;
                let child = left + usize::from(left + 1 < length && self.is_less(base + left, base + left + 1));
                if !self.is_less(base + parent, base + child) {
                    break;
                }
                self.swap(base + parent, base + child);
                parent = child;
            }
        };
        (0..range.len() / 2).rev().for_each(|parent| sift_down(parent, range.len()));
        for last in (1..range.len()).rev() {
            self.swap(base, base + last);
            sift_down(0, last);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    unsafe extern "C" fn ascending(left: *const c_void, right: *const c_void, _: *mut c_void) -> c_int {
        // SAFETY: the tests sort `i32`s.
        unsafe { *left.cast::<i32>() - *right.cast::<i32>() }
    }

    unsafe extern "C" fn always_less(_: *const c_void, _: *const c_void, _: *mut c_void) -> c_int {
        -1
    }

    #[test]
    fn every_depth_sorts_and_an_inconsistent_order_loses_nothing() {
        for (length, modulus, splits) in [(13, 7, 9), (200, 2, 20), (200, 199, 20), (200, 199, 2), (201, 50, 0)] {
            let mut values: Vec<i32> = (0..length).map(|index| index * 7919 % modulus).collect();
            let mut expected = values.clone();
            expected.sort_unstable();
            for compare in [always_less, ascending] {
                let (start, length) = (values.as_mut_ptr().cast(), values.len());
                Items { start, length, size: 4, compare, userdata: std::ptr::null_mut() }.sort(0..length, splits);
            }
            assert_eq!(values, expected);
        }
    }
}
