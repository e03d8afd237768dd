//! `string_format`: a format whose specifiers name their values by position.

use crate::fmt::specifier::Specifier;
use sgs_vm::{Context, Result, Str};

/// `string_format`
pub fn format(vm: &Context) -> Result<Str> {
    let format_index = crate::fmt::text::format_index(vm);
    let format: Str = vm.argument(format_index)?;
    let (mut rest, mut out, mut item) = (format.as_bytes(), vm.buffer(), 0_usize);
    while let Some(brace) = memchr::memchr(b'{', rest) {
        out.write(&rest[..brace])?;
        rest = &rest[brace + 1..];
        item += 1;
        let (digits, after) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
        let add_digit = |number: usize, digit: &u8| number.saturating_mul(10).saturating_add((digit - b'0').into());
        let position = digits.iter().fold(0, add_digit);
        if position == 0 {
            rest = rest.strip_prefix(b"{").unwrap_or(rest);
            out.push(b'{')?;
            continue;
        }
        let malformed =
            |reason: &str, symbol: &[u8], end| vm.warn(("parsing error in item ", item, reason, symbol, end));
        let (symbol, after) = after.split_at(after.len().min(1));
        rest = after;
        let specifier = match symbol {
            b"}" => Specifier::take(&mut &b"c}"[..]),
            b":" => Specifier::take(&mut rest),
            b"" => return Err(malformed(" - unexpected end of the format", b"", "")),
            _ => return Err(malformed(" - unexpected symbol (", symbol, ")")),
        };
        let specifier = specifier.ok_or_else(|| malformed(" - failed to parse format part", b"", ""))?;
        if !specifier.write(vm, &mut out, vm.stack_item(position.saturating_add(format_index)).as_ref())? {
            vm.warn(("could not read item ", item, " (arg. ", position, ")"));
        }
    }
    out.write(rest)?;
    vm.string(&out)
}
