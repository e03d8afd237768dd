//! Printing, dumping, and reading standard input. An output callback gets each value and each line break on its own.

use sgs_vm::native::{End, Native, Rest};
use sgs_vm::{Context, Restriction, Result, Str, Stream, Value, native, standard_stream};

/// How many levels of containers a dump shows unless it is told otherwise.
pub const DEFAULT_DEPTH: i32 = 5;

/// The functions that print and read.
pub static FUNCTIONS: &[Native] = &[
    native!("print", |vm: &Context, values| print(vm, Stream::Out, values)),
    native!("println", |vm: &Context, values| print_line(vm, Stream::Out, values)),
    native!("printlns", |vm: &Context, values| print_lines(vm, Stream::Out, values)),
    native!("errprint", |vm: &Context, values| print(vm, Stream::Error, values)),
    native!("errprintln", |vm: &Context, values| print_line(vm, Stream::Error, values)),
    native!("errprintlns", |vm: &Context, values| print_lines(vm, Stream::Error, values)),
    native!("printvar", printvar),
    native!("printvar_ext", printvar_ext),
    native!("read_stdin", read_stdin),
];

/// The functions that return dumps.
pub static DUMPS: &[Native] = &[native!("dumpvar", dumpvar), native!("dumpvar_ext", dumpvar_ext)];

/// `print(values...)` and `errprint`
pub fn print(vm: &Context, stream: Stream, values: Rest) -> Result<()> {
    values.items(vm).try_for_each(|value| vm.to_whole_string(&value?).map(|text| vm.write(stream, &text)))
}

/// `println(values...)` and `errprintln`
pub fn print_line(vm: &Context, stream: Stream, values: Rest) -> Result<()> {
    print(vm, stream, values).map(|()| vm.write(stream, b"\n"))
}

fn write_line(vm: &Context, stream: Stream, text: Str) {
    vm.write(stream, &text);
    vm.write(stream, b"\n");
}

/// `printlns(values...)` and `errprintlns`
pub fn print_lines(vm: &Context, stream: Stream, values: Rest) -> Result<()> {
    values.items(vm).try_for_each(|value| vm.to_whole_string(&value?).map(|text| write_line(vm, stream, text)))
}

/// `printvar(values...)`
pub fn printvar(vm: &Context, values: Rest) -> Result<()> {
    values.items(vm).try_for_each(|value| vm.dump(&value?, DEFAULT_DEPTH).map(|text| write_line(vm, Stream::Out, text)))
}

/// `printvar_ext(value, depth = 5)`
pub fn printvar_ext(vm: &Context, value: Option<Value>, depth: Option<i64>, end: End) -> Result<()> {
    dumpvar_ext(vm, value, depth, end).map(|text| write_line(vm, Stream::Out, text))
}

/// `dumpvar(values...)`
pub fn dumpvar(vm: &Context, values: Rest) -> Result<Option<Str>> {
    let mut text = vm.buffer();
    values.items(vm).try_for_each(|value| text.write((vm.dump(&value?, DEFAULT_DEPTH)?, "\n")))?;
    (!values.is_empty()).then(|| vm.finish_string(&text)).transpose()
}

/// `dumpvar_ext(value, depth = 5)`
pub fn dumpvar_ext(vm: &Context, value: Option<Value>, depth: Option<i64>, _: End) -> Result<Str> {
    vm.dump(&value.unwrap_or_default(), depth.map_or(DEFAULT_DEPTH, |depth| depth.clamp(0, i32::MAX.into()) as i32))
}

/// `read_stdin(all = false)`. It reads through the C library, whose buffer the host may be using too.
pub fn read_stdin(vm: &Context, all: Option<bool>) -> Result<Str> {
    vm.permit(Restriction::Files)?;
    let (input, mut text) = (standard_stream(0), vm.buffer());
    // SAFETY: the stream is the C library's own.
    while let Ok(byte) = u8::try_from(unsafe { libc::fgetc(input) }) {
        vm.watch().check()?;
        if byte == b'\n' && !all.unwrap_or(false) {
            break;
        }
        text.push(byte)?;
    }
    vm.finish_string(&text)
}
