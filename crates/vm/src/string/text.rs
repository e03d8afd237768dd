//! Building text out of pieces. Script text is bytes, not UTF-8, and building it can run out of memory, so `format!`
//! does not fit. A tuple of pieces does: `vm.warn(("file '", &name, "' has ", count, " lines"))`.

use crate::{Buffer, Failed, Result, Str};
use std::ffi::CStr;
use std::fmt::{self, Write};

/// Something that can be written as bytes.
pub trait Text {
    /// Appends it to `out`.
    fn write_to(&self, out: &mut Buffer) -> Result<()>;
}

impl Buffer {
    /// Appends `text`.
    #[inline]
    pub fn write(&mut self, text: impl Text) -> Result<()> {
        text.write_to(self)
    }
}

macro_rules! text {
    ($($($source:ty),+: |$text:ident| $bytes:expr;)*) => {$($(
        impl Text for $source {
            #[inline]
            fn write_to(&self, out: &mut Buffer) -> Result<()> {
                let $text = self;
                out.extend_from_slice($bytes)
            }
        }
    )+)*};
}

text! {
    [u8], Vec<u8>, Str, Buffer: |text| text;
    str, String, General: |text| text.as_bytes();
    CStr: |text| text.to_bytes();
    char: |text| text.encode_utf8(&mut [0; 4]).as_bytes();
    i32, u32, i64, u64, usize, isize: |number| itoa::Buffer::new().format(*number).as_bytes();
    f64: |number| General::new(*number).as_bytes();
    bool: |truth| if *truth { b"true" } else { b"false" };
}

impl<const N: usize> Text for [u8; N] {
    fn write_to(&self, out: &mut Buffer) -> Result<()> {
        out.extend_from_slice(self)
    }
}

impl<T: Text + ?Sized> Text for &T {
    #[inline]
    fn write_to(&self, out: &mut Buffer) -> Result<()> {
        (**self).write_to(out)
    }
}

impl Text for fmt::Arguments<'_> {
    fn write_to(&self, out: &mut Buffer) -> Result<()> {
        out.write_fmt(*self).map_err(|_| Failed)
    }
}

impl Write for Buffer {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.extend_from_slice(text.as_bytes()).map_err(|_| fmt::Error)
    }
}

macro_rules! tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        impl<$first: Text, $($rest: Text),*> Text for ($first, $($rest),*) {
            #[allow(non_snake_case, reason = "values are named after their types")]
            fn write_to(&self, out: &mut Buffer) -> Result<()> {
                let ($first, $($rest),*) = self;
                $first.write_to(out)?;
                $($rest.write_to(out)?;)*
                Ok(())
            }
        }
        tuples!($($rest)*);
    };
}
tuples!(A B C D E F G H I J);

/// A real as scripts print it, which is C's `%g`: six significant digits, without trailing zeros.
#[derive(Default)]
pub struct General {
    bytes: [u8; 24],
    len: usize,
}

impl General {
    /// Formats `number`.
    pub fn new(number: f64) -> Self {
        let mut text = Self::default();
        if number.is_sign_negative() {
            text.push(b"-");
        }
        let magnitude = number.abs();
        if !number.is_finite() {
            text.push(if number.is_nan() { b"nan" } else { b"inf" });
        } else if magnitude < 1e6 && f64::from(magnitude as u32) == magnitude {
            text.push(itoa::Buffer::new().format(magnitude as u32).as_bytes());
        } else {
            text.push_rounded(magnitude);
        }
        text
    }

    fn push_rounded(&mut self, magnitude: f64) {
        let (digits, exponent) = six_digits(magnitude);
        let mut written = itoa::Buffer::new();
        let digits = written.format(digits).as_bytes();
        let significant = digits.iter().rposition(|digit| *digit != b'0').map_or(1, |last| last + 1);
        if (-4..0).contains(&exponent) {
            self.push(&b"0.000"[..(1 - exponent) as usize]);
            return self.push(&digits[..significant]);
        }
        let plain = (0..6).contains(&exponent);
        let whole = if plain { exponent as usize + 1 } else { 1 };
        self.push(&digits[..whole]);
        if significant > whole {
            self.push(b".");
            self.push(&digits[whole..significant]);
        }
        if !plain {
            self.push(if exponent < 0 { b"e-" } else { b"e+" });
            self.push(if exponent.abs() < 10 { b"0" } else { b"" });
            self.push(itoa::Buffer::new().format(exponent.abs()).as_bytes());
        }
    }

    fn push(&mut self, bytes: &[u8]) {
        self.bytes[self.len..self.len + bytes.len()].copy_from_slice(bytes);
        self.len += bytes.len();
    }

    /// The text.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}

impl Write for General {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push(text.as_bytes());
        Ok(())
    }
}

/// The six leading digits of a positive, finite number, correctly rounded, and the power of ten of the first.
fn six_digits(magnitude: f64) -> (u32, i32) {
    // Scaling by an exact power of ten is off by less than 1e-9, so it rounds right unless it lands beside a tie.
    const SCALES: [f64; 10] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];
    // Scaling a subnormal number would set off a host's underflow trap.
    let scales = if magnitude.is_subnormal() { &[] } else { &SCALES[..] };
    for (scale, exponent) in scales.iter().zip((-4..=5).rev()) {
        let scaled = magnitude * scale;
        if scaled >= 100_000.0 {
            if scaled < 999_999.0 && (scaled - f64::from(scaled as u32) - 0.5).abs() > 1e-6 {
                return ((scaled + 0.5) as u32, exponent);
            }
            break;
        }
    }
    let mut exact = General::default();
    let _ = write!(exact, "{magnitude:.5e}");
    let (mantissa, exponent) = exact.as_bytes().split_at(8);
    let digits = mantissa.iter().filter(|byte| byte.is_ascii_digit());
    let digits = digits.fold(0, |number, digit| number * 10 + u32::from(digit - b'0'));
    (digits, str::from_utf8(exponent).ok().and_then(|text| text.parse().ok()).unwrap_or(0))
}

#[cfg(test)]
mod tests {
    use super::General;

    #[test]
    fn reals_print_as_the_c_library_prints_them() {
        let mut bits = 1_u64;
        let scattered = std::iter::repeat_with(|| {
            bits = bits.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            [f64::from_bits(bits), (bits >> 40) as f64 / 1000.0, (bits >> 44) as f64 / 16.0, 1.0 / (bits >> 50) as f64]
        });
        let edges = [0.0, -0.0, 999_999.5, 123_456.5, 0.0001, 0.000_099_999_96, 1e6, 1e100, f64::INFINITY];
        for number in scattered.take(20_000).flatten().chain(edges).filter(|number| !number.is_nan()) {
            let mut expected = [0_u8; 32];
            // SAFETY: the format takes one double, and the size is the buffer's.
            let size = unsafe { libc::snprintf(expected.as_mut_ptr().cast(), 32, c"%g".as_ptr(), number) };
            assert_eq!(General::new(number).as_bytes(), &expected[..size as usize], "{number:e}");
        }
    }
}
