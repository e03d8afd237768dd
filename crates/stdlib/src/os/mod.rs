//! The `os` library: commands, the environment, the locale, and dates.

pub mod time;

use crate::c_runtime::Convention::{Number, Text};
use crate::c_runtime::{self, Convention};
use sgs_vm::native::Library;
use sgs_vm::{Context, Restriction, Result, Str, Table, native};

/// The globals.
pub static LIBRARY: Library = Library {
    functions: &[
        native!("os_gettype", system_name),
        native!("os_command", command),
        native!("os_getenv", environment),
        native!("os_putenv", set_environment),
        native!("os_time", time::time),
        native!("os_get_timezone", time::zone),
        native!("os_date_string", time::date_string),
        native!("os_parse_time", time::parse),
        native!("os_make_time", time::make),
        native!("os_get_locale", locale),
        native!("os_set_locale", set_locale),
        native!("os_get_locale_format", locale_format),
        native!("os_locale_strcmp", collate),
    ],
    integers: &[
        ("LC_ALL", libc::LC_ALL as i64),
        ("LC_COLLATE", libc::LC_COLLATE as i64),
        ("LC_MONETARY", libc::LC_MONETARY as i64),
        ("LC_NUMERIC", libc::LC_NUMERIC as i64),
        ("LC_TIME", libc::LC_TIME as i64),
    ],
    ..Library::EMPTY
};

/// Defines the globals.
pub fn load(vm: &Context) -> Result<()> {
    vm.load_library(&LIBRARY)
}

/// `os_gettype`
pub fn system_name(vm: &Context) -> Result<Str> {
    vm.name(match std::env::consts::OS {
        "windows" => "Windows",
        "macos" | "ios" => "Mac OS X",
        "android" => "Android",
        "linux" => "Linux",
        _ if cfg!(unix) => "Unix",
        _ => "Unknown",
    })
}

/// `os_command`
pub fn command(vm: &Context, command: Str) -> Result<i32> {
    vm.permit(Restriction::System)?;
    Ok(c_runtime::run_command(command.as_c_str()))
}

/// `os_getenv`
pub fn environment(vm: &Context, name: Str) -> Result<Option<Str>> {
    vm.permit(Restriction::System)?;
    c_runtime::environment(vm, name.as_c_str())
}

/// `os_putenv`
pub fn set_environment(vm: &Context, entry: Str) -> Result<bool> {
    vm.permit(Restriction::System)?;
    c_runtime::set_environment(vm, entry.as_c_str())
}

/// `os_get_locale`
pub fn locale(vm: &Context, category: i64) -> Result<Option<Str>> {
    c_runtime::locale(vm, category, None)
}

/// `os_set_locale`
pub fn set_locale(vm: &Context, category: i64, name: Str) -> Result<bool> {
    vm.permit(Restriction::System)?;
    Ok(c_runtime::locale(vm, category, Some(name.as_c_str()))?.is_some())
}

/// `os_get_locale_format`
pub fn locale_format(vm: &Context) -> Result<Table> {
    const FIELDS: [(&str, Convention); 18] = [
        ("decimal_point", Text(0)),
        ("thousands_sep", Text(1)),
        ("grouping", Text(2)),
        ("int_curr_symbol", Text(3)),
        ("currency_symbol", Text(4)),
        ("mon_decimal_point", Text(5)),
        ("mon_thousands_sep", Text(6)),
        ("mon_grouping", Text(7)),
        ("positive_sign", Text(8)),
        ("negative_sign", Text(9)),
        ("frac_digits", Number(1)),
        ("p_cs_precedes", Number(2)),
        ("n_cs_precedes", Number(4)),
        ("p_sep_by_space", Number(3)),
        ("n_sep_by_space", Number(5)),
        ("p_sign_posn", Number(6)),
        ("n_sign_posn", Number(7)),
        ("int_frac_digits", Number(0)),
    ];
    let table = Table::dict(vm.engine(), FIELDS.len())?;
    FIELDS.into_iter().try_for_each(|(name, field)| table.set_named(name, c_runtime::conventions(vm, field)?))?;
    Ok(table)
}

/// `os_locale_strcmp`
pub fn collate(_: &Context, first: Str, second: Str) -> i32 {
    c_runtime::collate(first.as_c_str(), second.as_c_str())
}
