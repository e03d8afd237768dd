//! Variadic exports. Stable Rust cannot define a variadic function, a `cdylib` hides the symbols of the C linked into
//! it, and it exports every Rust function that C could name. So a call takes three steps:
//!
//! 1. The exported symbol is a naked function whose body is [`variadic_entry!`](crate::variadic_entry): one jump, which
//!    leaves every argument where the caller put it.
//! 2. It lands in a C function, one `VARIADIC(...)` line of the library's `variadic.c`, which starts a `va_list`.
//! 3. That calls a label made by [`variadic_body!`](crate::variadic_body), which jumps to an ordinary Rust function.
//!    Labels made in assembly are not exported.
//!
//! ```ignore
//! #[unsafe(no_mangle)]
//! #[unsafe(naked)]
//! pub unsafe extern "C" fn sgs_Writef(context: *mut sgs_Context, format: *const c_char, _: Ellipsis) -> SGSBOOL {
//!     variadic_entry!(sgs_Writef_entry)
//! }
//!
//! variadic_body!(sgs_Writef_entry, sgs_Writef_body => write_formatted);
//!
//! unsafe extern "C" fn write_formatted(context: *mut sgs_Context, format: *const c_char, rest: VaListPointer) -> SGSBOOL
//! ```

use std::ffi::{c_char, c_int, c_void};
use std::mem::MaybeUninit;

/// Stands for `...` in the signature of a naked export. The header generator writes it as such.
#[repr(transparent)]
pub struct Ellipsis(c_int);

#[cfg(not(any(target_arch = "x86_64", target_arch = "x86", target_arch = "aarch64", target_arch = "arm")))]
compile_error!("the variadic functions need a jump instruction for this architecture: add one below");

/// The instruction that jumps to the operand `target` and touches no argument.
#[cfg(any(target_arch = "x86_64", target_arch = "x86"))]
#[doc(hidden)]
#[macro_export]
macro_rules! jump_instruction {
    () => {
        "jmp {target}"
    };
}

/// The instruction that jumps to the operand `target` and touches no argument.
#[cfg(any(target_arch = "aarch64", target_arch = "arm"))]
#[doc(hidden)]
#[macro_export]
macro_rules! jump_instruction {
    () => {
        "b {target}"
    };
}

/// Marks the operand `label` as a function. Thumb code needs that to be entered in the right mode.
#[cfg(target_arch = "arm")]
#[doc(hidden)]
#[macro_export]
macro_rules! function_directive {
    () => {
        ".type {label}, %function"
    };
}

/// Marks the operand `label` as a function, which only ARM needs.
#[cfg(not(target_arch = "arm"))]
#[doc(hidden)]
#[macro_export]
macro_rules! function_directive {
    () => {
        ""
    };
}

/// The body of a naked variadic export: jumps to its C entry.
#[macro_export]
macro_rules! variadic_entry {
    ($entry:ident) => {
        ::core::arch::naked_asm!($crate::jump_instruction!(), target = sym $entry)
    };
}

/// Declares the C function `$entry`, and defines the label `$body` that it calls as a jump to `$function`.
///
/// `$function` takes the named parameters of the export and then a [`VaListPointer`], and returns an `int`.
#[macro_export]
macro_rules! variadic_body {
    ($entry:ident, $body:ident => $function:path) => {
        unsafe extern "C" {
            fn $entry();
            fn $body();
        }

        $crate::private_label!($body => $function);
    };
}

/// Defines the label `$label`, which our C can call and no host can, as a jump to `$function`.
#[doc(hidden)]
#[macro_export]
macro_rules! private_label {
    ($label:ident => $function:path) => {
        ::core::arch::global_asm!(
            ".p2align 2",
            ".globl {label}",
            $crate::function_directive!(),
            "{label}:",
            $crate::jump_instruction!(),
            label = sym $label,
            target = sym $function,
        );
    };
}

unsafe extern "C" {
    fn sgs_ffi_next_int(list: VaListPointer) -> c_int;
    #[cfg(not(all(target_arch = "x86_64", target_pointer_width = "64", unix)))]
    fn sgs_ffi_next_pointer(list: VaListPointer) -> *mut c_void;
    fn sgs_ffi_format(list: VaListPointer, format: *const c_char, buffer: *mut u8, capacity: usize) -> c_int;
}

/// `va_list` in the System V ABI for x86-64.
#[cfg(all(target_arch = "x86_64", target_pointer_width = "64", unix))]
#[repr(C)]
struct SystemVList {
    integer_offset: u32,
    real_offset: u32,
    on_stack: *mut u8,
    saved_registers: *mut u8,
}

#[cfg(all(target_arch = "x86_64", target_pointer_width = "64", unix))]
impl SystemVList {
    /// The size of the six registers that carry integers and pointers.
    const INTEGER_BYTES: u32 = 48;
}

/// Formatted text up to this size needs no allocation. Nearly every message fits.
const SHORT_TEXT: usize = 256;

/// C's `va_list*`. Copies share one position, and reading through any of them advances it.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct VaListPointer(*mut c_void);

impl VaListPointer {
    /// Whether the host passed NULL.
    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    /// Reads an `int`.
    ///
    /// # Safety
    /// The list is live and its next argument has this type.
    pub unsafe fn int(self) -> c_int {
        // SAFETY: the caller's promise.
        unsafe { sgs_ffi_next_int(self) }
    }

    /// Reads a pointer to data or to a function.
    ///
    /// # Safety
    /// The list is live and its next argument is a pointer.
    #[inline]
    pub unsafe fn pointer<T>(self) -> *mut T {
        // `sgs_LoadArgs` reads one for each argument of each call, so the most common ABI gets by without calling C.
        #[cfg(all(target_arch = "x86_64", target_pointer_width = "64", unix))]
        {
            // SAFETY: the caller's list is live, and the ABI fixes its layout.
            let list = unsafe { &mut *self.0.cast::<SystemVList>() };
            let mut place = list.on_stack;
            if list.integer_offset < SystemVList::INTEGER_BYTES {
                place = list.saved_registers.wrapping_add(list.integer_offset as usize);
                list.integer_offset += size_of::<usize>() as u32;
            } else {
                list.on_stack = place.wrapping_add(size_of::<usize>());
            }
            // SAFETY: the argument came in a register, which the variadic function saved, or is the next on the stack.
            unsafe { place.cast::<*mut T>().read() }
        }
        #[cfg(not(all(target_arch = "x86_64", target_pointer_width = "64", unix)))]
        // SAFETY: the caller's promise.
        unsafe {
            sgs_ffi_next_pointer(self).cast()
        }
    }

    /// Formats the remaining arguments as `printf` does, and lends the text to `consume`.
    /// Returns `None` if C's formatter refuses or there is no memory for the text.
    ///
    /// # Safety
    /// The list is live, and `format` is a C string that describes its arguments.
    pub unsafe fn format<T>(self, format: *const c_char, consume: impl FnOnce(&[u8]) -> T) -> Option<T> {
        let mut short = [MaybeUninit::<u8>::uninit(); SHORT_TEXT];
        let mut long = Vec::<u8>::new();
        let mut buffer = short.as_mut_ptr().cast::<u8>();
        // SAFETY: the caller vouches for the list and the format, and the buffer has the stated size.
        let mut length = usize::try_from(unsafe { sgs_ffi_format(self, format, buffer, SHORT_TEXT) }).ok()?;
        if length >= SHORT_TEXT {
            long.try_reserve_exact(length + 1).ok()?;
            buffer = long.as_mut_ptr();
            // SAFETY: as above. The first attempt did not advance the list.
            length = length.min(usize::try_from(unsafe { sgs_ffi_format(self, format, buffer, length + 1) }).ok()?);
        }
        // SAFETY: the formatter wrote `length` bytes.
        Some(consume(unsafe { std::slice::from_raw_parts(buffer, length) }))
    }
}

/// A parameter of C type `va_list`, as the 0.9 API has them.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct VaListParameter(*mut c_void);

/// Where `va_list` is an array or a large struct, a parameter of that type is its address. Elsewhere it is one pointer.
const PASSED_BY_ADDRESS: bool = cfg!(any(
    all(target_arch = "x86_64", not(windows)),
    all(target_arch = "aarch64", not(windows), not(target_vendor = "apple"))
));

impl VaListParameter {
    /// The address of the list. It is valid while `self` stays where it is.
    pub fn list(&mut self) -> VaListPointer {
        VaListPointer(if PASSED_BY_ADDRESS { self.0 } else { (&raw mut self.0).cast() })
    }

    /// `list` as an argument for a C function that takes a `va_list`.
    ///
    /// # Safety
    /// The list is live.
    pub unsafe fn from_list(list: VaListPointer) -> Self {
        // SAFETY: a list that is not passed by address is one pointer, and the caller says that it is live.
        Self(if PASSED_BY_ADDRESS { list.0 } else { unsafe { list.0.cast::<*mut c_void>().read() } })
    }
}
