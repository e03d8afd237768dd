//! Times and dates. A time is a count of seconds since 1970 began in UTC.

use crate::c_runtime::Calendar;
use sgs_vm::{Buffer, Context, Dialect, Result, Str, Table, real_to_int};
use std::ffi::c_int;
use std::time::{SystemTime, UNIX_EPOCH};

const HOUR: i64 = 3600;
/// The year that C counts from.
const FIRST_YEAR: i64 = 1900;
/// Room for a name or a whole date in any locale.
const LOCALIZED_SIZE: usize = 256;

/// The present time.
pub fn now() -> i64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |passed| passed.as_secs() as i64)
}

fn out_of_range(vm: &Context) -> sgs_vm::Failed {
    vm.warn("time is out of range")
}

/// A time, and its date in some zone.
pub struct Date {
    time: i64,
    is_utc: bool,
    calendar: Calendar,
}

impl Date {
    /// The date at `time`, by default the present, in UTC or in the local zone.
    pub fn new(vm: &Context, time: Option<i64>, is_utc: bool) -> Result<Self> {
        let time = time.unwrap_or_else(now);
        Ok(Self { time, is_utc, calendar: Calendar::at(time, is_utc).ok_or_else(|| out_of_range(vm))? })
    }

    /// Its fields, in C's numbering.
    pub fn fields(&self) -> &libc::tm {
        self.calendar.fields()
    }

    fn year(&self) -> i64 {
        i64::from(self.fields().tm_year) + FIRST_YEAR
    }

    /// From 1 for Monday to 7 for Sunday.
    pub fn weekday(&self) -> c_int {
        (self.fields().tm_wday + 6) % 7 + 1
    }

    /// Its fields as a dict.
    pub fn to_table(&self, vm: &Context) -> Result<Table> {
        let date = self.fields();
        let fields = [
            ("month", date.tm_mon + 1),
            ("day", date.tm_mday),
            ("weekday", self.weekday()),
            ("yearday", date.tm_yday + 1),
            ("hours", date.tm_hour),
            ("minutes", date.tm_min),
            ("seconds", date.tm_sec),
        ];
        let table = Table::dict(vm.engine(), fields.len() + 1)?;
        table.set_named("year", self.year())?;
        fields.into_iter().try_for_each(|(name, value)| table.set_named(name, value))?;
        Ok(table)
    }

    /// `format` with its `%` items filled in.
    pub fn to_text(&self, vm: &Context, format: &[u8]) -> Result<Str> {
        let mut out = vm.buffer();
        self.write(vm, &mut out, format)?;
        vm.finish_string(&out)
    }

    /// Appends what [`Self::to_text`] gives.
    pub fn write(&self, vm: &Context, out: &mut Buffer, mut format: &[u8]) -> Result<()> {
        while let Some(mark) = memchr::memchr(b'%', format).filter(|mark| mark + 1 < format.len()) {
            vm.watch().check()?;
            out.write(&format[..mark])?;
            self.write_item(vm, out, format[mark + 1])?;
            format = &format[mark + 2..];
        }
        out.write(format)
    }

    fn write_item(&self, vm: &Context, out: &mut Buffer, letter: u8) -> Result<()> {
        let date = self.fields();
        let (number, width): (i64, usize) = match letter {
            b'Z' if self.is_utc => return out.write("UTC"),
            b'a' | b'A' | b'b' | b'B' | b'c' | b'x' | b'X' | b'Z' | b'U' | b'W' => {
                return out.write(self.calendar.localized(letter, &mut [0; LOCALIZED_SIZE]));
            }
            b'F' => return self.write(vm, out, b"%Y-%m-%d"),
            b'R' => return self.write(vm, out, b"%H:%M"),
            b'T' => return self.write(vm, out, b"%H:%M:%S"),
            b'f' => return self.write(vm, out, b"%Y-%m-%d_%H-%M-%S"),
            b'e' => return out.write(format_args!("{:2}", date.tm_mday)),
            b'p' => return out.write(if date.tm_hour < 12 { "AM" } else { "PM" }),
            b'%' => return out.write("%"),
            b'Y' => (self.year(), 4),
            b'C' => (self.year().div_euclid(100), 2),
            b'y' => (self.year().rem_euclid(100), 2),
            b'm' => ((date.tm_mon + 1).into(), 2),
            b'd' => (date.tm_mday.into(), 2),
            b'j' => ((date.tm_yday + 1).into(), 3),
            b'u' => (date.tm_wday.into(), 1),
            b'w' => (self.weekday().into(), 1),
            b'H' => (date.tm_hour.into(), 2),
            b'I' => (((date.tm_hour + 11) % 12 + 1).into(), 2),
            b'M' => (date.tm_min.into(), 2),
            b'S' => (date.tm_sec.into(), 2),
            b's' if vm.engine().dialect() == Dialect::V09 => (date.tm_sec.into(), 2),
            b't' => (self.time, 1),
            _ => return out.write([b'%', letter]),
        };
        let mut digits = itoa::Buffer::new();
        let (sign, digits) = (if number < 0 { "-" } else { "" }, digits.format(number.unsigned_abs()));
        out.write((sign, &"000"[..width.saturating_sub(sign.len() + digits.len())], digits))
    }
}

/// How many seconds the local zone is ahead of UTC, summer time aside.
fn standard_offset(vm: &Context) -> Result<i64> {
    let Date { time, calendar, .. } = Date::new(vm, None, true)?;
    Ok(time - calendar.to_local_time())
}

/// `os_time`. With a `zone`, it is the time whose local date is what that zone's clocks show now.
pub fn time(vm: &Context, zone: Option<f64>) -> Result<i64> {
    let Some(hours) = zone else { return Ok(now()) };
    Ok((now() - standard_offset(vm)?).saturating_add(real_to_int(hours * HOUR as f64)))
}

/// `os_get_timezone`
pub fn zone(vm: &Context, as_text: Option<bool>) -> Result<sgs_vm::Value> {
    let offset = standard_offset(vm)?;
    if as_text != Some(true) {
        return Ok((offset as f64 / HOUR as f64).into());
    }
    let (sign, minutes) = (if offset < 0 { '-' } else { '+' }, offset.abs() / 60);
    Ok(vm.text(format_args!("{sign}{:02}:{:02}", minutes / 60, minutes % 60))?.into())
}

/// `os_date_string`
pub fn date_string(vm: &Context, format: Str, time: Option<i64>) -> Result<Str> {
    Date::new(vm, time, false)?.to_text(vm, &format)
}

/// `os_parse_time`
pub fn parse(vm: &Context, time: Option<i64>) -> Result<Table> {
    Date::new(vm, time, false)?.to_table(vm)
}

/// `os_make_time`
pub fn make(
    vm: &Context,
    second: i64,
    minute: Option<i64>,
    hour: Option<i64>,
    day: Option<i64>,
    month: Option<i64>,
    year: Option<i64>,
) -> Result<i64> {
    let given = [(Some(second), 0), (minute, 0), (hour, 0), (day, 0), (month, 1), (year, FIRST_YEAR)];
    let mut fields = [0; 6];
    for (field, (number, first)) in fields.iter_mut().zip(given) {
        *field = number.map_or(0, |number| number.saturating_sub(first)).try_into().map_err(|_| out_of_range(vm))?;
    }
    Ok(Calendar::from_fields(fields).to_local_time())
}
