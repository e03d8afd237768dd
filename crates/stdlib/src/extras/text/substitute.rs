//! `text_substitute`: `{name}` and `{0}`. The text is read once, so what is put in is never searched again.

use crate::fmt::specifier::take_number;
use memchr::{memchr, memrchr};
use sgs_vm::native::Rest;
use sgs_vm::{Context, Result, Str, Table, Value};

pub fn substitute(vm: &Context, text: Str, arguments: Rest) -> Result<Str> {
    let (mut tables, mut positional) = (vm.list::<Table>(), vm.list::<Value>());
    for argument in arguments.items(vm) {
        let argument = argument?;
        match argument.as_table() {
            Some(table) => tables.push(table.clone())?,
            None => positional.push(argument)?,
        }
    }
    let look_up = |name: &[u8]| {
        let mut after = name;
        let position = Some(take_number(&mut after)).filter(|_| after.is_empty() && !name.is_empty());
        if let Some(value) = position.and_then(|position| positional.get(position)) {
            return Ok(Some(value.clone()));
        }
        vm.watch()
            .over(tables.iter())
            .find_map(|table| table.map(|table| table.get_named(name)).transpose())
            .transpose()
    };
    let (mut rest, mut out) = (text.as_bytes(), vm.buffer());
    while let Some(close) = memchr(b'}', rest) {
        vm.watch().check()?;
        let open = memrchr(b'{', &rest[..close]);
        match open.zip(open.map_or(Ok(None), |open| look_up(&rest[open + 1..close]))?) {
            Some((open, value)) => out.write(&rest[..open]).and_then(|()| vm.write_value(&mut out, &value))?,
            None => out.write(&rest[..=close])?,
        }
        rest = &rest[close + 1..];
    }
    out.write(rest)?;
    vm.finish_string(&out)
}
