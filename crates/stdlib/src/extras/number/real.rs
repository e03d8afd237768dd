//! The `num_` functions. They follow IEEE 754 where the `math` library warns: the root of -1 is NaN.

use super::operand::{Number, each_of, item_number, operand};
use crate::extras::container::{Container, Reached};
use crate::math::round;
use sgs_vm::native::{Library, Rest};
use sgs_vm::{Context, Result, Value, native};
use std::cmp::Ordering;

/// A function of reals.
macro_rules! real {
    ($name:literal, |$($parameter:ident),+| $result:expr) => {
        native!($name, |vm: &Context| each_of(vm, |numbers| {
            let [$($parameter),+] = numbers.map(Number::real);
            Ok($result)
        }))
    };
}

/// A function that gives an int for an int, and a real for a real.
macro_rules! same_type {
    ($name:literal, $of_int:expr, $of_real:expr) => {
        native!($name, |vm: &Context| each_of(vm, |[number]| Ok(match number {
            Number::Int(int) => Number::Int($of_int(int)),
            Number::Real(real) => Number::Real($of_real(real)),
        })))
    };
}

pub(super) static LIBRARY: Library = Library {
    functions: &[
        native!("num_min", |vm: &Context, numbers: Rest| extreme(vm, numbers, Ordering::Less)),
        native!("num_max", |vm: &Context, numbers: Rest| extreme(vm, numbers, Ordering::Greater)),
        native!("num_clamp", |vm: &Context| each_of(vm, |[number, low, high]| clamp(vm, number, low, high))),
        real!("num_lerp", |from, to, share| lerp(from, to, share)),
        same_type!("num_abs", i64::wrapping_abs, f64::abs),
        same_type!("num_sign", i64::signum, sign),
        same_type!("num_floor", i64::from, f64::floor),
        same_type!("num_ceil", i64::from, f64::ceil),
        same_type!("num_round", i64::from, round),
        same_type!("num_trunc", i64::from, f64::trunc),
        real!("num_is_nan", |x| x.is_nan()),
        real!("num_is_inf", |x| x.is_infinite()),
        real!("num_is_finite", |x| x.is_finite()),
        real!("num_sqrt", |x| x.sqrt()),
        real!("num_cbrt", |x| x.cbrt()),
        real!("num_pow", |x, y| x.powf(y)),
        real!("num_hypot", |x, y| x.hypot(y)),
        real!("num_exp", |x| x.exp()),
        real!("num_log", |x| x.ln()),
        real!("num_log2", |x| x.log2()),
        real!("num_log10", |x| x.log10()),
        real!("num_sin", |x| x.sin()),
        real!("num_cos", |x| x.cos()),
        real!("num_tan", |x| x.tan()),
        real!("num_asin", |x| x.asin()),
        real!("num_acos", |x| x.acos()),
        real!("num_atan", |x| x.atan()),
        real!("num_atan2", |y, x| y.atan2(x)),
        real!("num_sinh", |x| x.sinh()),
        real!("num_cosh", |x| x.cosh()),
        real!("num_tanh", |x| x.tanh()),
        native!("num_factorial", |vm: &Context| each_of(vm, |[n]| factorial(vm, natural(vm, n)?))),
        native!("num_binomial", |vm: &Context| each_of(vm, |[n, k]| binomial(vm, natural(vm, n)?, natural(vm, k)?))),
    ],
    ..Library::EMPTY
};

/// The number among the arguments, and in their arrays at any depth, that is furthest on the `wanted` side.
fn extreme(vm: &Context, arguments: Rest, wanted: Ordering) -> Result<Value> {
    // Not an Option, whose unset half the optimiser compares early, which valgrind reports to a host.
    let (mut best, mut is_first) = (Number::Int(0), true);
    let mut consider = |number: Number| {
        if std::mem::take(&mut is_first) || number.is_nan() || number.compare(best) == Some(wanted) {
            best = number;
        }
    };
    for (index, argument) in arguments.items(vm).enumerate() {
        let argument = argument?;
        if argument.as_array().is_none() {
            consider(operand(vm, index, 0)?);
            continue;
        }
        for container in Reached::from_root(vm, &argument)?.iter() {
            let Container::Array(array) = container else { continue };
            for (item, value) in array.items().enumerate() {
                let value = value?;
                if value.as_array().is_none() {
                    consider(item_number(vm, value, index, item)?);
                }
            }
        }
    }
    if is_first { Err(vm.warn("expected at least one number")) } else { Ok(best.into()) }
}

fn clamp(vm: &Context, number: Number, low: Number, high: Number) -> Result<Number> {
    if low.compare(high).is_none_or(Ordering::is_gt) {
        return Err(vm.warn("the lower bound must not be above the upper one"));
    }
    Ok(match (number.compare(low), number.compare(high)) {
        (Some(Ordering::Less), _) => low,
        (_, Some(Ordering::Greater)) => high,
        _ => number,
    })
}

/// Exact at both ends, which the plain formula is not.
fn lerp(from: f64, to: f64, share: f64) -> f64 {
    if share == 1.0 { to } else { from + (to - from) * share }
}

fn sign(real: f64) -> f64 {
    if real == 0.0 { 0.0 } else { real.signum() }
}

fn natural(vm: &Context, number: Number) -> Result<i64> {
    match number {
        Number::Int(int) if int >= 0 => Ok(int),
        Number::Real(real) if real.fract() == 0.0 && (0.0..i64::MAX as f64).contains(&real) => Ok(real as i64),
        _ => Err(vm.warn("expected a whole number that is not negative")),
    }
}

fn factorial(vm: &Context, n: i64) -> Result<i64> {
    (1..=n).try_fold(1, i64::checked_mul).ok_or_else(|| vm.warn("the result does not fit in an int"))
}

/// Each partial product is a binomial too, and at least twice the one before, so the loop is short.
fn binomial(vm: &Context, n: i64, k: i64) -> Result<i64> {
    if k > n {
        return Ok(0);
    }
    let k = k.min(n - k);
    let next =
        |product: i64, step: i64| i64::try_from(i128::from(product) * i128::from(n - k + step) / i128::from(step));
    (1..=k).try_fold(1, next).map_err(|_| vm.warn("the result does not fit in an int"))
}
