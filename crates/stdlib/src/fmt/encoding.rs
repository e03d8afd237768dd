//! Base64, and escaping chosen bytes as numbers.

use base64::Engine;
use base64::engine::general_purpose::{GeneralPurpose, PAD};
use sgs_compiler::number::count_leading;
use sgs_vm::{Context, Result, Str};

use super::class::Class;

pub(super) const BINARY: i64 = 1;
pub(super) const OCTAL: i64 = 2;
pub(super) const DECIMAL: i64 = 3;
pub(super) const HEX: i64 = 4;
pub(super) const HEX_UPPER: i64 = 5;
pub(super) const HEX_LOWER: i64 = 6;

/// The most digits that a byte may be padded to, which is how many it has in binary.
const MAX_DIGITS: i64 = 8;

/// How many groups of three bytes, or four digits, are converted between two checks for a stop.
const GROUPS_AT_ONCE: usize = 1 << 16;

const BASE64: GeneralPurpose =
    GeneralPurpose::new(&base64::alphabet::STANDARD, PAD.with_decode_allow_trailing_bits(true));

/// `fmt_base64_encode`
pub fn base64_encode(vm: &Context, data: Str) -> Result<Str> {
    vm.build_string(data.len().div_ceil(3) * 4, |text| {
        for pieces in vm.watch().over(data.chunks(3 * GROUPS_AT_ONCE).zip(text.chunks_mut(4 * GROUPS_AT_ONCE))) {
            let (data, text) = pieces?;
            BASE64.encode_slice(data, text).expect("the text has room for every group");
        }
        Ok(())
    })
}

/// `fmt_base64_decode`. The data ends with the first padded group, or else with the last whole one.
pub fn base64_decode(vm: &Context, text: Str) -> Result<Str> {
    let whole = &text[..text.len() / 4 * 4];
    let digits = count_leading(whole, |byte| byte.is_ascii_alphanumeric() | (byte == b'+') | (byte == b'/'));
    let end = match (digits % 4, &whole[digits..]) {
        (_, []) | (2, [b'=', b'=', ..]) | (3, [b'=', ..]) => digits.next_multiple_of(4),
        _ => return Err(vm.warn(("fmt_base64_decode() - wrong byte value at position ", digits + 1))),
    };
    if end < text.len() {
        vm.warn("extra bytes detected and ignored");
    }
    vm.build_string(digits / 4 * 3 + (digits % 4).saturating_sub(1), |data| {
        for pieces in vm.watch().over(text[..end].chunks(4 * GROUPS_AT_ONCE).zip(data.chunks_mut(3 * GROUPS_AT_ONCE))) {
            let (text, data) = pieces?;
            BASE64.decode_slice(text, data).expect("the groups have been checked and measured");
        }
        Ok(())
    })
}

/// `fmt_custom_encode`
pub fn custom_encode(
    vm: &Context,
    text: Str,
    class: Str,
    prefix: Str,
    base: i64,
    digits: Option<i64>,
    postfix: Option<Str>,
) -> Result<Str> {
    if !(BINARY..=HEX_LOWER).contains(&base) {
        return Err(vm.warn("unknown number type (argument 4)"));
    }
    if digits > Some(MAX_DIGITS) {
        return Err(vm.warn(("min. number of digits (argument 5) must be less than or equal to ", MAX_DIGITS)));
    }
    let digits = digits.map_or(0, |digits| digits.max(0) as usize);
    let class = Class::parse_or_everything(vm.watch(), &class)?;
    let mut encoded = vm.buffer();
    for byte in vm.watch().over(text.iter()) {
        let byte = *byte?;
        if !class.contains(byte) {
            encoded.push(byte)?;
            continue;
        }
        encoded.write(&prefix)?;
        match base {
            BINARY => encoded.write(format_args!("{byte:0digits$b}")),
            OCTAL => encoded.write(format_args!("{byte:0digits$o}")),
            DECIMAL => encoded.write(format_args!("{byte:0digits$}")),
            HEX_UPPER => encoded.write(format_args!("{byte:0digits$X}")),
            _ => encoded.write(format_args!("{byte:0digits$x}")),
        }?;
        encoded.write(postfix.as_deref().unwrap_or_default())?;
    }
    vm.finish_string(&encoded)
}
