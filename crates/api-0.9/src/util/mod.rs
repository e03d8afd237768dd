//! The helpers of `sgs_util.h`, which native modules and the original's tools use.

pub mod buffer;
pub mod helpers;
pub mod table;

pub use sgs_ffi::sort;
