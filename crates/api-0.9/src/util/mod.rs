//! The helpers of `sgs_util.h`, which native modules and the original's tools use.

pub mod buffer;
pub mod helpers;
/// `sgs_quicksort` is the same in both libraries.
#[path = "../../../../src/util/sort.rs"]
pub mod sort;
pub mod table;
