//! Native modules: shared libraries that a script loads.
//!
//! A library is never unloaded. Its functions and interfaces end up in values that no one keeps track of, possibly in
//! other engines too.

use crate::c_runtime::at_path;
use libloading::Library;
use sgs_vm::{Context, Dialect, NativeFunction, Result};
use std::ffi::{CStr, c_void};
use std::path::Path;
use std::{fmt, io};

/// The function that starts a module.
pub const ENTRY_POINT: &CStr = c"sgscript_main";

/// The most bytes in the path of a module, or in the name of a function in it.
const MAX_NAME_SIZE: usize = 4096;

/// Who can link against the symbols of a library. Windows has no such choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    /// Every library that is loaded later, so modules can call each other.
    Global,
    /// Only the library itself, so two modules can each have a function of the same name.
    Local,
}

impl Visibility {
    fn of_modules(dialect: Dialect) -> Self {
        match dialect {
            Dialect::V09 => Self::Local,
            Dialect::V14 => Self::Global,
        }
    }
}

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
unsafe fn open(path: &Path, visibility: Visibility) -> std::result::Result<Library, libloading::Error> {
    use libloading::os::unix;
    let full = path.canonicalize();
    let path = full.as_deref().unwrap_or(path);
    let flags = unix::RTLD_NOW | if visibility == Visibility::Global { unix::RTLD_GLOBAL } else { unix::RTLD_LOCAL };
    // SAFETY: the caller trusts the library.
    unsafe { unix::Library::open(Some(path), flags) }.map(Into::into).inspect_err(|_| {
        // Reading the loader's reason has cleared it. Failing once more leaves it for the host's `dlerror`.
        if let Ok(name) = std::ffi::CString::new(path.as_os_str().as_encoded_bytes()) {
            // SAFETY: it is the same trusted library, and the name ends in a NUL.
            unsafe { libc::dlopen(name.as_ptr(), flags) };
        }
    })
}

/// The file is always named in full, so that the system never searches its own folders. It still adds a missing `.dll`.
#[cfg(not(unix))]
unsafe fn open(path: &Path, _: Visibility) -> std::result::Result<Library, libloading::Error> {
    let full = std::path::absolute(path);
    // SAFETY: the caller trusts the library.
    unsafe { Library::new(full.as_deref().unwrap_or(path)) }
}

/// The address of `symbol` in `library`, which stays loaded, or null. The reason is left for the host's `dlerror`.
#[cfg(unix)]
fn address_in(library: Library, symbol: &CStr) -> *mut c_void {
    // SAFETY: the handle is open, and the name ends in a NUL.
    unsafe { libc::dlsym(libloading::os::unix::Library::from(library).into_raw(), symbol.as_ptr()) }
}

/// The address of `symbol` in `library`, which stays loaded, or null.
#[cfg(not(unix))]
fn address_in(library: Library, symbol: &CStr) -> *mut c_void {
    let library = std::mem::ManuallyDrop::new(library);
    // SAFETY: only the address is read.
    unsafe { library.get::<*mut c_void>(symbol.to_bytes_with_nul()) }.map_or(std::ptr::null_mut(), |address| *address)
}

/// `sgsXPC_GetProcAddress`: the address of `symbol` in the library `file`.
///
/// # Safety
/// Loading a library runs its code.
pub unsafe fn find_symbol(
    file: &CStr,
    symbol: &CStr,
    visibility: Visibility,
) -> std::result::Result<*mut c_void, ModuleError> {
    // The system's loader copies both names, the first to the native stack.
    if file.count_bytes().max(symbol.count_bytes()) > MAX_NAME_SIZE {
        return Err(ModuleError::Library(Reason::default()));
    }
    let path = at_path(file, |path| Ok(path.to_owned())).map_err(|_| ModuleError::Library(Reason::default()))?;
    // SAFETY: the caller's promise.
    let library = unsafe { open(&path, visibility) }.map_err(|error| {
        let cause = std::error::Error::source(&error);
        let text = path.exists().then(|| cause.map_or_else(|| error.to_string(), ToString::to_string));
        let code = cause.and_then(|cause| cause.downcast_ref::<io::Error>()?.raw_os_error());
        ModuleError::Library(Reason { text, code })
    })?;
    Some(address_in(library, symbol)).filter(|address| !address.is_null()).ok_or(ModuleError::Function)
}

/// The function `name` of the library `file`. The caller has checked that native code is allowed.
pub(super) fn find_function(
    vm: &Context,
    file: &CStr,
    name: &CStr,
) -> std::result::Result<NativeFunction, ModuleError> {
    let visibility = Visibility::of_modules(vm.engine().dialect());
    // SAFETY: a host that allows native code trusts its scripts to name real modules and their functions.
    unsafe {
        find_symbol(file, name, visibility).map(|address| std::mem::transmute::<*mut c_void, NativeFunction>(address))
    }
}

/// Runs a module's entry point on an empty stack. False if it refuses to start.
pub(super) fn start(vm: &Context, entry_point: NativeFunction) -> Result<bool> {
    // SAFETY: see `find_function`.
    vm.nested(|| vm.in_empty_frame(0, || unsafe { entry_point(vm.as_pointer()) }) >= 0)
}
