//! The paths of `sgs_PushPath` and `sgs_StorePath`: a letter for each step, with its key in a variable argument list.

use crate::CText;
use crate::variadic::VaListPointer;
use sgs_vm::{Access, Context, Value};
use std::ffi::c_char;

/// Why a step has no key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadStep {
    /// The letter has no meaning.
    Unrecognized,
    /// The string is NULL, or its size is negative.
    NullString,
    /// Memory ran out, which the engine reports.
    OutOfMemory,
}

/// Takes the key of one step from `list`.
///
/// # Safety
/// `list` holds the arguments that `letter` describes.
pub unsafe fn step(vm: &Context, letter: u8, list: VaListPointer) -> Result<(Value, Access), BadStep> {
    let string = |bytes: Option<&[u8]>| vm.name(bytes.ok_or(BadStep::NullString)?).map_err(|_| BadStep::OutOfMemory);
    // SAFETY: the caller's promise.
    let key = unsafe {
        let text = || CText::new(list.pointer::<c_char>());
        match letter {
            b'o' | b'i' => list.int().into(),
            b'p' | b'k' => string(text().bytes())?.into(),
            b's' | b'n' => {
                let size = list.int();
                string(text().with_size(size))?.into()
            }
            _ => return Err(BadStep::Unrecognized),
        }
    };
    Ok((key, if b"ops".contains(&letter) { Access::Property } else { Access::Index }))
}
