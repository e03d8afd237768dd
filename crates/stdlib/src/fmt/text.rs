//! `fmt_text`: a format whose specifiers take the values in order.

use sgs_vm::{Context, Dialect, Result, Str};

use super::specifier::{ERROR_MARK, Specifier};

/// Where the format is among the arguments. From 1.4 on, a number before it is a hint of how much to allocate, which is
/// ignored.
pub(crate) fn format_index(vm: &Context) -> usize {
    let is_number = vm.stack_item(0).is_some_and(|first| first.as_number().is_some());
    usize::from(is_number && vm.engine().dialect() != Dialect::V09)
}

/// `fmt_text`
pub fn text(vm: &Context) -> Result<Str> {
    let format_index = format_index(vm);
    let format: Str = vm.argument(format_index)?;
    let mut rest = format.as_bytes();
    let mut out = vm.buffer();
    // Messages count an escaped brace as an item.
    let (mut item, mut argument) = (0_usize, 0_usize);
    while let Some(brace) = memchr::memchr(b'{', rest) {
        vm.watch().check()?;
        out.write(&rest[..brace])?;
        rest = &rest[brace + 1..];
        item += 1;
        if let [b'{', after @ ..] = rest {
            out.push(b'{')?;
            rest = after;
            continue;
        }
        argument += 1;
        let start = rest;
        let Some(specifier) = Specifier::take(&mut rest) else {
            let failed = vm.warn(("parsing error in item ", item));
            if vm.engine().dialect() != Dialect::V09 {
                return Err(failed);
            }
            // The 0.9 manual marks this fault in the text too. The item ends at the next closing brace.
            out.write(ERROR_MARK)?;
            rest = memchr::memchr(b'}', start).map_or(&[], |end| &start[end + 1..]);
            continue;
        };
        if !specifier.write(vm, &mut out, vm.stack_item(format_index + argument).as_ref())? {
            vm.warn(("could not read item ", item, " (arg. ", argument, ")"));
        }
    }
    out.write(rest)?;
    vm.finish_string(&out)
}
