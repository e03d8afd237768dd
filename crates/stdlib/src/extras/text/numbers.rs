//! Numbers in any base. Unlike `toint` and `toreal`, reading takes the whole text or nothing.

use crate::fmt::specifier::fill;
use sgs_compiler::number::{count_leading, parse_real};
use sgs_vm::native::AllValid;
use sgs_vm::{Buffer, Context, Result, Str, Value};

const DIGITS: &[u8; 36] = b"0123456789abcdefghijklmnopqrstuvwxyz";
const PREFIXES: [(&str, u32); 3] = [("0x", 16), ("0o", 8), ("0b", 2)];

fn checked_base(vm: &Context, base: i64) -> Result<u32> {
    if (2..=DIGITS.len() as i64).contains(&base) {
        Ok(base as u32)
    } else {
        Err(vm.warn("the base must be from 2 to 36"))
    }
}

/// Appends the digits of `magnitude`, last first.
pub(super) fn write_reversed(out: &mut Buffer, mut magnitude: u64, base: u32) -> Result<()> {
    loop {
        out.push(DIGITS[(magnitude % u64::from(base)) as usize])?;
        magnitude /= u64::from(base);
        if magnitude == 0 {
            return Ok(());
        }
    }
}

/// The same for a whole real. Past 64 bits it is exact only if `base` is a power of two.
fn write_real_reversed(out: &mut Buffer, mut whole: f64, base: u32) -> Result<()> {
    while whole >= u64::MAX as f64 {
        out.push(DIGITS[(whole % f64::from(base)) as usize])?;
        whole = (whole / f64::from(base)).trunc();
    }
    write_reversed(out, whole as u64, base)
}

/// Appends the point and the digits after it, until what is left is too small to tell `magnitude` from the next real.
fn write_fraction(out: &mut Buffer, magnitude: f64, base: u32) -> Result<()> {
    let (mut fraction, mut step) = (magnitude.fract(), magnitude.next_up() - magnitude);
    out.write(if fraction > 0.0 { "." } else { "" })?;
    while fraction * 2.0 >= step {
        (fraction, step) = (fraction * f64::from(base), step * f64::from(base));
        out.push(DIGITS[(fraction as usize).min(base as usize - 1)])?;
        fraction = fraction.fract();
    }
    Ok(())
}

pub fn from_number(
    vm: &Context,
    number: Value,
    base: Option<i64>,
    width: Option<i64>,
    prefixed: Option<bool>,
    _: AllValid,
) -> Result<Str> {
    let real = number.as_number().ok_or_else(|| vm.argument_error(0, false, "int or real"))?;
    let base = checked_base(vm, base.unwrap_or(10))?;
    if !real.is_finite() {
        return vm.text(real);
    }
    let (mut whole, mut fraction) = (vm.buffer(), vm.buffer());
    match number.as_int() {
        Some(int) => write_reversed(&mut whole, int.unsigned_abs(), base)?,
        None if base == 10 => {
            // Rust writes the shortest decimal that reads back as the same real.
            whole.write(format_args!("{}", real.abs()))?;
            let point = memchr::memchr(b'.', &whole).unwrap_or(whole.len());
            fraction.write(&whole[point..])?;
            whole.truncate(point);
            whole.reverse();
        }
        None => {
            write_real_reversed(&mut whole, real.abs().trunc(), base)?;
            write_fraction(&mut fraction, real.abs(), base)?;
        }
    }
    let zeros = usize::try_from(width.unwrap_or(0).max(0)).unwrap_or(usize::MAX).saturating_sub(whole.len());
    fill(&mut whole, zeros, b'0')?;
    whole.reverse();
    let prefix = PREFIXES.iter().find(|(_, marked)| *marked == base && prefixed == Some(true));
    vm.text((if real < 0.0 { "-" } else { "" }, prefix.map_or("", |(prefix, _)| prefix), &whole, &fraction))
}

fn read_int(text: &[u8], base: Option<u32>) -> Option<i64> {
    let text = str::from_utf8(Some(text).filter(|text| text.is_ascii())?).ok()?;
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let marks = |(prefix, marked): &(&str, u32)| {
        base.is_none_or(|base| base == *marked)
            && unsigned.get(..2).is_some_and(|start| start.eq_ignore_ascii_case(prefix))
    };
    let (prefix, base) = PREFIXES.into_iter().find(marks).unwrap_or(("", base.unwrap_or(10)));
    let digits = Some(&unsigned[prefix.len()..]).filter(|digits| !digits.starts_with('+'))?;
    // Any other run of digits soon overflows, but zeros never do. One is kept, so that what follows is still no sign.
    let zeros = count_leading(digits.as_bytes(), |byte| byte == b'0').saturating_sub(1);
    let magnitude = u64::from_str_radix(&digits[zeros..], base).ok()?;
    if text.starts_with('-') { 0_i64.checked_sub_unsigned(magnitude) } else { magnitude.try_into().ok() }
}

pub fn to_int(vm: &Context, text: Str, base: Option<i64>, _: AllValid) -> Result<Option<i64>> {
    Ok(read_int(&text, base.map(|base| checked_base(vm, base)).transpose()?))
}

pub fn to_real(_: &Context, text: Str) -> Option<f64> {
    parse_real(&text)
}

pub fn to_number(vm: &Context, text: Str, base: Option<i64>, _: AllValid) -> Result<Option<Value>> {
    let int = to_int(vm, text.clone(), base, AllValid)?.map(Value::from);
    Ok(int.or_else(|| to_real(vm, text).filter(|_| base.is_none_or(|base| base == 10)).map(Value::from)))
}
