//! Evenly spaced numbers, for `list_range` and the random generators' `range`.

use crate::extras::number::Number;
use sgs_vm::native::AllValid;
use sgs_vm::{Array, Context, Result, Value};

/// The share of a step by which a real may miss the end and still count as on it. It absorbs the rounding in
/// `0.3 / 0.1`, and is far above the error of any division whose result an array could hold.
const TOLERANCE: f64 = 1e-9;

/// Numbers from `start`, `step` apart. They are ints if all three arguments are.
pub struct Progression {
    start: Number,
    step: Number,
    /// How many there are.
    pub len: u64,
}

impl Progression {
    /// Reads `(end)`, `(start, end)` or `(start, end, step)`.
    pub fn new(
        vm: &Context,
        first: Number,
        second: Option<Number>,
        step: Option<Number>,
        closed: bool,
    ) -> Result<Self> {
        let (start, end) = second.map_or((Number::Int(0), first), |end| (first, end));
        let step = step.unwrap_or(Number::Int(1));
        if step.real() == 0.0 {
            return Err(vm.warn("the step cannot be 0"));
        }
        if let (Number::Int(from), Number::Int(to), Number::Int(by)) = (start, end, step) {
            let distance = (i128::from(to) - i128::from(from)) * i128::from(by.signum()) + i128::from(closed);
            let len = distance.max(0).unsigned_abs().div_ceil(by.unsigned_abs().into());
            return Ok(Self { start, step, len: u64::try_from(len).unwrap_or(u64::MAX) });
        }
        if ![start, end, step].iter().all(|number| number.real().is_finite()) {
            return Err(vm.warn("the bounds and the step must be finite"));
        }
        let steps = (end.real() - start.real()) / step.real();
        let steps = if steps >= 0.5 && (steps - steps.round()).abs() < TOLERANCE { steps.round() } else { steps };
        let len = if closed { steps.floor() + 1.0 } else { steps.ceil() };
        Ok(Self { start: Number::Real(start.real()), step, len: len as u64 })
    }

    /// The number at `index`, which is below `len`.
    pub fn at(&self, index: u64) -> Value {
        match (self.start, self.step) {
            (Number::Int(start), Number::Int(step)) => start.wrapping_add(step.wrapping_mul(index as i64)).into(),
            (start, step) => (start.real() + step.real() * index as f64).into(),
        }
    }
}

pub fn range(
    vm: &Context,
    first: Number,
    second: Option<Number>,
    step: Option<Number>,
    closed: Option<bool>,
    _: AllValid,
) -> Result<Array> {
    let numbers = Progression::new(vm, first, second, step, closed == Some(true))?;
    let len = usize::try_from(numbers.len).unwrap_or(usize::MAX);
    vm.array_of((0..len).map(|index| numbers.at(index as u64)))
}
