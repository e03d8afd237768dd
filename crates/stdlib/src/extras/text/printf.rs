//! Formatting in the manner of C's `printf`, with the same result on every platform and in every locale.

use super::numbers::write_reversed;
use crate::fmt::specifier::{fill, take_number, write_real};
use sgs_vm::native::Parse;
use sgs_vm::{Buffer, Context, Result, Str, Value};

/// The precision of a real whose item has none.
const DEFAULT_PRECISION: usize = 6;

/// What stands between a `%` and its letter.
#[derive(Default)]
struct Layout {
    pads_right: bool,
    pads_with_zeros: bool,
    shows_base: bool,
    /// What goes before a number that is not negative.
    plus: &'static str,
    width: usize,
    precision: Option<usize>,
}

/// What is left of the format, and the stack index of the next value.
struct Input<'a> {
    vm: &'a Context,
    format: &'a [u8],
    next: usize,
}

impl Input<'_> {
    fn value<T: Parse>(&mut self) -> Result<T> {
        self.next += 1;
        self.vm.argument(self.next - 1)
    }

    fn accept(&mut self, letters: &[u8]) -> Option<u8> {
        self.format.first().filter(|byte| letters.contains(byte))?;
        self.format.split_off_first().copied()
    }

    /// Digits, or `*` for the next value.
    fn number(&mut self) -> Result<i64> {
        if self.accept(b"*").is_some() {
            return self.value();
        }
        Ok(take_number(&mut self.format).try_into().unwrap_or(i64::MAX))
    }

    fn layout(&mut self) -> Result<Layout> {
        let mut layout = Layout::default();
        while let Some(flag) = self.accept(b"-0#+ ") {
            self.vm.watch().check()?;
            match flag {
                b'-' => layout.pads_right = true,
                b'0' => layout.pads_with_zeros = true,
                b'#' => layout.shows_base = true,
                b'+' => layout.plus = "+",
                _ if layout.plus.is_empty() => layout.plus = " ",
                _ => {}
            }
        }
        let size = |number: i64| number.unsigned_abs().try_into().unwrap_or(usize::MAX);
        let width = self.number()?;
        layout.pads_right |= width < 0;
        layout.width = size(width);
        if self.accept(b".").is_some() {
            layout.precision = Some(self.number()?).filter(|precision| *precision >= 0).map(size);
        }
        // Formats that were written for C name a size, which means nothing here.
        while self.accept(b"hlzL").is_some() {
            self.vm.watch().check()?;
        }
        Ok(layout)
    }

    fn write_item(&mut self, out: &mut Buffer) -> Result<()> {
        let mut layout = self.layout()?;
        let letter = *self.format.split_off_first().ok_or_else(|| self.vm.warn("the format ends inside an item"))?;
        let start = out.len();
        // How many bytes zeros go after, if they may be used.
        let head = match letter {
            b'%' => return out.push(b'%'),
            b'd' | b'i' | b'u' | b'o' | b'x' | b'X' | b'b' => {
                Some(write_int(out, self.value()?, letter, &layout)?).filter(|_| layout.precision.is_none())
            }
            b'e' | b'E' | b'f' | b'F' | b'g' | b'G' => {
                // The sign of a NaN depends on the processor.
                let real = self.value().map(|real: f64| if real.is_nan() { real.abs() } else { real })?;
                let sign = if real.is_sign_negative() { "-" } else { layout.plus };
                out.write(sign)?;
                write_real(out, real.abs(), letter, layout.precision.unwrap_or(DEFAULT_PRECISION))?;
                real.is_finite().then_some(sign.len())
            }
            b'c' => {
                let byte = u8::try_from(self.value::<i64>()?);
                out.push(byte.map_err(|_| self.vm.warn("'%c' needs a value from 0 to 255"))?).map(|()| None)?
            }
            b'B' => out.write(self.vm.to_bool(&self.value::<Value>()?)).map(|()| None)?,
            b's' => {
                let text = self.vm.to_string(&self.value::<Value>()?)?;
                out.write(&text[..text.len().min(layout.precision.unwrap_or(usize::MAX))]).map(|()| None)?
            }
            _ => return Err(self.vm.warn(("unknown format item '%", [letter], "'"))),
        };
        layout.pads_with_zeros &= head.is_some() && !layout.pads_right;
        let missing = layout.width.saturating_sub(out.len() - start);
        fill(out, missing, if layout.pads_with_zeros { b'0' } else { b' ' })?;
        if !layout.pads_right {
            out[start + head.filter(|_| layout.pads_with_zeros).unwrap_or(0)..].rotate_right(missing);
        }
        Ok(())
    }
}

/// Appends `int`, and returns the size of the sign or prefix before its digits.
fn write_int(out: &mut Buffer, int: i64, letter: u8, layout: &Layout) -> Result<usize> {
    let prefix = |prefix| if layout.shows_base && int != 0 { prefix } else { "" };
    let (head, magnitude, base) = match letter {
        b'd' | b'i' => (if int < 0 { "-" } else { layout.plus }, int.unsigned_abs(), 10),
        b'u' => ("", int as u64, 10),
        b'o' => ("", int as u64, 8),
        b'b' => (prefix("0b"), int as u64, 2),
        _ => (prefix("0x"), int as u64, 16),
    };
    out.write(head)?;
    let start = out.len();
    if int != 0 {
        write_reversed(out, magnitude, base)?;
    }
    fill(out, layout.precision.unwrap_or(1).saturating_sub(out.len() - start), b'0')?;
    if letter == b'o' && layout.shows_base && out[start..].last() != Some(&b'0') {
        out.push(b'0')?;
    }
    out[start..].reverse();
    if letter == b'X' {
        out[start - head.len()..].make_ascii_uppercase();
    }
    Ok(head.len())
}

/// Appends the format that is the argument at `index`, filled in from the arguments after it.
pub fn write_formatted(vm: &Context, out: &mut Buffer, index: usize) -> Result<()> {
    let format: Str = vm.argument(index)?;
    let mut input = Input { vm, format: &format, next: index + 1 };
    while let Some(mark) = memchr::memchr(b'%', input.format) {
        vm.watch().check()?;
        out.write(&input.format[..mark])?;
        input.format = &input.format[mark + 1..];
        input.write_item(out)?;
    }
    out.write(input.format)
}

pub fn format(vm: &Context) -> Result<Str> {
    let mut out = vm.buffer();
    write_formatted(vm, &mut out, 0)?;
    vm.finish_string(&out)
}
