//! `std/system`: what the `io` and `os` libraries lack. Its files are the file objects of `io`.

mod dates;
mod lines;
mod streams;

use crate::c_runtime;
use crate::io::File;
use sgs_vm::native::{AllValid, Library};
use sgs_vm::{Context, Restriction, Result, native};
use std::time::{Duration, Instant};

/// How often a sleeping script looks for an interrupt, and uses up a step.
const NAP: Duration = Duration::from_millis(10);

static LIBRARY: Library = Library {
    functions: &[
        native!("system_open", streams::open),
        native!("system_temp_file", streams::temporary),
        native!("system_read_line", streams::read_line),
        native!("system_prompt", streams::prompt),
        native!("system_printf", streams::print_formatted),
        native!("system_cpu_time", |_: &Context| c_runtime::cpu_time().as_secs_f64()),
        native!("system_sleep", sleep),
        native!("system_utc_date", |vm: &Context, time: Option<i64>, _: AllValid| dates::date(vm, time, true)),
        native!("system_local_date", |vm: &Context, time: Option<i64>, _: AllValid| dates::date(vm, time, false)),
        native!("system_date_to_time", dates::to_time),
        native!("system_format_date", dates::format),
    ],
    ..Library::EMPTY
};

pub(super) fn load(vm: &Context) -> Result<()> {
    for (descriptor, name) in (0..).zip(["system_stdin", "system_stdout", "system_stderr"]) {
        vm.set_global(name, File::standard(vm, descriptor)?)?;
    }
    vm.load_library(&LIBRARY)
}

fn sleep(vm: &Context, seconds: f64) -> Result<()> {
    if seconds.is_nan() || seconds < 0.0 {
        return Err(vm.warn("the time to sleep must be at least 0"));
    }
    vm.permit(Restriction::System)?;
    let (start, length) = (Instant::now(), Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    while let Some(left) = length.checked_sub(start.elapsed()).filter(|left| !left.is_zero()) {
        vm.engine().step()?;
        std::thread::sleep(left.min(NAP));
    }
    Ok(())
}
