//! Format specifiers such as `f8.2rp_`: a type, a width, a precision, the side to pad and the byte to pad with.

use sgs_compiler::number::count_leading;
use sgs_vm::watch::PIECE_SIZE;
use sgs_vm::{Buffer, Context, Result, Value};

/// What is written in place of a value that cannot be.
pub(super) const ERROR_MARK: &str = "#error#";

/// The precision of a real whose specifier has none.
const DEFAULT_PRECISION: usize = 6;

/// No real has a digit other than 0 past this many, in any notation. Rust's formatting refuses very large precisions.
const EXACT_DIGITS: usize = 1_100;

/// How to write one value.
#[derive(Clone, Copy)]
pub struct Specifier {
    letter: u8,
    width: usize,
    precision: Option<usize>,
    pads_right: bool,
    padding: u8,
}

fn accept(text: &mut &[u8], byte: u8) -> bool {
    text.first() == Some(&byte) && text.split_off_first().is_some()
}

/// Takes the digits off the front of `text`. A number that is too large counts as the largest.
#[inline]
pub(crate) fn take_number(text: &mut &[u8]) -> usize {
    let mut number = 0_usize;
    if text.starts_with(b"0") {
        *text = &text[count_leading(text, |byte| byte == b'0')..];
    }
    while let [digit @ b'0'..=b'9', rest @ ..] = *text {
        let Some(more) = number.checked_mul(10).and_then(|tens| tens.checked_add((digit - b'0').into())) else {
            *text = &text[count_leading(text, |byte| byte.is_ascii_digit())..];
            return usize::MAX;
        };
        (number, *text) = (more, rest);
    }
    number
}

impl Specifier {
    /// Takes a specifier and its closing brace off the front of `text`. None if it is malformed.
    pub fn take(text: &mut &[u8]) -> Option<Self> {
        let letter = *text.split_off_first().filter(|letter| b"bodxXfgGeEsc".contains(letter))?;
        let width = take_number(text);
        let precision = accept(text, b'.').then(|| take_number(text));
        let pads_right = accept(text, b'r');
        let padding = if accept(text, b'p') { *text.split_off_first()? } else { b' ' };
        accept(text, b'}').then_some(Self { letter, width, precision, pads_right, padding })
    }

    /// Appends `value`. If it is missing or does not convert, appends `#error#` instead and returns false.
    pub fn write(self, vm: &Context, out: &mut Buffer, value: Option<&Value>) -> Result<bool> {
        let start = out.len();
        let Some(written) = value.and_then(|value| self.write_unpadded(vm, out, value)) else {
            return out.write(ERROR_MARK).map(|()| false);
        };
        written?;
        let missing = self.width.saturating_sub(out.len() - start);
        fill(out, missing, self.padding)?;
        if !self.pads_right {
            out[start..].rotate_right(missing);
        }
        Ok(true)
    }

    fn write_unpadded(self, vm: &Context, out: &mut Buffer, value: &Value) -> Option<Result<()>> {
        let mut write_cut = |text: &[u8]| out.write(&text[..text.len().min(self.precision.unwrap_or(usize::MAX))]);
        Some(match self.letter {
            b's' => write_cut(&vm.parse_string(value)?),
            b'c' => vm.to_string(value).and_then(|text| write_cut(&text)),
            b'd' => out.write(vm.parse_int(value)?),
            b'b' => out.write(format_args!("{:b}", vm.parse_int(value)?)),
            b'o' => out.write(format_args!("{:o}", vm.parse_int(value)?)),
            b'x' => out.write(format_args!("{:x}", vm.parse_int(value)?)),
            b'X' => out.write(format_args!("{:X}", vm.parse_int(value)?)),
            letter => write_real(out, vm.parse_real(value)?, letter, self.precision.unwrap_or(DEFAULT_PRECISION)),
        })
    }
}

/// Appends `count` times `byte`.
pub(crate) fn fill(out: &mut Buffer, count: usize, byte: u8) -> Result<()> {
    out.reserve(count)?;
    let end = out.len() + count;
    while out.len() < end {
        out.watch().check()?;
        out.resize(end.min(out.len() + PIECE_SIZE), byte)?;
    }
    Ok(())
}

/// Appends `real` as `printf` would for the conversion `letter`, one of `fFeEgG`, but whatever the locale.
pub fn write_real(out: &mut Buffer, real: f64, letter: u8, precision: usize) -> Result<()> {
    let start = out.len();
    out.write(if real.is_sign_negative() { "-" } else { "" })?;
    let magnitude = real.abs();
    match letter.to_ascii_lowercase() {
        _ if real.is_nan() => out.write("nan"),
        _ if real.is_infinite() => out.write("inf"),
        b'f' => write_fixed(out, magnitude, precision),
        b'e' => write_mantissa(out, magnitude, precision).and_then(|exponent| write_exponent(out, exponent)),
        // This is how scripts print a real, for which the engine has a faster way.
        _ if precision == DEFAULT_PRECISION => out.write(magnitude),
        _ => write_general(out, magnitude, precision.clamp(1, EXACT_DIGITS)),
    }?;
    if letter.is_ascii_uppercase() {
        out[start..].make_ascii_uppercase();
    }
    Ok(())
}

fn write_fixed(out: &mut Buffer, magnitude: f64, decimals: usize) -> Result<()> {
    out.write(format_args!("{magnitude:.*}", decimals.min(EXACT_DIGITS)))?;
    fill(out, decimals.saturating_sub(EXACT_DIGITS), b'0')
}

/// Appends the part of the scientific notation before the `e`, and returns the exponent.
fn write_mantissa(out: &mut Buffer, magnitude: f64, decimals: usize) -> Result<i32> {
    out.write(format_args!("{magnitude:.*e}", decimals.min(EXACT_DIGITS)))?;
    let mark = memchr::memrchr(b'e', out).expect("the notation has an exponent");
    let exponent = str::from_utf8(&out[mark + 1..]).ok().and_then(|text| text.parse().ok()).unwrap_or(0);
    out.truncate(mark);
    fill(out, decimals.saturating_sub(EXACT_DIGITS), b'0').map(|()| exponent)
}

fn write_exponent(out: &mut Buffer, exponent: i32) -> Result<()> {
    out.write(format_args!("e{exponent:+03}"))
}

fn write_general(out: &mut Buffer, magnitude: f64, digits: usize) -> Result<()> {
    let start = out.len();
    let exponent = write_mantissa(out, magnitude, digits - 1)?;
    let is_fixed = (-4..digits as i32).contains(&exponent);
    if is_fixed {
        out.truncate(start);
        write_fixed(out, magnitude, (digits as i32 - 1 - exponent) as usize)?;
    }
    if out[start..].contains(&b'.') {
        while out.last() == Some(&b'0') {
            out.pop();
        }
        out.truncate(out.len() - usize::from(out.last() == Some(&b'.')));
    }
    if is_fixed { Ok(()) } else { write_exponent(out, exponent) }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::write_real;
    use crate::OwnedEngine;

    #[test]
    fn reals_are_written_as_the_c_library_writes_them() {
        // SAFETY: each test keeps an engine's values to that engine, and drops them first.
        let vm = unsafe { OwnedEngine::new(Default::default()) }.unwrap();
        let mut bits = 1_u64;
        let scattered = std::iter::repeat_with(|| {
            bits = bits.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            [f64::from_bits(bits), (bits >> 40) as f64 / 1000.0, (bits >> 54) as f64 / 8.0]
        });
        let edges = [0.0, -0.0, 0.5, 2.5, 99_999.5, 0.0001, 0.000_099_999_96, 100.0, 5e-324, f64::MAX, f64::INFINITY];
        for real in scattered.take(100).flatten().chain(edges) {
            for (letter, precision) in b"feEgG".iter().flat_map(|letter| [0, 1, 2, 6, 17, 1200].map(|n| (*letter, n))) {
                let (mut expected, format) = ([0_u8; 2000], [b'%', b'.', b'*', letter, 0]);
                // SAFETY: the format takes an int and a double, and the size is the buffer's.
                let size = unsafe {
                    libc::snprintf(expected.as_mut_ptr().cast(), 2000, format.as_ptr().cast(), precision, real)
                };
                let mut written = vm.buffer();
                write_real(&mut written, real, letter, precision as usize).unwrap();
                assert_eq!(written[..], expected[..size as usize], "{real:e} as {} to {precision}", char::from(letter));
            }
        }
    }
}
