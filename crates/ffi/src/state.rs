//! `SGS_CNTL_STATE`

use sgs_vm::{Engine, Extension};
use std::cell::Cell;

/// The original keeps private flags in this word. Here it is stored for hosts that save and restore it, and the 0.9
/// library keeps the public bit `SGS_HAS_ERRORS` up to date.
pub struct State(pub Cell<i32>);

impl Extension for State {
    fn new(_: &Engine) -> Self {
        Self(Cell::new(0))
    }
}
