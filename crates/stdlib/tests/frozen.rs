//! No saved data, however it was made, changes a frozen container.

#![allow(clippy::disallowed_methods, reason = "every way to change a container is tried")]

mod support;

use sgs_stdlib::OwnedEngine;
use sgs_stdlib::core::eval::evaluate;
use sgs_stdlib::serialize::{Mode, unserialize};
use sgs_vm::{Context, Dialect, Value};
use support::take_printed;

const NO_METAOBJECT: u32 = u32::MAX;

/// The subjects, and functions for data to call.
const SETUP: &str = "
    include 'std/reflect', 'std/pickle';
    global list = reflect_freeze([1, 2]), record = reflect_freeze({a = 1}), kept;
    function get_list() { return list; }
    function get_record() { return record; }
    function keep_frozen(container) { return _G.kept = reflect_freeze(container); }
    function set_a() { global a = 2; return a; }";

fn run(vm: &Context, code: &str) -> Value {
    let count = evaluate(vm, code.as_bytes()).unwrap_or_else(|_| panic!("{code}: {}", take_printed()));
    (count > 0).then(|| vm.pop()).flatten().into()
}

fn engine(dialect: Dialect) -> OwnedEngine {
    let vm = support::engine(dialect);
    run(&vm, SETUP);
    for name in ["list", "record"] {
        vm.engine().register_symbol(&vm.name(name).unwrap(), &vm.global(name).unwrap()).unwrap();
    }
    assert_eq!(take_printed(), "");
    vm
}

fn text_of(vm: &Context, global: &str) -> String {
    String::from_utf8_lossy(&vm.to_string(&vm.global(global).unwrap()).unwrap()).into_owned()
}

fn assert_unchanged(vm: &Context) {
    assert_eq!([text_of(vm, "list"), text_of(vm, "record")], ["[1,2]", "{a=1}"]);
    let [list, record] = ["list", "record"].map(|name| vm.global(name).unwrap().as_object().unwrap().clone());
    assert!(list.metaobject() == vm.engine().array_class() && record.metaobject().is_none());
    assert!(!list.has_metamethods() && !record.has_metamethods());
}

/// Saved data of 1.4, written record by record.
#[derive(Default)]
struct Data(Vec<u8>);

impl Data {
    fn bytes(mut self, bytes: &[u8]) -> Self {
        self.0.extend(bytes);
        self
    }

    fn record(self, tag: u8, numbers: &[u32]) -> Self {
        self.bytes(&[tag]).numbers(numbers)
    }

    fn numbers(self, numbers: &[u32]) -> Self {
        numbers.iter().fold(self, |data, number| data.bytes(&number.to_le_bytes()))
    }

    fn int(self, int: i64) -> Self {
        self.bytes(b"P\x02").bytes(&int.to_le_bytes())
    }

    fn string(self, text: &str) -> Self {
        self.bytes(b"P\x04").numbers(&[text.len() as u32]).bytes(text.as_bytes())
    }

    /// A call in mode 1.
    fn call(self, function: &str, arguments: u32) -> Self {
        self.record(b'C', &[arguments]).bytes(&[function.len() as u8]).bytes(function.as_bytes()).bytes(b"\0")
    }

    /// A call in mode 2, whose result gets `metaobject`, with metamethods if there is one.
    fn object(self, function: &str, arguments: &[u32], metaobject: u32) -> Self {
        let flags = [function.len() as u8, (metaobject != NO_METAOBJECT).into()];
        let head = self.record(b'O', &[arguments.len() as u32]).bytes(&flags).numbers(&[metaobject]);
        head.numbers(arguments).bytes(function.as_bytes()).bytes(b"\0")
    }

    fn load_graph(self, vm: &Context, result: u32) -> Option<Value> {
        unserialize(vm, &self.record(b'R', &[result]).0, Mode::Graph).ok()
    }
}

#[test]
fn members_are_not_stored_in_a_symbol_or_in_what_a_function_returns() {
    let vm = engine(Dialect::V14);
    for name in ["list", "record"] {
        let getter = format!("get_{name}");
        let key = |data: Data| if name == "list" { data.int(0) } else { data.string("a") };
        for tag in *b"[." {
            for owner in [Data::default().string(name).bytes(b"S"), Data::default().call(&getter, 0)] {
                let data = key(owner).int(9).bytes(&[tag]);
                let loaded = unserialize(&vm, &data.0, Mode::Stream(Dialect::V14)).unwrap();
                assert!(loaded.is_identical(&vm.global(name).unwrap()));
            }
            let named = || Data::default().string(name);
            for owner in [named().record(b'S', &[0]), named().object(&getter, &[], NO_METAOBJECT)] {
                let loaded = key(owner).int(9).record(tag, &[1, 2, 3]).load_graph(&vm, 1).unwrap();
                assert!(loaded.is_identical(&vm.global(name).unwrap()));
            }
        }
    }
    assert_unchanged(&vm);
}

#[test]
fn what_a_function_returns_gets_no_metaobject() {
    let vm = engine(Dialect::V14);
    for (getter, kind) in [("get_list", "array"), ("get_record", "dict")] {
        Data::default().object("dict", &[], NO_METAOBJECT).object(getter, &[], 0).load_graph(&vm, 1).unwrap();
        assert!(take_printed().contains(&format!("cannot change a frozen {kind}")));
    }
    assert_unchanged(&vm);
}

#[test]
fn a_function_that_returns_it_as_it_was_saved_gets_no_warning() {
    let vm = engine(Dialect::V14);
    assert!(Data::default().object("get_record", &[], NO_METAOBJECT).load_graph(&vm, 0).is_some());
    assert_eq!(take_printed(), "");
}

#[test]
fn a_failed_load_does_not_empty_what_it_has_frozen() {
    let vm = engine(Dialect::V14);
    let made = Data::default().string("a").int(1).object("dict", &[0, 1], NO_METAOBJECT);
    assert!(made.object("keep_frozen", &[2], NO_METAOBJECT).bytes(b"?").load_graph(&vm, 2).is_none());
    assert_eq!(text_of(&vm, "kept"), "{a=1}");
}

#[test]
fn a_key_that_freezes_its_dict_is_not_stored() {
    let vm = engine(Dialect::V14);
    let code = "function trap(victim) {
        return class({}, {__tostring = function() use(victim) { keep_frozen(victim); return 'k'; }});
    }";
    run(&vm, code);
    let victim = Data::default().object("dict", &[], NO_METAOBJECT);
    // The record would take the key's metaobject away again, so the key comes from a symbol that `name_trap` defines.
    run(&vm, "function name_trap(victim) { _R['$sym'].key = trap(victim); return {}; }");
    let key = victim.object("name_trap", &[0], NO_METAOBJECT).string("key").record(b'S', &[2]);
    key.record(b'[', &[0, 3, 2]).load_graph(&vm, 0).unwrap();
    assert_eq!(text_of(&vm, "kept"), "{}");
    assert!(take_printed().contains("cannot change a frozen dict"));
}

#[test]
fn a_thread_does_not_get_it_as_globals() {
    let vm = engine(Dialect::V14);
    let parts = Data::default().string("record").record(b'S', &[0]).string("set_a").record(b'S', &[2]).bytes(b"t");
    let state = parts.record(b'u', &[4, 1, 0]).bytes(&0_f64.to_le_bytes()).numbers(&[2, 0, 0]).numbers(&[1, 3]);
    vm.set_global("loaded", state.load_graph(&vm, 4).unwrap()).unwrap();
    assert_eq!(run(&vm, "return co_resume(loaded);").as_int(), Some(2));
    assert_unchanged(&vm);
}

#[test]
fn the_allowed_functions_of_0_9_do_not_write_globals_into_it() {
    let vm = engine(Dialect::V09);
    vm.set_global("data", vm.string(&Data::default().call("set_a", 0).0).unwrap()).unwrap();
    let code = "global allowed = reflect_freeze({set_a = set_a, a = 1}); return unserialize(data, allowed);";
    assert_eq!(run(&vm, code).as_int(), Some(2));
    assert_eq!(run(&vm, "return allowed.a;").as_int(), Some(1));
}

#[test]
fn a_library_function_that_data_calls_stops_when_a_callback_freezes_its_array() {
    let vm = engine(Dialect::V14);
    run(
        &vm,
        "global subject = [1, 2, 3];
        function freezer() { return class({}, {__compare = function(a, b) { keep_frozen(subject); return 0; }}); }
        function remove_all(item) { subject.remove(item, false, true); }
        sgson_decode('remove_all(freezer())');",
    );
    assert_eq!(text_of(&vm, "kept"), "[1,2,3]");
    assert!(take_printed().contains("cannot change a frozen array"));
}

#[test]
fn sgson_and_pickle_leave_what_they_are_given_alone() {
    let vm = engine(Dialect::V14);
    run(
        &vm,
        "sgson_decode('[metaobj_set(get_record(), {}), unset(get_record(), \"a\"), map{[get_list()] = get_record()}]');
        foreach (copy : [pickle_copy([list, record]), pickle_decode(pickle_encode([list, record]))]) {
            copy[0].push(3);
            copy[1].a = 2;
            print copy[0], copy[1];
        }",
    );
    assert!(take_printed().ends_with("[1,2,3]{a=2}[1,2,3]{a=2}"));
    assert_unchanged(&vm);
}

#[test]
fn every_method_that_changes_a_container_refuses() {
    let vm = engine(Dialect::V14);
    let (list, record) = (vm.global("list").unwrap(), vm.global("record").unwrap());
    let (array, table, key) = (list.as_array().unwrap(), record.as_table().unwrap(), vm.name("a").unwrap());
    let changes: [&dyn Fn(); 17] = [
        &|| assert!(!array.set(0, 9)),
        &|| assert!(array.push(9).is_err()),
        &|| assert!(array.pop().is_none()),
        &|| assert!(array.shift().is_none()),
        &|| assert!(array.insert(0, &[9.into()]).is_err()),
        &|| assert!(array.resize(5).is_err()),
        &|| array.reverse(),
        &|| array.swap(0, 1),
        &|| array.erase(0..2),
        &|| array.clear(),
        &|| array.set_metaobject(None),
        &|| assert!(table.set(key.as_value(), 9).is_err()),
        &|| assert!(table.set_named("b", 9).is_err()),
        &|| assert!(!table.set_at(0, 9)),
        &|| assert!(table.remove(key.as_value()).is_err()),
        &|| table.clear(),
        &|| table.enable_metamethods(true),
    ];
    for change in changes {
        change();
        assert_eq!(take_printed().matches("cannot change a frozen").count(), 1);
        assert_unchanged(&vm);
    }
}

#[test]
fn a_frozen_cycle_is_still_collected() {
    let vm = engine(Dialect::V14);
    vm.collect_garbage();
    let before = vm.engine().object_count();
    run(&vm, "var ring = [class({}, {})]; ring[0].ring = ring; reflect_freeze(ring, true);");
    assert_eq!(vm.collect_garbage(), 3);
    assert_eq!((vm.engine().object_count(), take_printed()), (before, String::new()));
}
