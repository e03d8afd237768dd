//! Reads a number from the start of a text, by the rule that literals and string conversions share.
//!
//! The rule is lenient: it takes as much as looks like a number and ignores the rest. An integer that is too large
//! wraps around. A radix prefix takes no sign. An exponent counts only with a sign, so `2e3` is the real 2.
//!
//! A conversion cannot be interrupted, and a script can convert a string of any length. So of a long number only the
//! digits that can affect the value are looked at one by one, and the rest are passed a block at a time.

/// An integer wraps at 2⁶⁴, which divides the 64th power of every even radix. So only this many last digits count.
const INT_DIGITS: usize = 64;

/// No real lies halfway between two others with more significant digits than this. Later ones can only break a tie.
const REAL_DIGITS: usize = 800;

/// How many bytes are tested together, without a branch, so that the test runs on vectors.
const BLOCK_SIZE: usize = 64;

/// A number that was read from text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    /// It had neither a point nor an exponent mark.
    Int(i64),
    /// It had a point or an exponent mark.
    Real(f64),
}

/// Reads the number that `text` starts with, and says how many bytes it took. Reals are correctly rounded.
pub fn scan(text: &[u8]) -> Option<(Number, usize)> {
    let radix = match text {
        [b'0', b'b', _, ..] => 2,
        [b'0', b'o', _, ..] => 8,
        [b'0', b'x', _, ..] => 16,
        _ => return scan_decimal(text),
    };
    let (value, length) = scan_digits(&text[2..], radix);
    Some((Number::Int(value), 2 + length))
}

fn scan_decimal(text: &[u8]) -> Option<(Number, usize)> {
    let sign = usize::from(matches!(text.first(), Some(b'+' | b'-')));
    let (magnitude, digits) = scan_digits(&text[sign..], 10);
    if digits == 0 {
        return None;
    }
    let mut end = sign + digits;
    if !matches!(text.get(end), Some(b'.' | b'e' | b'E')) {
        let value = if text[0] == b'-' { magnitude.wrapping_neg() } else { magnitude };
        return Some((Number::Int(value), end));
    }

    let skip_digits = |from: usize| from + count_leading(&text[from..], |byte| byte.is_ascii_digit());
    if text[end] == b'.' {
        end = skip_digits(end + 1);
    }
    // An unfinished exponent is consumed, but adds nothing to the value.
    let (significant, consumed) = match text[end..] {
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
            let end = skip_digits(end + 2);
            (end, end)
        }
        [b'e' | b'E', b'+' | b'-', ..] => (end, end + 2),
        [b'e' | b'E', ..] => (end, end + 1),
        _ => (end, end),
    };
    Some((Number::Real(parse_real(&text[..significant])?), consumed))
}

/// The wrapped value of the leading digits, and their count.
#[inline(always)]
fn scan_digits(text: &[u8], radix: u32) -> (i64, usize) {
    match read_digits(&text[..text.len().min(INT_DIGITS)], radix) {
        (_, INT_DIGITS) => scan_many_digits(text, radix),
        few => few,
    }
}

#[cold]
fn scan_many_digits(text: &[u8], radix: u32) -> (i64, usize) {
    let (digits, letters) = (radix.min(10) as u8, radix.saturating_sub(10) as u8);
    let is_digit = |byte: u8| (byte.wrapping_sub(b'0') < digits) | ((byte | 0x20).wrapping_sub(b'a') < letters);
    let count = count_leading(text, is_digit);
    (read_digits(&text[count - INT_DIGITS..count], radix).0, count)
}

#[inline(always)]
fn read_digits(text: &[u8], radix: u32) -> (i64, usize) {
    text.iter()
        .map_while(|&byte| char::from(byte).to_digit(radix))
        .fold((0, 0), |(value, count), digit| (value.wrapping_mul(radix.into()).wrapping_add(digit.into()), count + 1))
}

/// How many bytes at the start of `text` pass `belongs`, which should not branch. A long run passes as fast as it is read.
#[inline(always)]
pub fn count_leading(text: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    let mut count = 0;
    while text.get(count).is_some_and(|&byte| belongs(byte)) {
        count += 1;
        if count == BLOCK_SIZE {
            return count_by_blocks(text, belongs);
        }
    }
    count
}

#[cold]
#[inline(never)]
fn count_by_blocks(text: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    let strays = |block: &[u8; BLOCK_SIZE]| block.iter().fold(0, |strays, &byte| strays | u8::from(!belongs(byte)));
    let passed = BLOCK_SIZE * text.as_chunks().0.iter().take_while(|block| strays(block) == 0).count();
    passed + text[passed..].iter().take_while(|&&byte| belongs(byte)).count()
}

/// The real that all of `text` is, as [`str::parse`] reads it.
#[inline]
pub fn parse_real(text: &[u8]) -> Option<f64> {
    if text.len() <= REAL_DIGITS { str::from_utf8(text).ok()?.parse().ok() } else { shortened(text)?.parse().ok() }
}

/// A short text for the same real as `text`, or None if that is not a real.
#[cold]
fn shortened(mut text: &[u8]) -> Option<String> {
    fn take_sign(text: &mut &[u8]) -> i64 {
        let sign = text.first().copied().filter(|byte| matches!(byte, b'+' | b'-'));
        *text = &text[usize::from(sign.is_some())..];
        if sign == Some(b'-') { -1 } else { 1 }
    }
    fn take_digits<'a>(text: &mut &'a [u8]) -> &'a [u8] {
        text.split_off(..count_leading(text, |byte| byte.is_ascii_digit())).unwrap_or_default()
    }
    fn significant(digits: &[u8]) -> &[u8] {
        &digits[count_leading(digits, |byte| byte == b'0')..]
    }

    let (sign, whole) = (take_sign(&mut text), take_digits(&mut text));
    text = text.strip_prefix(b".").unwrap_or(text);
    let (fraction, mut exponent) = (take_digits(&mut text), 0);
    if let [b'e' | b'E', rest @ ..] = text {
        text = rest;
        let (sign, digits) = (take_sign(&mut text), take_digits(&mut text));
        digits.first()?;
        // Twelve digits outweigh the length of any text.
        exponent =
            sign * significant(digits).iter().take(12).fold(0, |value, digit| value * 10 + i64::from(digit - b'0'));
    }
    if !text.is_empty() || whole.len() + fraction.len() == 0 {
        return None;
    }

    let (whole, after_point) = (significant(whole), fraction.len());
    let fraction = if whole.is_empty() { significant(fraction) } else { fraction };
    exponent += whole.len() as i64 - (after_point - fraction.len()) as i64;
    let mut short = String::from(if sign < 0 { "-0." } else { "0." });
    short.extend(whole.iter().chain(fraction).take(REAL_DIGITS).map(|&digit| char::from(digit)));
    let has_more = |digits: &[u8], kept: usize| !significant(digits.get(kept..).unwrap_or_default()).is_empty();
    let is_above = has_more(whole, REAL_DIGITS) || has_more(fraction, REAL_DIGITS.saturating_sub(whole.len()));
    Some(format!("{short}{}e{exponent}", u8::from(is_above)))
}

#[cfg(test)]
mod tests {
    use super::Number::{Int, Real};
    use super::{parse_real, scan};

    #[test]
    fn reads_a_prefix() {
        for (text, number, length) in [
            ("010", Int(10), 3),
            ("-12px", Int(-12), 3),
            ("+7", Int(7), 2),
            ("0x1Fg", Int(31), 4),
            ("0b102", Int(2), 4),
            ("0o178", Int(15), 4),
            ("0x", Int(0), 1),
            ("0xz", Int(0), 2),
            ("-0x10", Int(0), 2),
            ("18446744073709551617", Int(1), 20),
            ("-9223372036854775808", Int(i64::MIN), 20),
            ("0.75", Real(0.75), 4),
            ("1..2", Real(1.0), 2),
            ("2e3", Real(2.0), 2),
            ("2e+", Real(2.0), 3),
            ("-2.E+3x", Real(-2000.0), 6),
            ("1e+99999999999999999999", Real(f64::INFINITY), 23),
        ] {
            assert_eq!(scan(text.as_bytes()), Some((number, length)), "{text}");
        }
    }

    #[test]
    fn a_long_integer_wraps_as_if_each_digit_were_read() {
        for (prefix, radix, digits) in [("", 10, "9081726354"), ("0x", 16, "fE09a"), ("0o", 8, "701"), ("0b", 2, "110")]
        {
            for length in [63, 64, 65, 127, 128, 129, 1000] {
                let digits: String = digits.chars().cycle().take(length).collect();
                let add = |value: i64, digit: char| {
                    value.wrapping_mul(radix).wrapping_add(digit.to_digit(16).unwrap().into())
                };
                let expected = (Int(digits.chars().fold(0, add)), prefix.len() + length);
                assert_eq!(scan(format!("{prefix}{digits}g1").as_bytes()), Some(expected));
            }
        }
    }

    #[test]
    fn a_long_real_rounds_as_if_each_digit_were_read() {
        // The last is halfway between two reals, so the very last digit decides.
        let parts = ["", "0", "1", "25", "9007199254740993"];
        for (whole, fraction) in parts.iter().flat_map(|whole| parts.map(|fraction| (whole, fraction))) {
            for padding in ["0".repeat(900), "0".repeat(900) + "1", "9".repeat(900)] {
                for text in [
                    format!("{whole}.{fraction}{padding}"),
                    format!("-{padding}{whole}.{fraction}E-890"),
                    format!("+{whole}{padding}e-900"),
                    format!("{whole}.{padding}{fraction}e+901"),
                    format!("{whole}.{fraction}e{padding}"),
                    format!("{whole}{padding}e"),
                    format!("{whole}.{padding}.{fraction}"),
                ] {
                    let expected = text.parse::<f64>().ok().map(f64::to_bits);
                    assert_eq!(parse_real(text.as_bytes()).map(f64::to_bits), expected, "{text}");
                }
            }
        }
    }

    #[test]
    fn refuses_what_does_not_start_with_a_digit() {
        for text in ["", "-", ".5", " 5", "e+5", "inf"] {
            assert_eq!(scan(text.as_bytes()), None, "{text}");
        }
    }
}
