//! Opening files in C's modes, reading lines and writing formatted text.

use super::lines::next_line;
use crate::c_runtime::{Outcome, Stream};
use crate::extras::text::write_formatted;
use crate::io::{File, record};
use sgs_vm::native::Rest;
use sgs_vm::{Context, Instance, Restriction, Result, Str};

const STANDARD_INPUT: u32 = 0;
const STANDARD_OUTPUT: u32 = 1;

fn opened(vm: &Context, open: impl FnOnce() -> Outcome<Stream>) -> Result<Option<Instance<File>>> {
    vm.permit(Restriction::Files)?;
    record(vm, open()).map(|stream| File::object(vm, Some(stream))).transpose()
}

pub fn open(vm: &Context, name: Str, mode: Str) -> Result<Option<Instance<File>>> {
    // Some runtimes end the process over a mode that they do not know, so the script's is never passed on.
    let mode = match mode.as_bytes() {
        b"r" | b"rb" => c"rb",
        b"w" | b"wb" => c"wb",
        b"a" | b"ab" => c"ab",
        b"r+" | b"r+b" | b"rb+" => c"rb+",
        b"w+" | b"w+b" | b"wb+" => c"wb+",
        b"a+" | b"a+b" | b"ab+" => c"ab+",
        _ => return Err(vm.warn("the mode must be one of r, w, a, r+, w+ and a+")),
    };
    opened(vm, || Stream::open(name.as_c_str(), mode))
}

pub fn temporary(vm: &Context) -> Result<Option<Instance<File>>> {
    opened(vm, Stream::temporary)
}

pub fn read_line(vm: &Context) -> Result<Option<Str>> {
    // A wrong file must not fall back to the standard input, so this is no optional argument.
    let file = if vm.stack_len() == 0 { File::standard(vm, STANDARD_INPUT)? } else { vm.argument(0)? };
    next_line(vm, &file)
}

pub fn prompt(vm: &Context, question: Rest) -> Result<Option<Str>> {
    let (output, mut text) = (File::standard(vm, STANDARD_OUTPUT)?, vm.buffer());
    question.items(vm).try_for_each(|part| vm.write_value(&mut text, &part?))?;
    if !(output.write(vm, &text)? && output.flush(vm)?) {
        return Err(vm.warn("failed to write to file"));
    }
    next_line(vm, &*File::standard(vm, STANDARD_INPUT)?)
}

pub fn print_formatted(vm: &Context, file: Instance<File>) -> Result<usize> {
    let mut text = vm.buffer();
    write_formatted(vm, &mut text, 1)?;
    if file.write(vm, &text)? { Ok(text.len()) } else { Err(vm.warn("failed to write to file")) }
}
