//! File objects.
//!
//! Hosts take a file's `FILE*` from the object's `data` field, so that is kept up to date. It is never read here.

use super::{record, record_failure};
use crate::c_runtime::{Outcome, Stream};
use sgs_vm::native::{End, Native, This};
use sgs_vm::{
    Access, Buffer, Callbacks, Context, Conversion, Failed, Instance, InterfaceOf, Object, ObjectType, Reply,
};
use sgs_vm::{Dialect, Restriction, Result, Status, Str, Value, callback, native};
use std::cell::Cell;
use std::ffi::CStr;
use std::ptr;

/// `FILE_READ`
pub const READ: i64 = 1;
/// `FILE_WRITE`
pub const WRITE: i64 = 2;
/// `SEEK_SET`
pub const FROM_START: i64 = 0;
/// `SEEK_CUR`
pub const FROM_HERE: i64 = 1;
/// `SEEK_END`
pub const FROM_END: i64 = 2;

/// The most that one `read` may ask for, as in the original.
const MAX_READ_SIZE: i64 = i32::MAX as i64;
/// A read takes this much memory at first and doubles it as the data comes, so asking for too much costs nothing.
const FIRST_READ_SIZE: usize = 4096;

/// A file object, which may be closed.
pub struct File {
    stream: Stream,
    /// For a standard output, the engine's own, so that a host that has redirected `print` gets this text too.
    output: Cell<Option<sgs_vm::Stream>>,
}

static INTERFACE: InterfaceOf<File> = InterfaceOf::PLAIN.with_destruct(callback!(|vm, object| {
    let _ = object.downcast::<File>().map(|file| file.close(vm, object));
    Ok(())
}));

/// Appends up to `limit` bytes of `stream` to `out`.
pub(super) fn read_into(vm: &Context, stream: &Stream, out: &mut Buffer, limit: usize) -> Result<Outcome<()>> {
    while !vm.engine().is_stopping() {
        let start = out.len();
        out.resize(limit.min(start + start.max(FIRST_READ_SIZE)), 0)?;
        let (count, outcome) = stream.read(&mut out[start..]);
        if start + count < out.len() || out.len() == limit {
            out.truncate(start + count);
            return Ok(outcome);
        }
    }
    Err(Failed)
}

impl File {
    /// An object for `stream`, or a closed one.
    pub fn object(vm: &Context, stream: Option<Stream>) -> Result<Instance<Self>> {
        let opened = Self { stream: stream.unwrap_or_default(), output: Cell::new(None) };
        let file = Instance::with_interface(vm.engine(), opened, &INTERFACE)?;
        file.object().set_data(file.stream.as_pointer().cast());
        Ok(file)
    }

    /// An object for the standard input, output or error stream, by its `descriptor`. Closing it leaves the stream open.
    pub fn standard(vm: &Context, descriptor: u32) -> Result<Instance<Self>> {
        let file = Self::object(vm, Stream::standard(descriptor).ok())?;
        file.output.set([None, Some(sgs_vm::Stream::Out), Some(sgs_vm::Stream::Error)][descriptor.min(2) as usize]);
        Ok(file)
    }

    /// Whether it is open.
    pub fn is_open(&self) -> bool {
        self.stream.is_open()
    }

    /// Runs `action` on the stream. It warns if that is closed.
    pub fn with_stream<T>(&self, vm: &Context, action: impl FnOnce(&Stream) -> T) -> Result<T> {
        // It may have been opened before the host denied files.
        vm.permit(Restriction::Files)?;
        self.with_any_stream(vm, action)
    }

    fn with_any_stream<T>(&self, vm: &Context, action: impl FnOnce(&Stream) -> T) -> Result<T> {
        if self.is_open() { Ok(action(&self.stream)) } else { Err(vm.warn("file is not opened")) }
    }

    /// Up to `count` bytes: fewer at the end of the file, or after a failure, which sets `errno`.
    pub fn read(&self, vm: &Context, count: usize) -> Result<Str> {
        let mut bytes = vm.buffer();
        self.write_out(vm);
        record(vm, self.with_stream(vm, |stream| read_into(vm, stream, &mut bytes, count))??);
        crate::string::piece(vm, &bytes)
    }

    /// Writes `bytes`, sets `errno`, and says whether it worked.
    pub fn write(&self, vm: &Context, bytes: &[u8]) -> Result<bool> {
        let outcome = match self.output.get() {
            Some(output) => {
                vm.write(output, bytes);
                self.with_any_stream(vm, Stream::check_foreign_write)?
            }
            None => self.with_stream(vm, |stream| stream.write(bytes))?,
        };
        Ok(record(vm, outcome).is_some())
    }

    /// Writes out what is buffered, and says whether that worked.
    pub fn flush(&self, vm: &Context) -> Result<bool> {
        match self.output.get() {
            Some(_) => Ok(record_failure(vm, self.with_any_stream(vm, Stream::flush)?).is_some()),
            None => succeeds(vm, self, Stream::flush),
        }
    }

    /// Closes it, and says whether it was open. Data that cannot be written out is a warning.
    fn close(&self, vm: &Context, this: &Object) -> Result<bool> {
        self.output.set(None);
        if !self.is_open() {
            return Ok(false);
        }
        this.set_data(ptr::null_mut());
        record_failure(vm, self.stream.close()).map(|()| true).ok_or_else(|| lost_data(vm))
    }

    fn open(&self, vm: &Context, this: &Object, name: &Str, flags: i64) -> Result<bool> {
        let mode = match flags & (READ | WRITE) {
            0 => return Err(vm.warn("argument 2 (flags) must be either FILE_READ or FILE_WRITE or both")),
            READ => c"rb",
            WRITE => c"wb",
            _ => c"wb+",
        };
        vm.permit(Restriction::Files)?;
        self.close(vm, this)?;
        self.stream.replace(record(vm, Stream::open(name.as_c_str(), mode)).unwrap_or_default());
        this.set_data(self.stream.as_pointer().cast());
        Ok(self.is_open())
    }

    /// Writes the buffer out ahead of a read or a seek, where a failure would pass for theirs.
    fn write_out(&self, vm: &Context) {
        if self.is_open() && record_failure(vm, self.stream.finish_writing()).is_none() {
            lost_data(vm);
        }
    }

    fn property<T: Into<Value>>(&self, vm: &Context, name: &str, read: impl FnOnce(&Stream) -> T) -> Value {
        if !self.is_open() {
            vm.warn(("file.", name, " - file is not opened"));
            return Value::NULL;
        }
        self.with_stream(vm, read).ok().into()
    }

    fn size(&self, vm: &Context) -> Value {
        let measure = |stream: &Stream| {
            let offset = stream.offset()?;
            let size = stream.seek(0, libc::SEEK_END).and_then(|()| stream.offset());
            stream.seek(offset, libc::SEEK_SET).and(size)
        };
        self.write_out(vm);
        self.property(vm, "size", |stream| record(vm, measure(stream)).unwrap_or(-1))
    }
}

fn lost_data(vm: &Context) -> Failed {
    vm.warn("failed to write to file")
}

/// `io_file`
pub fn create(vm: &Context) -> Result<Instance<File>> {
    let file = File::object(vm, None)?;
    if vm.stack_len() > 0 {
        file.open(vm, file.object(), &vm.argument(0)?, vm.argument(1)?)?;
    }
    Ok(file)
}

type ThisFile = This<Instance<File>>;

fn open(vm: &Context, file: ThisFile, name: Str, flags: i64) -> Result<bool> {
    file.open(vm, file.object(), &name, flags)
}

fn close(vm: &Context, file: ThisFile, _: End) -> bool {
    file.close(vm, file.object()).unwrap_or(false)
}

fn read(vm: &Context, file: ThisFile, count: i64) -> Result<Str> {
    if !(0..=MAX_READ_SIZE).contains(&count) {
        return Err(vm.warn("attempted to read a negative or huge amount of bytes"));
    }
    file.read(vm, count as usize)
}

fn write(vm: &Context, file: ThisFile, data: Str) -> Result<bool> {
    file.write(vm, &data)
}

fn succeeds(vm: &Context, file: &File, action: impl FnOnce(&Stream) -> Outcome<()>) -> Result<bool> {
    Ok(record_failure(vm, file.with_stream(vm, action)?).is_some())
}

fn seek(vm: &Context, file: ThisFile, offset: i64, origin: i64) -> Result<bool> {
    let origin = match origin {
        FROM_START => libc::SEEK_SET,
        FROM_HERE => libc::SEEK_CUR,
        FROM_END => libc::SEEK_END,
        _ => return Err(vm.warn("'mode' not one of SEEK_(SET|CUR|END)")),
    };
    let has_moved = succeeds(vm, &file, |stream| stream.seek(offset, origin))?;
    if has_moved && vm.engine().dialect() == Dialect::V09 {
        vm.set_errno(0);
    }
    Ok(has_moved)
}

fn flush(vm: &Context, file: ThisFile, _: End) -> Result<bool> {
    file.flush(vm)
}

fn set_buffer(vm: &Context, file: ThisFile, size: i64) -> Result<bool> {
    let size = usize::try_from(size).map_err(|_| vm.warn("argument 1 (size) must be at least 0"))?;
    succeeds(vm, &file, |stream| stream.set_buffer_size(size))
}

const METHOD_PREFIX: &str = "file.";

static METHODS: [Native; 7] = [
    native!("file.read", read),
    native!("file.write", write),
    native!("file.seek", seek),
    native!("file.flush", flush),
    native!("file.open", open),
    native!("file.close", close),
    native!("file.setbuf", set_buffer),
];

impl ObjectType for File {
    const NAME: &'static CStr = c"file";
    const CALLBACKS: Callbacks = Callbacks::GET.and(Callbacks::CONVERT);

    fn get(&self, vm: &Context, key: &Value, _: Access) -> Reply<Value> {
        Ok(match key.as_str().ok_or(Status::NOT_FOUND)?.as_bytes() {
            b"is_open" => self.is_open().into(),
            b"offset" => self.property(vm, "offset", |stream| record(vm, stream.offset()).unwrap_or(-1)),
            b"size" => self.size(vm),
            b"error" => self.property(vm, "error", |stream| stream.has_failed()),
            b"eof" => self.property(vm, "eof", |stream| stream.is_at_end()),
            name => {
                let method = METHODS.iter().find(|method| &method.name.as_bytes()[METHOD_PREFIX.len()..] == name);
                method.ok_or(Status::NOT_FOUND)?.value()
            }
        })
    }

    fn convert(&self, vm: &Context, _: &Object, to: Conversion) -> Reply<Value> {
        match to {
            Conversion::BOOL => Ok(self.is_open().into()),
            Conversion::STRING => Ok(vm.name(Self::NAME.to_bytes())?.into()),
            _ => Err(Status::NOT_SUPPORTED),
        }
    }
}
