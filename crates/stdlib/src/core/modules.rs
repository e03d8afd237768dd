//! Native modules: shared libraries that a script loads.
//!
//! A library is never unloaded. Its functions and interfaces end up in values that no one keeps track of, possibly in
//! other engines too.

use crate::c_runtime::at_path;
use libloading::Library;
use sgs_vm::{Context, NativeFunction, Result};
use std::ffi::{CStr, c_void};
use std::path::Path;
use std::{fmt, io};

/// The function that starts a module.
pub const ENTRY_POINT: &CStr = c"sgscript_main";

/// The most bytes in the path of a module, or in the name of a function in it.
const MAX_NAME_SIZE: usize = 4096;

/// Why a function was not found.
#[derive(Debug)]
pub enum ModuleError {
    /// The library did not load. It comes with the loader's reason, unless that is only that there is no such file.
    Library(Reason),
    /// The library has no such function.
    Function,
}

/// What the system's loader said. It prints in brackets after a space, or as nothing.
#[derive(Debug, Default)]
pub struct Reason {
    text: Option<String>,
    /// The system's number for it, if it has one.
    pub code: Option<i32>,
}

impl fmt::Display for Reason {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.text.as_ref().map_or(Ok(()), |reason| write!(formatter, " ({reason})"))
    }
}

/// A file that exists is named in full, so that the system does not search its own folders for it.
#[cfg(unix)]
unsafe fn open(path: &Path) -> std::result::Result<Library, libloading::Error> {
    use libloading::os::unix;
    let full = path.canonicalize();
    // SAFETY: the caller trusts the library. Its symbols are global so that modules can use each other.
    unsafe { unix::Library::open(Some(full.as_deref().unwrap_or(path)), unix::RTLD_NOW | unix::RTLD_GLOBAL) }
        .map(Into::into)
}

/// The file is always named in full, so that the system never searches its own folders. It still adds a missing `.dll`.
#[cfg(not(unix))]
unsafe fn open(path: &Path) -> std::result::Result<Library, libloading::Error> {
    let full = std::path::absolute(path);
    // SAFETY: the caller trusts the library.
    unsafe { Library::new(full.as_deref().unwrap_or(path)) }
}

/// `sgsXPC_GetProcAddress`: the address of `symbol` in the library `file`.
///
/// # Safety
/// Loading a library runs its code.
pub unsafe fn find_symbol(file: &CStr, symbol: &CStr) -> std::result::Result<*mut c_void, ModuleError> {
    // The system's loader copies both names, the first to the native stack.
    if file.count_bytes().max(symbol.count_bytes()) > MAX_NAME_SIZE {
        return Err(ModuleError::Library(Reason::default()));
    }
    let path = at_path(file, |path| Ok(path.to_owned())).map_err(|_| ModuleError::Library(Reason::default()))?;
    // SAFETY: the caller's promise.
    let library = unsafe { open(&path) }.map_err(|error| {
        let cause = std::error::Error::source(&error);
        let text = path.exists().then(|| cause.map_or_else(|| error.to_string(), ToString::to_string));
        let code = cause.and_then(|cause| cause.downcast_ref::<io::Error>()?.raw_os_error());
        ModuleError::Library(Reason { text, code })
    })?;
    // SAFETY: only the address is read.
    let address = unsafe { library.get::<*mut c_void>(symbol.to_bytes_with_nul()) }.map(|address| *address);
    std::mem::forget(library);
    address.ok().filter(|address| !address.is_null()).ok_or(ModuleError::Function)
}

/// The function `name` of the library `file`. The caller has checked that native code is allowed.
pub(super) fn find_function(file: &CStr, name: &CStr) -> std::result::Result<NativeFunction, ModuleError> {
    // SAFETY: a host that allows native code trusts its scripts to name real modules and their functions.
    unsafe { find_symbol(file, name).map(|address| std::mem::transmute::<*mut c_void, NativeFunction>(address)) }
}

/// Runs a module's entry point on an empty stack. False if it refuses to start.
pub(super) fn start(vm: &Context, entry_point: NativeFunction) -> Result<bool> {
    // SAFETY: see `find_function`.
    vm.nested(|| vm.in_empty_frame(0, || unsafe { entry_point(vm.as_pointer()) }) >= 0)
}
