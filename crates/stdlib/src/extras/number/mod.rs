//! `std/number`: real, 32-bit and complex arithmetic. The real and 32-bit functions also take arrays, item by item.

mod complex;
mod int32;
mod operand;
mod real;

pub(super) use operand::Number;

use sgs_vm::native::Library;
use sgs_vm::{Context, Result};
use std::f64::consts;

/// (1 + √5) / 2
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

static CONSTANTS: Library = Library {
    reals: &[
        ("M_PI", consts::PI),
        ("M_E", consts::E),
        ("M_TAU", consts::TAU),
        ("M_SQRT2", consts::SQRT_2),
        ("M_PHI", GOLDEN_RATIO),
        ("M_NAN", f64::NAN),
        ("M_INF", f64::INFINITY),
    ],
    ..Library::EMPTY
};

pub(super) fn load(vm: &Context) -> Result<()> {
    [&CONSTANTS, &real::LIBRARY, &int32::LIBRARY, &complex::LIBRARY].iter().try_for_each(|part| vm.load_library(part))
}
