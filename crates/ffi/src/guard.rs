//! The one panic guard. A panic is a bug in this library, and unwinding into C would abort the host, so every exported
//! function runs inside [`guard`]. The return type decides what the host gets instead.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// What an exported function returns when it cannot do its job.
pub trait Fallback {
    /// The value that tells a C caller "nothing" or "failed".
    fn fallback() -> Self;
}

/// Runs `body`, and turns a panic into the fallback of its return type.
#[inline(always)]
pub fn guard<T: Fallback>(body: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|_| T::fallback())
}

macro_rules! fall_back_to_default {
    ($($type:ty),*) => {$(
        impl Fallback for $type {
            fn fallback() -> Self {
                Self::default()
            }
        }
    )*};
}

fall_back_to_default!((), bool, i32, u32, i64, u64, isize, usize, f64);

impl<T> Fallback for *const T {
    fn fallback() -> Self {
        std::ptr::null()
    }
}

impl<T> Fallback for *mut T {
    fn fallback() -> Self {
        std::ptr::null_mut()
    }
}

impl<T> Fallback for Option<T> {
    fn fallback() -> Self {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{SGSBOOL, SGSRESULT};

    #[test]
    fn a_result_passes_through() {
        assert_eq!(guard(|| 7), 7);
    }

    #[test]
    fn a_panic_becomes_the_failure_of_the_return_type() {
        assert_eq!(guard::<SGSRESULT>(|| panic!("bug")), SGSRESULT::EINPROC);
        assert_eq!(guard::<SGSBOOL>(|| panic!("bug")), false.into());
        assert!(guard::<*mut u8>(|| panic!("bug")).is_null());
    }
}
