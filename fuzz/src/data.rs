//! Saved data. Whatever loads is used: printed, saved again, and run if it holds code.

use crate::{Sandbox, Settings, seal};
use sgs_stdlib::serialize::{Mode, from_sgson, serialize, unserialize};
use sgs_vm::{Dialect, Level, View};

/// How many of the values in loaded data are tried.
const VALUES_USED: usize = 24;

pub fn saved(settings: Settings, input: &[u8], mode: Mode) {
    let dialect = if let Mode::Stream(dialect) = mode { dialect } else { Dialect::V14 };
    let vm = Sandbox::new(Settings { dialect, ..settings }, &[]);
    let mut data = input.to_vec();
    seal::functions(&mut data);
    // The data may call any global, and so change them all.
    let (resume, dump) = (vm.global("co_resume").unwrap_or_default(), vm.global("dumpvar").unwrap_or_default());

    vm.set_limits();
    let loaded =
        if mode == Mode::Text { from_sgson(&vm, &data, Level::WARNING) } else { unserialize(&vm, &data, mode) };
    vm.set_limits();
    let Ok(root) = loaded else { return };
    vm.collect_garbage();
    for mode in [mode, Mode::Graph] {
        drop(serialize(&vm, &root, mode).map(|again| unserialize(&vm, &again, mode)));
        vm.set_limits();
    }
    drop(vm.call(&dump, None, std::slice::from_ref(&root)));
    vm.set_limits();

    let mut waiting = vec![root];
    for _ in 0..VALUES_USED {
        let Some(value) = waiting.pop() else { break };
        if let Some(array) = value.as_array() {
            waiting.extend(array.iter());
        } else if let Some(table) = value.as_table() {
            waiting.extend(table.iter().map(|(_, item)| item));
        } else if let View::Thread(_) = value.view() {
            (0..3).for_each(|_| drop(vm.call(&resume, None, &[value.clone(), 1.into()])));
        } else if let View::Object(_) | View::Function(_) = value.view() {
            waiting.extend(vm.call(&value, None, &[2.into()]));
        }
        vm.settle();
    }
    vm.process_threads(1.0);
    vm.settle();
}

/// JSON and the binary form. What loads must be a fixed point of saving and loading.
pub fn pickle(settings: Settings, input: &[u8]) {
    let vm = Sandbox::new(settings, &["std/pickle"]);
    let mut data = input.to_vec();
    seal::pickle(&mut data);
    let data = [vm.string(&data).unwrap().into()];

    vm.set_limits();
    let (format, value) = (vm.call_global("pickle_format", &data), vm.call_global("pickle_decode", &data));
    let value = [vm.call_global("pickle_copy", &[value])];
    vm.call_global("pickle_has_cycle", &value);
    for encode in ["pickle_encode", "pickle_json_encode"] {
        vm.set_limits();
        let saved = [vm.call_global(encode, &value)];
        let Some(text) = saved[0].as_str().filter(|_| !format.is_null()) else { continue };
        vm.engine().set_step_limit(0);
        vm.engine().heap().set_limit(0);
        let again = vm.call_global(encode, &[vm.call_global("pickle_decode", &saved)]);
        assert_eq!(again.as_str().map(|again| again.as_bytes()), Some(text.as_bytes()), "{encode}");
    }
}
