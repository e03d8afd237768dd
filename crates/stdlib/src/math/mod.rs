//! The `math` library. Every function takes reals and gives a real, so each is a plain formula, and one macro makes both
//! the checked function and the interpreter's short cut from it. A formula gives None outside its domain.

use sgs_vm::float_environment::after_check;
use sgs_vm::native::{Library, Native};
use sgs_vm::{Context, Result, Value, native, real_to_int};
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
    formula!("round", |x| (x + 0.5).floor()),
    formula!("pow", |base, exponent| power(base, exponent)),
    formula!("sqrt", |x| unless(x < 0.0, || after_check(x).sqrt())),
    formula!("log", |x, base| unless(x <= 0.0 || base <= 0.0 || base == 1.0, || x.ln() / base.ln())),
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
    let is_complex = base < 0.0 && real_to_int(exponent) as f64 != exponent;
    unless(is_complex || (base == 0.0 && exponent < 0.0), || base.powf(exponent))
}
