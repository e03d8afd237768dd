//! `string_format`: a format whose specifiers name their values by position.

use crate::fmt::specifier::{Specifier, take_number};
use sgs_vm::{Context, Result, Str};

/// `string_format`
pub fn format(vm: &Context) -> Result<Str> {
    let format_index = crate::fmt::text::format_index(vm);
    let format: Str = vm.argument(format_index)?;
    let (mut rest, mut out, mut item) = (format.as_bytes(), vm.buffer(), 0_usize);
    while let Some(brace) = memchr::memchr(b'{', rest) {
        vm.watch().check()?;
        out.write(&rest[..brace])?;
        rest = &rest[brace + 1..];
        item += 1;
        let mut after = rest;
        let position = take_number(&mut after);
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
    vm.finish_string(&out)
}
