//! Numbers that remember whether they are ints, and applying a function to numbers or arrays of them.

use sgs_vm::native::Parse;
use sgs_vm::{Array, Context, Result, Value, View, parse_number};
use std::cmp::Ordering;

/// An int or a real. As an argument it also takes a bool and a numeric string, as arithmetic does.
#[derive(Clone, Copy)]
pub enum Number {
    /// An int.
    Int(i64),
    /// A real.
    Real(f64),
}

impl Number {
    /// The number in `value`, without conversion.
    pub fn of(value: &Value) -> Option<Self> {
        value.as_int().map(Self::Int).or(value.as_real().map(Self::Real))
    }

    /// It as a real.
    pub fn real(self) -> f64 {
        match self {
            Self::Int(int) => int as f64,
            Self::Real(real) => real,
        }
    }

    /// Whether it is NaN.
    pub fn is_nan(self) -> bool {
        self.real().is_nan()
    }

    /// Compares exactly, even an int that no real can hold. None if either is NaN.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        let whole = |number| match number {
            Self::Int(int) => i128::from(int),
            Self::Real(real) => real as i128,
        };
        Some(self.real().partial_cmp(&other.real())?.then_with(|| whole(self).cmp(&whole(other))))
    }
}

impl Parse for Number {
    const EXPECTED: &'static str = "number";

    fn parse(_: &Context, value: Value) -> Option<Self> {
        match value.view() {
            View::Bool(truth) => Some(Self::Int(truth.into())),
            View::String(text) => Self::of(&parse_number(text)?),
            _ => Self::of(&value),
        }
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Self {
        match number {
            Number::Int(int) => int.into(),
            Number::Real(real) => real.into(),
        }
    }
}

/// `value`, which is item `item` of the argument at `index`, as a number.
pub fn item_number(vm: &Context, value: Value, index: usize, item: usize) -> Result<Number> {
    let given = value.type_of().name();
    let refuse = || vm.warn(("argument ", index + 1, ", item ", item, " - expected number, got ", given));
    Number::parse(vm, value).ok_or_else(refuse)
}

/// The size of the arrays among the first `count` arguments, or None if there are only numbers.
pub fn common_size(vm: &Context, count: usize) -> Result<Option<usize>> {
    let mut sizes = (0..count).filter_map(|index| Some(vm.stack_item(index)?.as_array()?.len()));
    let Some(size) = sizes.next() else { return Ok(None) };
    match sizes.find(|other| *other != size) {
        Some(other) => Err(vm.warn(("the arrays differ in size: ", size, " and ", other))),
        None => Ok(Some(size)),
    }
}

/// The argument at `index` if it is a number, or its item `item` if it is an array.
pub fn operand(vm: &Context, index: usize, item: usize) -> Result<Number> {
    let argument = vm.stack_item(index).unwrap_or_default();
    match argument.as_array() {
        Some(array) => item_number(vm, array.get(item).unwrap_or_default(), index, item),
        None => Number::parse(vm, argument).ok_or_else(|| vm.argument_error(index, false, "number / array")),
    }
}

/// An array of what `result` gives for each index below `size`, or without a size, its one result.
pub fn collect(vm: &Context, size: Option<usize>, result: impl Fn(usize) -> Result<Value>) -> Result<Value> {
    let Some(size) = size else { return result(0) };
    let results = Array::with_capacity(vm.engine(), size)?;
    vm.watch().over(0..size).try_for_each(|item| results.push(result(item?)?))?;
    Ok(results.into())
}

/// Applies `function` to the first `N` arguments. If any are arrays it does so for each of their items, repeating the
/// arguments that are numbers, and gives an array.
pub fn each_of<const N: usize, T: Into<Value>>(
    vm: &Context,
    function: impl Fn([Number; N]) -> Result<T>,
) -> Result<Value> {
    // One copy of the loop serves all functions with as many arguments, which keeps the library small.
    fn apply<const N: usize>(vm: &Context, function: &dyn Fn([Number; N]) -> Result<Value>) -> Result<Value> {
        collect(vm, common_size(vm, N)?, |item| {
            let mut numbers = [Number::Int(0); N];
            for (index, number) in numbers.iter_mut().enumerate() {
                *number = operand(vm, index, item)?;
            }
            function(numbers)
        })
    }
    apply(vm, &|numbers| function(numbers).map(Into::into))
}
