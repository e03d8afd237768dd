//! Writing a real so that it reads back unchanged.
//!
//! The original writes six digits. That text is kept wherever it loses nothing, so such files stay the same to the byte.
//! Any other real gets the fewest digits that identify it.

use sgs_compiler::number::{Number, scan};
use sgs_vm::float_environment::rounding_to_nearest;
use sgs_vm::{Buffer, General, Result};
use std::io::Write;

/// Room for a real in exponent notation, of which `2.2250738585072014e-308` is the longest.
const ROOM: usize = 24;

pub(super) fn write_real(out: &mut Buffer, real: f64) -> Result<()> {
    let short = General::new(real);
    if !real.is_finite() || reads_back_as(short.as_bytes(), real) {
        return out.write(short);
    }
    out.write(if real.is_sign_negative() { "-" } else { "" })?;
    write_shortest(out, real.abs())
}

/// A whole real comes back as the int that equals it, as in the original. No int stands for `-0.0`.
fn reads_back_as(text: &[u8], real: f64) -> bool {
    let read = rounding_to_nearest(|| scan(text)).map(|(number, _)| match number {
        Number::Int(int) => int as f64,
        Number::Real(real) => real,
    });
    read.is_some_and(|read| read.to_bits() == real.to_bits())
}

/// Writes the shorter of the plain and the exponent notation. Both have a point or an exponent, so they stay reals.
fn write_shortest(out: &mut Buffer, magnitude: f64) -> Result<()> {
    let mut room = [0; ROOM];
    let mut rest = &mut room[..];
    write!(rest, "{magnitude:e}").expect("every real fits");
    let size = ROOM - rest.len();
    let (mantissa, exponent) =
        str::from_utf8(&room[..size]).ok().and_then(|text| text.split_once('e')).expect("it has an exponent");
    let exponent: i32 = exponent.parse().expect("the exponent is a number");
    let (first, others) = mantissa.split_once('.').unwrap_or((mantissa, ""));

    let distance = exponent.unsigned_abs() as usize;
    let plain_size = if exponent < 0 { 2 + distance + others.len() } else { 2 + others.len().max(distance + 1) };
    if plain_size > mantissa.len() + "e+00".len() {
        out.write(format_args!("{mantissa}e{exponent:+03}"))
    } else if exponent < 0 {
        out.write(format_args!("0.{first:0>distance$}{others}"))
    } else if others.len() > distance {
        out.write((first, &others[..distance], ".", &others[distance..]))
    } else {
        out.write(format_args!("{first}{others:0<distance$}.0"))
    }
}
