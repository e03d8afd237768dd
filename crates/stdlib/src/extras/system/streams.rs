//! Opening files in C's modes, reading lines and writing formatted text.

use crate::c_runtime::{Outcome, Stream};
use crate::extras::text::write_formatted;
use crate::io::{File, record};
use crate::string::piece;
use sgs_vm::native::Rest;
use sgs_vm::{Buffer, Context, Failed, Instance, Restriction, Result, Str};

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

/// Appends the next line and its end to `line`.
fn take_line(vm: &Context, stream: &mut Stream, line: &mut Buffer) -> Result<Outcome<()>> {
    while !vm.engine().is_stopping() {
        match stream.read_byte() {
            Ok(Some(b'\n')) => return line.push(b'\n').map(Ok),
            Ok(Some(byte)) => line.push(byte)?,
            end => return Ok(end.map(drop)),
        }
    }
    Err(Failed)
}

pub fn read_line(vm: &Context) -> Result<Option<Str>> {
    // A wrong file must not fall back to the standard input, so this is no optional argument.
    let file = if vm.stack_len() == 0 { File::standard(vm, STANDARD_INPUT)? } else { vm.argument(0)? };
    line_of(vm, &file)
}

fn line_of(vm: &Context, file: &File) -> Result<Option<Str>> {
    let mut line = vm.buffer();
    let outcome = file.with_stream(vm, |stream| take_line(vm, stream, &mut line))??;
    record(vm, outcome).ok_or_else(|| vm.warn("failed to read file"))?;
    let text = line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(&line);
    (!line.is_empty()).then(|| piece(vm, text)).transpose()
}

pub fn prompt(vm: &Context, question: Rest) -> Result<Option<Str>> {
    let (output, mut text) = (File::standard(vm, STANDARD_OUTPUT)?, vm.buffer());
    question.iter(vm).try_for_each(|part| vm.write_value(&mut text, &part))?;
    if !(output.write(vm, &text)? && output.flush(vm)?) {
        return Err(vm.warn("failed to write to file"));
    }
    line_of(vm, &*File::standard(vm, STANDARD_INPUT)?)
}

pub fn print_formatted(vm: &Context, file: Instance<File>) -> Result<usize> {
    let mut text = vm.buffer();
    write_formatted(vm, &mut text, 1)?;
    if file.write(vm, &text)? { Ok(text.len()) } else { Err(vm.warn("failed to write to file")) }
}
