//! Dates as dicts. A date says how far ahead of UTC it is, so it stands for one moment wherever it is read.

use crate::os::time::{Date, now};
use sgs_vm::{Buffer, Context, Result, Str, Table};

const DAY: i64 = 86_400;

/// The days from the start of 1970 to the start of `month`, which may lie outside the `year`.
fn days_before(year: i64, month: i64) -> i64 {
    // In years that begin in March the leap day comes last, and the months have a regular rhythm.
    const DAYS_FROM_YEAR_0_TO_1970: i64 = 719_468;
    let (year, month) = (year + (month - 3).div_euclid(12), (month - 3).rem_euclid(12));
    let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
    year * 365 + leap_days + (153 * month + 2) / 5 - DAYS_FROM_YEAR_0_TO_1970
}

/// A field of `date`. It must fit 32 bits, which keeps every sum of them from overflowing.
fn field(vm: &Context, date: &Table, name: &str, default: Option<i64>) -> Result<i64> {
    let number = date.get_named(name).map_or(default, |value| value.as_number().and_then(|_| vm.parse_int(&value)));
    let number = number.filter(|number| i32::try_from(*number).is_ok());
    number.ok_or_else(|| vm.warn(("the date's '", name, "' is missing, no number or out of range")))
}

/// The time at which clocks in UTC show `date`.
fn as_utc(vm: &Context, date: &Table) -> Result<i64> {
    let get = |name, default| field(vm, date, name, default);
    let days = days_before(get("year", None)?, get("month", Some(1))?) + get("day", Some(1))? - 1;
    Ok(days * DAY + get("hours", Some(0))? * 3600 + get("minutes", Some(0))? * 60 + get("seconds", Some(0))?)
}

pub fn date(vm: &Context, time: Option<i64>, is_utc: bool) -> Result<Table> {
    let time = time.unwrap_or_else(now);
    let date = Date::new(vm, Some(time), is_utc)?;
    let table = date.to_table(vm)?;
    table.set_named("is_dst", date.fields().tm_isdst > 0)?;
    table.set_named("offset", as_utc(vm, &table)? - time)?;
    table.set_named("zone", date.to_text(vm, b"%Z")?)?;
    Ok(table)
}

pub fn to_time(vm: &Context, date: Table) -> Result<i64> {
    Ok(as_utc(vm, &date)? - field(vm, &date, "offset", Some(0))?)
}

/// A date, ready to be written.
struct Moment {
    /// The time at which clocks in UTC show it.
    shown: i64,
    date: Date,
    offset: i64,
    zone: Option<Str>,
}

impl Moment {
    /// Appends an item of C's `strftime`. Those that `os_date_string` has, with the same meaning, are left to it.
    fn write_item(&self, vm: &Context, out: &mut Buffer, letter: u8) -> Result<()> {
        // An ISO week belongs to the year that its Thursday is in.
        let thursday = || Date::new(vm, Some(self.shown + i64::from(4 - self.date.weekday()) * DAY), true);
        let minutes = self.offset.abs() / 60;
        let same: &[u8] = match letter {
            b'D' => b"%m/%d/%y",
            b'r' => b"%I:%M:%S %p",
            b'h' => b"%b",
            b'n' => b"\n",
            b't' => b"\t",
            b'u' => b"%w",
            b'w' => b"%u",
            b'f' => b"%%f",
            b'G' => return thursday()?.write(vm, out, b"%Y"),
            b'g' => return thursday()?.write(vm, out, b"%y"),
            b'V' => return out.write(format_args!("{:02}", thursday()?.fields().tm_yday / 7 + 1)),
            b's' => return out.write(self.shown - self.offset),
            b'z' => {
                let sign = if self.offset < 0 { '-' } else { '+' };
                return out.write(format_args!("{sign}{:02}{:02}", minutes / 60, minutes % 60));
            }
            b'Z' => return out.write(self.zone.as_deref().unwrap_or_default()),
            _ => &[b'%', letter],
        };
        self.date.write(vm, out, same)
    }
}

pub fn format(vm: &Context, date: Table, format: Str) -> Result<Str> {
    let (shown, offset) = (as_utc(vm, &date)?, field(vm, &date, "offset", Some(0))?);
    let zone = date.get_named("zone").and_then(|zone| zone.as_str().cloned());
    let moment = Moment { shown, date: Date::new(vm, Some(shown), true)?, offset, zone };
    let (mut rest, mut out) = (format.as_bytes(), vm.buffer());
    loop {
        vm.watch().check()?;
        rest = match rest {
            [b'%', b'E' | b'O', letter, after @ ..] | [b'%', letter, after @ ..] => {
                moment.write_item(vm, &mut out, *letter).map(|()| after)?
            }
            [byte, after @ ..] => out.push(*byte).map(|()| after)?,
            [] => return vm.finish_string(&out),
        };
    }
}
