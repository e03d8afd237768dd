//! Reads a number from the start of a text, by the rule that literals and string conversions share.
//!
//! The rule is lenient: it takes as much as looks like a number and ignores the rest. An integer that is too large
//! wraps around. A radix prefix takes no sign. An exponent counts only with a sign, so `2e3` is the real 2.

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

    let skip_digits = |from: usize| from + text[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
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
    let value = str::from_utf8(&text[..significant]).ok()?.parse().ok()?;
    Some((Number::Real(value), consumed))
}

/// The wrapped value of the leading digits, and their count.
fn scan_digits(text: &[u8], radix: u32) -> (i64, usize) {
    text.iter()
        .map_while(|&byte| char::from(byte).to_digit(radix))
        .fold((0, 0), |(value, count), digit| (value.wrapping_mul(radix.into()).wrapping_add(digit.into()), count + 1))
}

#[cfg(test)]
mod tests {
    use super::Number::{Int, Real};
    use super::scan;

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
    fn refuses_what_does_not_start_with_a_digit() {
        for text in ["", "-", ".5", " 5", "e+5", "inf"] {
            assert_eq!(scan(text.as_bytes()), None, "{text}");
        }
    }
}
