//! The platform helpers that the original exports. They need no engine, and paths are UTF-8 on Windows.

use crate::prelude::*;
use sgs_stdlib::c_runtime::{self, Errno};
use sgs_stdlib::core::modules::{self, ModuleError, Visibility};
use std::path::PathBuf;
use std::{env, io};

const ERROR_MOD_NOT_FOUND: i32 = 126;
const ERROR_BAD_EXE_FORMAT: i32 = 193;

/// A copy of `path` from `malloc`, or NULL with `errno` set.
fn hand_over(path: io::Result<PathBuf>) -> *mut c_char {
    let Ok(path) = path.map_err(|error| Errno::from(error).set()) else {
        return ptr::null_mut();
    };
    let bytes = path.as_os_str().as_encoded_bytes();
    // SAFETY: the block is new, zeroed, and one byte longer than the path.
    unsafe {
        let copy = libc::calloc(bytes.len() + 1, 1).cast::<u8>();
        if !copy.is_null() {
            copy.copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
        }
        copy.cast()
    }
}

/// Loads the shared library `file` for good, and writes the address of `symbol` to `out`. Returns 0 or an `SGS_XPC_*`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgsXPC_GetProcAddress(file: CText, symbol: CText, out: Pointer<*mut c_void>) -> c_int {
    let found = guard(|| {
        // SAFETY: the host trusts the library that it names.
        Some(unsafe {
            modules::find_symbol(file.as_c_str()?, symbol.as_c_str().unwrap_or_default(), Visibility::Global)
        })
    });
    match found {
        Some(Ok(address)) => {
            out.set(address);
            0
        }
        Some(Err(ModuleError::Function)) => {
            out.set(ptr::null_mut());
            SGS_XPC_NOPROC
        }
        // The original tells the loader's reasons apart only on Windows.
        Some(Err(ModuleError::Library(reason))) if cfg!(windows) => match reason.code {
            None | Some(ERROR_MOD_NOT_FOUND) => SGS_XPC_NOFILE,
            Some(ERROR_BAD_EXE_FORMAT) => SGS_XPC_NOTLIB,
            Some(_) => SGS_XPC_LDFAIL,
        },
        Some(Err(ModuleError::Library(_))) | None => SGS_XPC_NOFILE,
    }
}

/// The working directory, which the caller passes to `free`, or NULL with `errno` set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgsXPC_GetCurrentDirectory() -> *mut c_char {
    guard(|| hand_over(env::current_dir()))
}

/// Changes the working directory. Returns 0, or -1 with `errno` set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgsXPC_SetCurrentDirectory(path: *mut c_char) -> c_int {
    // SAFETY: the host's path is NULL or a C string.
    let path = unsafe { CText::new(path) };
    let changed = guard(|| {
        let outcome = c_runtime::at_path(path.as_c_str().unwrap_or_default(), |path| env::set_current_dir(path));
        outcome.map_err(Errno::set).is_ok()
    });
    if changed { 0 } else { -1 }
}

/// The file of the running program, which the caller passes to `free`, or NULL with `errno` set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgsXPC_GetModuleFileName() -> *mut c_char {
    guard(|| hand_over(env::current_exe()))
}
