//! The `math` library. Every function takes reals and gives a real, so each is a plain formula, and one macro makes both
//! the checked function and the interpreter's short cut from it. A formula gives None outside its domain.

use sgs_vm::float_environment::after_check;
use sgs_vm::native::{Library, Native};
use sgs_vm::{Context, Result, Value, native};
use std::f64::consts::{E, PI};

macro_rules! formula {
    ($name:literal, |$($parameter:ident),+| $result:expr) => {{
        #[inline(always)]
        fn formula($($parameter: f64),+) -> Option<f64> {
            $result.into()
        }
        fn checked(vm: &Context, $($parameter: f64),+) -> Result<f64> {
            formula($($parameter),+).ok_or_else(|| vm.warn("mathematical error"))
        }
        fn direct(_: &Context, _: &Value, arguments: &[Value]) -> Option<Value> {
            let [$($parameter),+] = arguments else { return None };
            formula($($parameter.as_number()?),+).map(Value::from)
        }
        native!($name, checked).with_direct(direct)
    }};
}

/// The functions.
pub const FUNCTIONS: &[Native] = &[
    formula!("abs", |x| x.abs()),
    formula!("floor", |x| x.floor()),
    formula!("ceil", |x| x.ceil()),
    formula!("round", |x| round(x)),
    formula!("pow", |base, exponent| power(base, exponent)),
    formula!("sqrt", |x| unless(x < 0.0, || after_check(x).sqrt())),
    formula!("log", |x, base| logarithm(x, base)),
    formula!("sin", |x| x.sin()),
    formula!("cos", |x| x.cos()),
    formula!("tan", |x| x.tan()),
    formula!("asin", |x| unless(x.abs() > 1.0, || x.asin())),
    formula!("acos", |x| unless(x.abs() > 1.0, || x.acos())),
    formula!("atan", |x| x.atan()),
    formula!("atan2", |y, x| y.atan2(x)),
    formula!("deg2rad", |x| x * PI / 180.0),
    formula!("rad2deg", |x| x * 180.0 / PI),
];

/// The functions of which the 0.9 manual says more than the original does.
pub(crate) static AS_OF_0_9: Library = Library {
    functions: &[
        formula!("log", |x, base| logarithm(x, base).map(|power| exact_if_whole(power, x, base))),
        // The signs of the zeros would otherwise choose among 0, π and -π.
        formula!("atan2", |y, x| if y == 0.0 && x == 0.0 { 0.0 } else { y.atan2(x) }),
    ],
    ..Library::EMPTY
};

/// The globals.
pub static LIBRARY: Library = Library { functions: FUNCTIONS, reals: &[("M_PI", PI), ("M_E", E)], ..Library::EMPTY };

/// Defines the globals.
pub fn load(vm: &Context) -> Result<()> {
    vm.load_library(&LIBRARY)
}

/// The test is for being outside the domain, so that a NaN passes through.
#[inline(always)]
fn unless(is_outside: bool, result: impl FnOnce() -> f64) -> Option<f64> {
    (!is_outside).then(result)
}

#[inline(always)]
fn power(base: f64, exponent: f64) -> Option<f64> {
    let is_complex = base < 0.0 && !(exponent.is_finite() && exponent.trunc() == exponent);
    unless(is_complex || (base == 0.0 && exponent < 0.0), || base.powf(exponent))
}

/// The closest whole number. Halves go up.
#[inline(always)]
pub(crate) fn round(x: f64) -> f64 {
    let rounded = (x + 0.5).floor();
    // The sum itself is rounded up for 0.49999999999999994, and for odd numbers past 2^52.
    if rounded - 0.5 > x { rounded - 1.0 } else { rounded }
}

#[inline(always)]
fn logarithm(x: f64, base: f64) -> Option<f64> {
    unless(x <= 0.0 || base <= 0.0 || base == 1.0, || x.ln() / base.ln())
}

/// Corrects `power`, the computed logarithm of `x`, if the true one is a whole number. A quotient of two rounded
/// logarithms can just miss it, as for 1000 and the base 10.
#[inline(always)]
fn exact_if_whole(power: f64, x: f64, base: f64) -> f64 {
    const TOLERANCE: f64 = 1e-12;
    let whole = round(power);
    if whole != power && (whole - power).abs() < TOLERANCE && base.powf(whole) == x { whole } else { power }
}
