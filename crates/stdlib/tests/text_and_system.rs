//! What a script alone cannot check of the `math`, `string`, `io`, `os`, `std/text` and `std/system` libraries.

use sgs_stdlib::c_runtime::{Errno, MAX_PATH_SIZE, at_path};
use sgs_stdlib::core::eval::evaluate;
use sgs_stdlib::{OwnedEngine, math, string};
use sgs_vm::{Context, Dialect, Output, Restriction, Stream, Value};
use std::cell::RefCell;
use std::ffi::{CString, c_void};

thread_local! {
    static PRINTED: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

unsafe extern "C" fn collect(_: *mut c_void, _: *mut Context, bytes: *const c_void, size: usize) {
    // SAFETY: the engine passes `size` bytes.
    PRINTED.with_borrow_mut(|printed| printed.extend(unsafe { std::slice::from_raw_parts(bytes.cast::<u8>(), size) }));
}

fn engine(dialect: Dialect) -> OwnedEngine {
    // SAFETY: each test keeps an engine's values to that engine, and drops them first.
    let vm = unsafe { OwnedEngine::new(dialect) }.expect("there is memory");
    for stream in [Stream::Out, Stream::Error] {
        // SAFETY: the function needs no userdata.
        unsafe { vm.engine().set_output(stream, Output { function: collect, userdata: std::ptr::null_mut() }) };
    }
    assert_eq!(run(&vm, r#"include "io", "math", "os", "string", "std/system", "std/text";"#), "");
    vm
}

/// What `code` prints, without backtraces.
fn run(vm: &Context, code: &str) -> String {
    evaluate(vm, code.as_bytes()).ok();
    vm.settle();
    String::from_utf8_lossy(&PRINTED.take()).split_inclusive('\n').filter(|line| !line.starts_with("- ")).collect()
}

fn assert_denied(restriction: Restriction, flag: &str, calls: &[&str]) {
    let vm = engine(Dialect::V14);
    run(&vm, "global held = system_temp_file();");
    vm.engine().restrict(restriction as u32);
    for call in calls {
        let printed = run(&vm, &format!("print({call});"));
        assert!(printed.ends_with(&format!("({flag}) is denied by the host\nnull")), "{call}: {printed}");
    }
    assert_eq!(run(&vm, r#"print(system_stdout.write("b"), system_stdout.flush());"#), "btruetrue");
}

#[test]
fn denied_files_cannot_be_reached() {
    let named =
        "io_setcwd io_file_exists io_dir_exists io_stat io_dir_create io_dir_delete io_file_delete io_file_read io_dir";
    let named: Vec<String> = named.split(' ').map(|name| format!(r#"{name}("absent/a")"#)).collect();
    let others = [
        "io_getcwd()",
        "io_getexecpath()",
        r#"io_rename("absent/a", "absent/b")"#,
        r#"io_file_write("absent/a", "")"#,
        r#"io_file("absent/a", FILE_READ)"#,
        r#"held.open("absent/a", FILE_READ)"#,
        r#"system_open("absent/a", "r")"#,
        "system_temp_file()",
        "held.read(1)",
        r#"held.write("a")"#,
        "system_read_line()",
        "system_prompt()",
        "system_stdin.read(1)",
        "system_stdout.seek(0, SEEK_SET)",
        "system_stdout.size",
    ];
    let calls: Vec<&str> = named.iter().map(String::as_str).chain(others).collect();
    assert_denied(Restriction::Files, "SGS_DENY_FILES", &calls);
}

#[test]
fn a_denied_system_cannot_be_reached() {
    let calls = [
        r#"os_command("exit 0")"#,
        r#"os_getenv("SGS_TEST")"#,
        r#"os_putenv("SGS_TEST=1")"#,
        r#"os_set_locale(LC_TIME, "C")"#,
        "system_sleep(0)",
    ];
    assert_denied(Restriction::System, "SGS_DENY_OS", &calls);
}

#[test]
fn sizes_that_cannot_be_had_run_out_of_memory() {
    let vm = engine(Dialect::V14);
    vm.engine().heap().set_limit(16 << 20);
    for call in [
        r#"string_repeat("abc", 0x7fffffffffffffff)"#,
        r#"string_pad("a", 0x7fffffffffffffff)"#,
        r#"string_replace(string_repeat("a", 1000000), "a", string_repeat("b", 1000000))"#,
        r#"string_implode(string_explode(string_repeat("a", 100000), ""), string_repeat("b", 1000000))"#,
        r#"string_format("{1:d99999999999999999999}", 1)"#,
        r#"text_format("%99999999999999999999d", 1)"#,
        r#"text_format("%.*d", 0x7fffffffffffffff, 1)"#,
        r#"text_format("%.*f", 0x7fffffffffffffff, 1)"#,
        "text_from_number(1, 2, 0x7fffffffffffffff)",
    ] {
        assert_eq!(run(&vm, &format!(r#"{call}; print("went on");"#)), "Error: out of memory\n", "{call}");
    }
    assert_eq!(run(&vm, "f = system_temp_file(); print(f.read(0x7fffffff).length);"), "0");
    assert!(run(&vm, "system_temp_file().read(0x80000000);").contains("huge amount"));
}

#[test]
fn a_step_limit_ends_a_sleep() {
    let vm = engine(Dialect::V14);
    vm.engine().set_step_limit(5);
    assert_eq!(run(&vm, r#"system_sleep(1e+300); print("woke");"#), "Error: step limit reached\n");
}

#[test]
fn a_path_past_the_limit_is_not_looked_at() {
    let look = |size| at_path(&CString::new("a".repeat(size)).expect("it has no NUL"), |_| Ok(()));
    assert_eq!((look(MAX_PATH_SIZE), look(MAX_PATH_SIZE + 1)), (Ok(()), Err(Errno(libc::ENAMETOOLONG))));
}

#[test]
fn short_cuts_give_what_their_functions_do() {
    let vm = engine(Dialect::V14);
    let texts = ["", "a", " aB ", "abcabc", "2"].map(|text| Value::from(vm.text(text).expect("there is memory")));
    let numbers = [i64::MIN, -7, -2, -1, 0, 1, 2, 6, 255, 256, i64::MAX].map(Value::from);
    let values: Vec<Value> = texts.into_iter().chain(numbers).chain([Value::NULL, 0.5.into(), true.into()]).collect();
    for native in math::LIBRARY.functions.iter().chain(string::LIBRARY.functions) {
        let Some(direct) = native.direct() else { continue };
        let mut taken = 0;
        for (count, choice) in (0..=3).flat_map(|count| (0..values.len().pow(count)).map(move |choice| (count, choice)))
        {
            let pick = |place| values[choice / values.len().pow(place) % values.len()].clone();
            let arguments: Vec<Value> = (0..count).map(pick).collect();
            let Some(quick) = direct(&vm, &Value::NULL, &arguments) else { continue };
            let mut own_frame = Ok(Value::NULL);
            vm.in_empty_frame(0, || {
                arguments.iter().for_each(|argument| vm.push(argument.clone()).expect("there is memory"));
                // SAFETY: the context is live.
                let results = unsafe { native.function()(vm.as_pointer()) };
                own_frame = if results > 0 { vm.pop().ok_or(()) } else { Ok(Value::NULL) };
            });
            let shown = |value: &Value| vm.dump(value, 1).expect("there is memory").to_vec();
            assert_eq!(own_frame.as_ref().map(shown), Ok(shown(&quick)), "{}", native.name);
            assert!(PRINTED.take().is_empty(), "{} has a warning that its short cut lacks", native.name);
            taken += 1;
        }
        assert!(taken > 0, "{} never takes its short cut", native.name);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn formats_agree_with_the_c_library() {
    let vm = engine(Dialect::V14);
    let formatter = vm.global("text_format").expect("it is included");
    let ints = [0, 7, -7, 255, i64::MIN, i64::MAX].map(Value::from);
    let reals = [0.0, -0.0, 0.5, -1234.5678, 1e-5, 1e21, f64::INFINITY].map(Value::from);
    let flags = ["", "-", "0", "+", " ", "-0", "+0", "+ ", "#", "#0"];
    for (letters, values) in [("diuoxX", &ints[..]), ("feEgG", &reals[..])] {
        for (flags, size) in flags.into_iter().flat_map(|flags| ["", "9", ".0", ".3", "12.4"].map(|size| (flags, size)))
        {
            for (letter, value) in letters.chars().flat_map(|letter| values.iter().map(move |value| (letter, value))) {
                if flags.contains('#') && value.as_real().is_some() {
                    continue;
                }
                let format = format!("%{flags}{size}{}{letter}", if value.as_int().is_some() { "ll" } else { "" });
                let (mut expected, c_format) = ([0_u8; 64], CString::new(format.as_str()).expect("it has no NUL"));
                let (to, room) = (expected.as_mut_ptr().cast(), expected.len());
                // SAFETY: the format takes one value of that type, and the size is the buffer's.
                let size = unsafe {
                    match value.as_int() {
                        Some(int) => libc::snprintf(to, room, c_format.as_ptr(), int),
                        None => libc::snprintf(to, room, c_format.as_ptr(), vm.to_real(value)),
                    }
                };
                let arguments = [vm.text(&format).expect("there is memory").into(), value.clone()];
                let ours = vm.call(&formatter, None, &arguments).expect("it is callable");
                let ours = ours.as_str().map(|text| String::from_utf8_lossy(text));
                assert_eq!(ours, Some(String::from_utf8_lossy(&expected[..size as usize])), "{format}");
            }
        }
    }
}

#[test]
#[cfg(target_os = "linux")]
fn dates_agree_with_the_c_library() {
    const FORMAT: &str =
        "%a %A %b %B %c %C %d %D %e %F %g %G %h %H %I %j %m %M %p %r %R %S %T %u %U %V %w %W %x %X %y %Y %z %Ey";
    let vm = engine(Dialect::V14);
    let c_format = CString::new(FORMAT).expect("it has no NUL");
    // The stride brings every weekday to the turn of a year, and to the end of February.
    for time in (-2_300_000_000_i64..4_200_000_000).step_by(4_729_003) {
        let mut expected = [0_u8; 256];
        // SAFETY: the pointers are to locals, and the size is the buffer's.
        let size = unsafe {
            let mut fields = std::mem::zeroed();
            libc::gmtime_r(&time, &mut fields);
            libc::strftime(expected.as_mut_ptr().cast(), expected.len(), c_format.as_ptr(), &fields)
        };
        let code = format!(
            r#"d = system_utc_date({time}); print(system_format_date(d, "{FORMAT}"), system_date_to_time(d));"#
        );
        assert_eq!(run(&vm, &code), format!("{}{time}", String::from_utf8_lossy(&expected[..size])));
    }
}
