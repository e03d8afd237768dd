//! The script file system: the callback through which an engine finds and reads code, which a host may replace.

use crate::c_runtime::open_file;
use sgs_vm::{Buffer, Context, Engine, Extension, Result, Status};
use std::cell::Cell;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr;

/// `sgs_ScriptFSData`
#[repr(C)]
pub struct Request {
    /// What [`OPEN`] sets, for the operations that follow.
    pub handle: *mut c_void,
    /// The file's name.
    pub name: *const c_char,
    /// Where [`READ`] puts the bytes.
    pub output: *mut c_void,
    /// The file's size from [`OPEN`], and for [`READ`] the number of bytes.
    pub size: usize,
}

/// `SGS_SFS_FILE_EXISTS`
pub const EXISTS: c_int = 1;
/// `SGS_SFS_FILE_OPEN`
pub const OPEN: c_int = 2;
/// `SGS_SFS_FILE_READ`, which always reads from the start.
pub const READ: c_int = 3;
/// `SGS_SFS_FILE_CLOSE`
pub const CLOSE: c_int = 4;

/// `sgs_ScriptFSFunc`
pub type FileSystemFunction = unsafe extern "C" fn(
    userdata: *mut c_void,
    context: *mut Context,
    operation: c_int,
    request: *mut Request,
) -> c_int;

/// A file system function and its first argument.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "the type says it all")]
pub struct FileSystem {
    pub function: FileSystemFunction,
    pub userdata: *mut c_void,
}

struct Installed(Cell<FileSystem>);

impl Extension for Installed {
    fn new(_: &Engine) -> Self {
        Self(Cell::new(FileSystem::DEFAULT))
    }
}

/// Why a file was not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReadError {
    /// There is no such file.
    Missing,
    /// It holds native code.
    Native,
    /// It could not be opened or read, or memory ran out.
    Unreadable,
}

/// The bytes that tell native code from scripts.
const MAGIC_SIZE: usize = 4;

fn is_native_code(magic: &[u8]) -> bool {
    match magic {
        b"\x7fELF" | b"\xca\xfe\xba\xbe" | b"\xce\xfa\xed\xfe" | b"\xcf\xfa\xed\xfe" => true,
        // A script may start with these letters too, but not with a NUL after them.
        [b'M', b'Z', _, 0] => true,
        _ => false,
    }
}

impl FileSystem {
    /// The real one, through the C library.
    pub const DEFAULT: Self = Self { function: use_real_files, userdata: ptr::null_mut() };

    /// The one that `engine` uses.
    pub fn of(engine: &Engine) -> Self {
        engine.existing_extension::<Installed>().map_or(Self::DEFAULT, |installed| installed.0.get())
    }

    /// Makes `engine` use this one.
    ///
    /// # Safety
    /// The function keeps the contract of `sgs_ScriptFSFunc`, and may be called with its userdata until it is replaced.
    pub unsafe fn install(self, engine: &Engine) -> Result<()> {
        engine.extension::<Installed>().map(|installed| installed.0.set(self))
    }

    fn ask(self, vm: &Context, operation: c_int, request: &mut Request) -> c_int {
        // SAFETY: see `install`. The request's name and output are valid for the call.
        vm.in_empty_frame(0, || unsafe { (self.function)(self.userdata, vm.as_pointer(), operation, request) })
    }

    fn read_start(self, vm: &Context, request: &mut Request, size: usize) -> std::result::Result<Buffer, ReadError> {
        let mut bytes = vm.buffer();
        bytes.resize(size, 0).map_err(|_| ReadError::Unreadable)?;
        (request.output, request.size) = (bytes.as_mut_ptr().cast(), size);
        if self.ask(vm, READ, request) < 0 { Err(ReadError::Unreadable) } else { Ok(bytes) }
    }
}

fn request(name: &CStr) -> Request {
    Request { handle: ptr::null_mut(), name: name.as_ptr(), output: ptr::null_mut(), size: 0 }
}

/// Whether the engine's file system has the file `name`.
pub fn exists(vm: &Context, name: &CStr) -> bool {
    FileSystem::of(vm.engine()).ask(vm, EXISTS, &mut request(name)) >= 0
}

/// The source or bytecode in the file `name` of the engine's file system.
pub fn read(vm: &Context, name: &CStr) -> std::result::Result<Buffer, ReadError> {
    let (system, mut request) = (FileSystem::of(vm.engine()), request(name));
    match Status(system.ask(vm, OPEN, &mut request)) {
        Status::NOT_FOUND => return Err(ReadError::Missing),
        Status(..0) => return Err(ReadError::Unreadable),
        _ => {}
    }
    let size = request.size;
    let mut read_open = || {
        if size > MAGIC_SIZE && is_native_code(&system.read_start(vm, &mut request, MAGIC_SIZE)?) {
            return Err(ReadError::Native);
        }
        system.read_start(vm, &mut request, size)
    };
    let code = read_open();
    system.ask(vm, CLOSE, &mut request);
    code
}

/// Its handle is a `FILE*`, like that of `sgs_StdScriptFSFunc`, so a host may pass some operations on to either.
unsafe extern "C" fn use_real_files(_: *mut c_void, _: *mut Context, operation: c_int, request: *mut Request) -> c_int {
    let outcome = |succeeded: bool, failure: Status| if succeeded { 0 } else { failure.0 };
    // SAFETY: the caller passes a request with the fields that the operation reads.
    unsafe {
        let Some(request) = request.as_mut() else { return Status::INVALID.0 };
        let file = request.handle.cast::<libc::FILE>();
        match operation {
            EXISTS | OPEN if request.name.is_null() => Status::NOT_FOUND.0,
            EXISTS | OPEN => {
                let file = open_file(CStr::from_ptr(request.name), c"rb");
                if file.is_null() {
                    return Status::NOT_FOUND.0;
                }
                if operation == EXISTS {
                    // A folder opens too, but it must not hide a script of the same name.
                    let is_file = libc::fgetc(file) != libc::EOF || libc::ferror(file) == 0;
                    libc::fclose(file);
                    return outcome(is_file, Status::NOT_FOUND);
                }
                libc::fseek(file, 0, libc::SEEK_END);
                let size = usize::try_from(libc::ftell(file));
                match size {
                    Ok(size) => (request.handle, request.size) = (file.cast(), size),
                    Err(_) => drop(libc::fclose(file)),
                }
                outcome(size.is_ok(), Status::INTERRUPTED)
            }
            READ if !file.is_null() => {
                libc::fseek(file, 0, libc::SEEK_SET);
                outcome(libc::fread(request.output, 1, request.size, file) == request.size, Status::INTERRUPTED)
            }
            CLOSE if !file.is_null() => {
                request.handle = ptr::null_mut();
                outcome(libc::fclose(file) == 0, Status::INTERRUPTED)
            }
            _ => Status::NOT_SUPPORTED.0,
        }
    }
}
