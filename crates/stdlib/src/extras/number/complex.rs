//! The `complex_` functions. A complex number is a plain dict `{re, im}`, so it prints, copies and pickles like any.

use super::operand::Number;
use crate::extras::container::record;
use sgs_vm::native::{Library, Parse, Returns};
use sgs_vm::{Context, Result, Table, Value, native};

pub(super) static LIBRARY: Library = Library {
    functions: &[
        native!("complex_add", |_: &Context, a: Complex, b: Complex| Complex(a.0 + b.0, a.1 + b.1)),
        native!("complex_sub", |_: &Context, a: Complex, b: Complex| Complex(a.0 - b.0, a.1 - b.1)),
        native!("complex_mul", |_: &Context, a: Complex, b: Complex| a.times(b)),
        native!("complex_div", divide),
        native!("complex_conj", |_: &Context, z: Complex| Complex(z.0, 0.0 - z.1)),
        native!("complex_sin", |_: &Context, z: Complex| Complex(z.0.sin() * z.1.cosh(), z.0.cos() * z.1.sinh())),
        native!("complex_cos", |_: &Context, z: Complex| Complex(z.0.cos() * z.1.cosh(), 0.0 - z.0.sin() * z.1.sinh())),
        native!("complex_tan", |_: &Context, z: Complex| z.tangent()),
        native!("complex_cot", |vm: &Context, z: Complex| divide(vm, Complex(1.0, 0.0), z.tangent())),
        native!("complex_to_polar", to_polar),
        native!("complex_from_polar", |_: &Context, Polar(r, theta)| Complex(r * theta.cos(), r * theta.sin())),
    ],
    ..Library::EMPTY
};

/// The real and the imaginary part.
#[derive(Clone, Copy)]
struct Complex(f64, f64);

/// The modulus and the angle.
struct Polar(f64, f64);

fn fields(vm: &Context, value: &Value, first: &str, second: &str) -> Option<(f64, f64)> {
    let field = |name| Some(Number::parse(vm, value.as_table()?.get_named(name)?)?.real());
    field(first).zip(field(second))
}

impl Parse for Complex {
    const EXPECTED: &'static str = "number / {re, im}";

    fn parse(vm: &Context, value: Value) -> Option<Self> {
        let (re, im) = fields(vm, &value, "re", "im").or_else(|| Some((Number::parse(vm, value)?.real(), 0.0)))?;
        Some(Self(re, im))
    }
}

impl Parse for Polar {
    const EXPECTED: &'static str = "{r, theta}";

    fn parse(vm: &Context, value: Value) -> Option<Self> {
        fields(vm, &value, "r", "theta").map(|(r, theta)| Self(r, theta))
    }
}

impl Returns for Complex {
    fn push_results(self, vm: &Context) -> Result<usize> {
        record(vm, [("re", self.0.into()), ("im", self.1.into())]).push_results(vm)
    }
}

impl Complex {
    fn times(self, other: Self) -> Self {
        Self(self.0 * other.0 - self.1 * other.1, self.0 * other.1 + self.1 * other.0)
    }

    /// By Smith's method, which does not square the divisor and so does not overflow early.
    fn over(self, divisor: Self) -> Self {
        let (Self(a, b), Self(c, d)) = (self, divisor);
        if c.abs() >= d.abs() {
            let (ratio, scale) = (d / c, c + d * (d / c));
            Self((a + b * ratio) / scale, (b - a * ratio) / scale)
        } else {
            let (ratio, scale) = (c / d, c * (c / d) + d);
            Self((a * ratio + b) / scale, (b * ratio - a) / scale)
        }
    }

    /// By the addition formula, whose terms stay finite far from the real axis, where sine and cosine do not.
    fn tangent(self) -> Self {
        let (tan, tanh) = (self.0.tan(), self.1.tanh());
        Self(tan, tanh).over(Self(1.0, -tan * tanh))
    }
}

fn divide(vm: &Context, dividend: Complex, divisor: Complex) -> Result<Complex> {
    if divisor.0 == 0.0 && divisor.1 == 0.0 {
        return Err(vm.warn("division by 0"));
    }
    Ok(dividend.over(divisor))
}

fn to_polar(vm: &Context, Complex(re, im): Complex) -> Result<Table> {
    record(vm, [("r", re.hypot(im).into()), ("theta", im.atan2(re).into())])
}
