//! `text_substitute`: `{name}` and `{0}`. The text is read once, so what is put in is never searched again.

use memchr::{memchr, memrchr};
use sgs_vm::native::Rest;
use sgs_vm::{Context, Result, Str, Table, Value};

pub fn substitute(vm: &Context, text: Str, arguments: Rest) -> Result<Str> {
    let (mut tables, mut positional) = (vm.list::<Table>(), vm.list::<Value>());
    for argument in arguments.iter(vm) {
        match argument.as_table() {
            Some(table) => tables.push(table.clone())?,
            None => positional.push(argument)?,
        }
    }
    let look_up = |name: &[u8]| {
        let digits = str::from_utf8(name).ok().filter(|_| name.iter().all(u8::is_ascii_digit));
        let by_position = digits.and_then(|digits| positional.get(digits.parse::<usize>().ok()?).cloned());
        by_position.or_else(|| tables.iter().find_map(|table| table.get_named(name)))
    };
    let (mut rest, mut out) = (text.as_bytes(), vm.buffer());
    while let Some(close) = memchr(b'}', rest) {
        match memrchr(b'{', &rest[..close]).and_then(|open| Some((open, look_up(&rest[open + 1..close])?))) {
            Some((open, value)) => out.write(&rest[..open]).and_then(|()| vm.write_value(&mut out, &value))?,
            None => out.write(&rest[..=close])?,
        }
        rest = &rest[close + 1..];
    }
    out.write(rest)?;
    vm.string(&out)
}
