//! `SGS_CNTL_STATE`

use sgs_vm::{Engine, Extension};
use std::cell::Cell;

/// The original keeps private flags in this word. Here it is only stored, for hosts that save and restore it.
pub struct State(pub Cell<i32>);

impl Extension for State {
    fn new(_: &Engine) -> Self {
        Self(Cell::new(0))
    }
}
