//! C's `struct tm`.

use super::lock::lock;
#[cfg(windows)]
use super::windows::{_gmtime64 as gmtime, _localtime64 as localtime, _mktime64 as mktime};
#[cfg(not(windows))]
use libc::{gmtime_r, localtime_r, mktime};
use std::ffi::{c_char, c_int};

unsafe extern "C" {
    fn strftime(text: *mut c_char, room: usize, format: *const c_char, fields: *const libc::tm) -> usize;
    #[cfg_attr(windows, link_name = "_tzset")]
    fn tzset();
}

/// A moment as a date and a time of day.
pub struct Calendar(libc::tm);

impl Calendar {
    fn blank() -> Self {
        // SAFETY: it is made of integers and a pointer that may be null.
        Self(unsafe { std::mem::zeroed() })
    }

    /// The moment `time`, in UTC or in the local zone. None if its year is out of range.
    pub fn at(time: i64, is_utc: bool) -> Option<Self> {
        #[allow(clippy::useless_conversion, reason = "`time_t` is narrower on some platforms")]
        let time = time.try_into().ok()?;
        let _lock = lock();
        // SAFETY: the pointers are to locals, and the result is null or points to the fields.
        unsafe {
            tzset();
            #[cfg(windows)]
            let fields = if is_utc { gmtime(&time) } else { localtime(&time) };
            #[cfg(not(windows))]
            let mut room = Self::blank();
            #[cfg(not(windows))]
            let fields = if is_utc { gmtime_r(&time, &mut room.0) } else { localtime_r(&time, &mut room.0) };
            fields.as_ref().copied().map(Self)
        }
    }

    /// A local date and time in C's numbering, which may overflow its fields. The zone's rules say whether it is summer
    /// time.
    pub fn from_fields([second, minute, hour, day, month, year]: [c_int; 6]) -> Self {
        let Self(mut fields) = Self::blank();
        (fields.tm_sec, fields.tm_min, fields.tm_hour) = (second, minute, hour);
        (fields.tm_mday, fields.tm_mon, fields.tm_year, fields.tm_isdst) = (day, month, year, -1);
        Self(fields)
    }

    /// The moment at which local clocks show this.
    pub fn to_local_time(mut self) -> i64 {
        let _lock = lock();
        // SAFETY: it reads and normalises the fields.
        unsafe { mktime(&mut self.0) as _ }
    }

    /// Its fields.
    pub fn fields(&self) -> &libc::tm {
        &self.0
    }

    /// What `strftime` writes for `%` and `letter`, which must be one that C defines.
    pub fn localized<'a>(&self, letter: u8, room: &'a mut [u8]) -> &'a [u8] {
        let _lock = lock();
        // SAFETY: the format ends in a NUL, the slice has that size, and the fields are as the runtime left them.
        let size =
            unsafe { strftime(room.as_mut_ptr().cast(), room.len(), [b'%', letter, 0].as_ptr().cast(), &self.0) };
        &room[..size]
    }
}
