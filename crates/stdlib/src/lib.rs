//! The SGScript standard library.
