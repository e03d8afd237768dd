//! `dumpvar`: values as text for debugging.

use crate::{Buffer, Context, Object, Result, Str, Text, Value, View};

/// The dump of a string is cut short once it has this many bytes.
const STRING_DUMP_SIZE: usize = 512;

/// A pointer as C's `%p` prints it.
pub struct Address(pub u64);

impl Text for Address {
    fn write_to(&self, out: &mut Buffer) -> Result<()> {
        match self.0 {
            address if cfg!(target_env = "msvc") => out.write(format_args!("{address:00$X}", 2 * size_of::<usize>())),
            address if cfg!(windows) => out.write(format_args!("{address:00$x}", 2 * size_of::<usize>())),
            0 if cfg!(target_os = "linux") => out.write("(nil)"),
            address => out.write(format_args!("{address:#x}")),
        }
    }
}

/// Appends `text`, with two spaces after each line break.
pub fn write_indented(out: &mut Buffer, text: &[u8]) -> Result<()> {
    out.watch().pieces(text).try_for_each(|piece| {
        let mut lines = piece?.split_inclusive(|byte| *byte == b'\n');
        lines.try_for_each(|line| out.write((line, if line.ends_with(b"\n") { "  " } else { "" })))
    })
}

/// Appends `text`, with each byte that is not printable ASCII as `\xHH`.
pub fn write_print_safe(out: &mut Buffer, text: &[u8]) -> Result<()> {
    out.watch().pieces(text).try_for_each(|piece| piece?.iter().try_for_each(|&byte| write_byte(out, byte)))
}

fn write_byte(out: &mut Buffer, byte: u8) -> Result<()> {
    match byte {
        b' '..=b'~' => out.push(byte),
        _ => out.write(format_args!("\\x{byte:02X}")),
    }
}

impl Context {
    /// The dump of `value`, going `depth` levels into containers.
    pub fn dump(&self, value: &Value, depth: i32) -> Result<Str> {
        let (mut out, address) = (self.buffer(), Address(value.payload()));
        match value.view() {
            _ if depth <= 0 => out.write("..."),
            _ if self.speaks_v09() && self.write_dump_v09(&mut out, value, depth)? => Ok(()),
            View::Null => out.write("null"),
            View::Bool(truth) => out.write(("bool (", truth, ")")),
            View::Int(int) => out.write(("int (", int, ")")),
            View::Real(real) => out.write(("real (", real, ")")),
            View::String(string) => {
                out.write(("string [", string.len(), "] \""))?;
                let mut rest = string.as_bytes();
                while out.len() < STRING_DUMP_SIZE
                    && let Some(byte) = rest.split_off_first()
                {
                    write_byte(&mut out, *byte)?;
                }
                out.write(if rest.is_empty() { "\"" } else { "...\"" })
            }
            View::Function(function) => {
                match function.name().as_bytes() {
                    b"" => out.write("SGS function <anonymous>")?,
                    name => out.write(("SGS function '", name, "'"))?,
                }
                match function.file().as_bytes() {
                    b"<buffer>" => Ok(()),
                    // The original gives a file's top level no line of its own.
                    file if function.name().as_bytes() == b"<main>" => out.write((" defined at ", file, ":0")),
                    file => out.write((" defined at ", file, ":", function.line())),
                }
            }
            View::Native(_) => out.write(("C function (", address, ")")),
            View::Pointer(_) => out.write(("pointer (", address, ")")),
            View::Thread(_) => out.write(("thread (", address, ")")),
            View::Object(object) => {
                if let Some(text) = self.ask_to_dump(object, depth)? {
                    return Ok(text);
                }
                out.write(("object (", address, ") [", object.header().count.get(), "] ", object.interface_name()))
            }
        }?;
        self.string(&out)
    }

    /// What the `dump` callback of `object` says, if it has one that works.
    pub(super) fn ask_to_dump(&self, object: &Object, depth: i32) -> Result<Option<Str>> {
        let own = object.interface().dump.and_then(|dump| {
            // SAFETY: the callback is the object's own.
            let ask = |vm| unsafe { dump(vm, object.as_pointer(), depth - 1) };
            self.ask(self.object_argument(), &[], ask).ok()?.1
        });
        self.watch().check()?;
        own.map(|text| self.to_string(&text)).transpose()
    }
}
