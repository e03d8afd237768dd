//! The functions of `sgs_util.h`: helpers that the original used inside, and that hosts came to use too. Here the
//! engine has structures of its own, and these exist only for hosts.

pub mod buffer;
pub mod debug;
pub(crate) mod dict_view;
pub mod table;
pub mod table_statistics;
mod table_storage;
pub mod text;

pub use sgs_ffi::sort;
