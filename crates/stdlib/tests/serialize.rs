//! Serialization under generated values, damage, depth and limits. Exact bytes are pinned by the conformance cases.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use sgs_stdlib::OwnedEngine;
use sgs_stdlib::core::eval::evaluate;
use sgs_stdlib::serialize::{self, Mode, serialize, to_sgson, unserialize, v09};
use sgs_vm::{
    Array, Callbacks, Context, Dialect, Instance, InterfaceOf, Level, Object, ObjectType, Reply, Restriction, Status,
    Table, Value, ValueCell, View, callback,
};
use std::collections::HashMap;
use std::ffi::CStr;

const STREAM: Mode = Mode::Stream(Dialect::V14);
const MODES: [Mode; 4] = [STREAM, Mode::Graph, Mode::Text, v09::MODE];

/// An engine that keeps its messages to itself.
fn engine() -> OwnedEngine {
    // SAFETY: each test keeps an engine's values to that engine, and drops them first.
    let vm = unsafe { OwnedEngine::new(Dialect::V14) }.expect("there is memory");
    vm.set_minimum_level(Level(Level::INTERNAL_ERROR.0));
    vm
}

fn value_of(vm: &Context, code: &str) -> Value {
    assert_eq!(evaluate(vm, code.as_bytes()), Ok(1), "{code}");
    vm.pop().expect("it was returned")
}

fn round_trip(vm: &Context, value: &Value, mode: Mode) -> Value {
    unserialize(vm, &serialize(vm, value, mode).expect("it can be saved"), mode).expect("it loads")
}

/// A member of a generated container. A link names another of them.
#[derive(Clone, Debug)]
enum Item {
    Null,
    Bool(bool),
    Int(i64),
    Real(f64),
    Text(Vec<u8>),
    Link(Index),
}

#[derive(Clone, Debug)]
enum Container {
    Array(Vec<Item>),
    Dict(Vec<(Vec<u8>, Item)>),
    Map(Vec<(Item, Item)>),
}

fn containers(real: impl Strategy<Value = f64> + 'static) -> impl Strategy<Value = Vec<Container>> {
    let words = select(vec!["", "a", "null", "inf", "map", "two words", "x1"]).prop_map(Vec::from);
    let text = prop_oneof![words, vec(any::<u8>(), 0..40)].boxed();
    let item = prop_oneof![
        Just(Item::Null),
        any::<bool>().prop_map(Item::Bool),
        prop_oneof![0..4_i64, any::<i64>(), Just(i64::MIN)].prop_map(Item::Int),
        real.prop_map(Item::Real),
        text.clone().prop_map(Item::Text),
        any::<Index>().prop_map(Item::Link),
    ]
    .boxed();
    let container = prop_oneof![
        vec(item.clone(), 0..8).prop_map(Container::Array),
        vec((text, item.clone()), 0..8).prop_map(Container::Dict),
        vec((item.clone(), item), 0..5).prop_map(Container::Map),
    ];
    vec(container, 1..7)
}

/// Makes the containers, and returns the last. Without `cycles`, links lead only to earlier ones.
fn build(vm: &Context, containers: &[Container], cycles: bool) -> Value {
    let empty = |container: &Container| match container {
        Container::Array(_) => Value::from(Array::with_capacity(vm.engine(), 0).unwrap()),
        Container::Dict(_) => Table::dict(vm.engine(), 0).unwrap().into(),
        Container::Map(_) => Table::map(vm.engine(), 0).unwrap().into(),
    };
    let made: Vec<Value> = containers.iter().map(empty).collect();
    for (position, (container, value)) in containers.iter().zip(&made).enumerate() {
        let targets = if cycles { &made[..] } else { &made[..position] };
        let make = |item: &Item| match *item {
            Item::Bool(value) => value.into(),
            Item::Int(value) => value.into(),
            Item::Real(value) => value.into(),
            Item::Text(ref text) => vm.string(text).unwrap().into(),
            Item::Link(index) if !targets.is_empty() => index.get(targets).clone(),
            Item::Link(_) | Item::Null => Value::NULL,
        };
        let set = |key: &Item, item| value.as_table().unwrap().set(&make(key), make(item)).unwrap();
        match container {
            Container::Array(items) => {
                items.iter().for_each(|item| value.as_array().unwrap().push(make(item)).unwrap())
            }
            Container::Dict(entries) => entries.iter().for_each(|(key, item)| set(&Item::Text(key.clone()), item)),
            Container::Map(entries) => entries.iter().for_each(|(key, item)| set(key, item)),
        }
    }
    made[made.len() - 1].clone()
}

/// Everything about `value` as text. With `seen`, a container that is met again shows as its number.
fn describe(value: &Value, seen: &mut Option<HashMap<u64, usize>>) -> String {
    let object = match value.view() {
        View::Object(object) => object,
        View::String(text) => return format!("'{}'", text.escape_ascii()),
        View::Null => return "null".into(),
        _ => return format!("{:?} {}", value.type_of(), value.payload()),
    };
    if let Some(seen) = seen {
        if let Some(number) = seen.get(&value.payload()) {
            return format!("#{number}");
        }
        seen.insert(value.payload(), seen.len());
    }
    let items: Vec<Value> = match object.as_table() {
        Some(table) => table.entries().flatten().flat_map(<[Value; 2]>::from).collect(),
        None => object.as_array().unwrap().items().flatten().collect(),
    };
    let items: Vec<String> = items.iter().map(|item| describe(item, seen)).collect();
    format!("{}({})", object.interface_name().escape_ascii(), items.join(", "))
}

/// Data with every kind of record that `mode` has.
fn sample(vm: &Context, mode: Mode) -> Vec<u8> {
    let code = if mode == Mode::Graph {
        "var n = 1, ring = { f = function() use(n, ring) { return n; } }; ring.me = metaobj_set([ring, 2.5], {});
         var co = co_create(function(x) use(n) { var k = 0, g = function() use(k) {}; foreach (i : [1, 2]) yield(x); });
         co_resume(co, ring, 7); return [co, map(true, null), event(true), print];"
    } else if mode == Mode::Text {
        "return [{ name = 'a\\n', 'b c' = 2.5 }, map(true, null, 1, []), event(true), print];"
    } else {
        "return [{ name = 'a', f = function(x) { return x; } }, map(true, null, 1, [2.5]), event(true)];"
    };
    serialize(vm, &value_of(vm, code), mode).expect("it can be saved").to_vec()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(141), failure_persistence: None, ..Default::default() })]

    #[test]
    fn mode_2_keeps_any_graph(containers in containers(prop::num::f64::ANY)) {
        let vm = engine();
        let value = build(&vm, &containers, true);
        let copy = round_trip(&vm, &value, Mode::Graph);
        prop_assert_eq!(describe(&copy, &mut Some(HashMap::new())), describe(&value, &mut Some(HashMap::new())));
    }

    #[test]
    fn the_stream_formats_keep_any_tree(containers in containers(prop::num::f64::ANY)) {
        let vm = engine();
        let value = build(&vm, &containers, false);
        for mode in [STREAM, v09::MODE] {
            prop_assert_eq!(describe(&round_trip(&vm, &value, mode), &mut None), describe(&value, &mut None));
        }
    }

    /// SGSON writes six digits of a real, and a whole one as an int.
    #[test]
    fn sgson_keeps_any_tree(containers in containers((-999..999).prop_map(|whole| f64::from(whole) + 0.25))) {
        let vm = engine();
        let value = build(&vm, &containers, false);
        for indent in [None, Some(vm.string(b"\t").unwrap())] {
            let copy = unserialize(&vm, &to_sgson(&vm, &value, indent).unwrap(), Mode::Text).unwrap();
            prop_assert_eq!(describe(&copy, &mut None), describe(&value, &mut None));
        }
    }
}

fn live_things(vm: &Context) -> [usize; 3] {
    [vm.engine().object_count(), vm.engine().context_count(), vm.stack_len()]
}

#[test]
fn cut_data_leaves_nothing_behind() {
    let vm = engine();
    for mode in MODES {
        let data = sample(&vm, mode);
        let before = live_things(&vm);
        for length in 0..data.len() {
            // A stream that is cut between two commands is still a stream.
            let failed = unserialize(&vm, &data[..length], mode).is_err();
            assert!(failed || matches!(mode, Mode::Stream(_)), "{mode:?} cut at {length}");
            assert_eq!(live_things(&vm), before, "{mode:?} cut at {length}");
        }
    }
}

#[test]
fn data_with_any_byte_changed_fails_cleanly_or_runs_safely() {
    let vm = engine();
    let resume = value_of(&vm, "return function(data) { co_resume(data[0]); co_resume(data[0]); };");
    for mode in MODES {
        let data = sample(&vm, mode);
        let mut failures = 0;
        for (position, change) in (0..data.len()).flat_map(|position| [1, 2, 0x80].map(|change| (position, change))) {
            let (mut damaged, before) = (data.clone(), live_things(&vm));
            damaged[position] ^= change;
            match unserialize(&vm, &damaged, mode) {
                Ok(value) => drop(vm.call(&resume, None, &[value])),
                Err(_) => {
                    assert_eq!(live_things(&vm), before, "{mode:?}: byte {position} ^ {change}");
                    failures += 1;
                }
            }
        }
        assert!(failures > data.len(), "{mode:?}: only {failures} failures");
    }
}

fn on_a_small_stack(test: fn()) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn depth_needs_no_stack() {
    const DEPTH: usize = 100_000;
    on_a_small_stack(|| {
        let vm = engine();
        let wrap = |inner, _| Array::from_values(vm.engine(), [inner]).unwrap().into();
        let chain = (0..DEPTH).fold(Value::NULL, wrap);
        for mode in MODES {
            let copy = Some(round_trip(&vm, &chain, mode));
            assert_eq!(std::iter::successors(copy, |link| link.as_array()?.get(0)).count(), DEPTH + 1);
        }
        let code = "function wrap(inner) { return function() use(inner) { return inner; }; }
            var link = 'end'; for (i = 0; i < 5000; i++) link = metaobj_set({}, { next = wrap(link) });
            for (link = unserialize(serialize(link)); link !== 'end'; link = (link.next)()) i++; return i;";
        assert_eq!(value_of(&vm, code).as_int(), Some(10_000));
    });
}

/// An object that saves itself as a call of the global `name` with what it holds.
struct Holder {
    name: Vec<u8>,
    held: ValueCell,
}

impl ObjectType for Holder {
    const NAME: &'static CStr = c"holder";
    const CALLBACKS: Callbacks = Callbacks::HOLDS_VALUES;

    fn mark(&self, vm: &Context) {
        vm.mark(&self.held.get());
    }

    fn clear(&self) {
        self.held.set(Value::NULL);
    }
}

fn holder(vm: &Context, name: &[u8]) -> Instance<Holder> {
    fn save(vm: &Context, object: &Object) -> Reply<()> {
        let holder = object.downcast::<Holder>().ok_or(Status::INVALID)?;
        serialize::write_value(vm, &holder.held.get())?;
        serialize::write_object(vm, 1, &holder.name)
    }
    static INTERFACE: InterfaceOf<Holder> = InterfaceOf::PLAIN.with_serialize(callback!(save));
    let state = Holder { name: name.into(), held: ValueCell::new(Value::NULL) };
    Instance::with_interface(vm.engine(), state, &INTERFACE).unwrap()
}

#[test]
fn a_cycle_through_a_callback_fails() {
    on_a_small_stack(|| {
        let vm = engine();
        let holder = holder(&vm, b"hold");
        holder.held.set(holder.clone());
        for mode in MODES {
            assert!(serialize(&vm, holder.object().as_value(), mode).is_err());
            assert_eq!(serialize::current_mode(&vm), None);
        }
    });
}

#[test]
fn names_are_bounded() {
    let vm = engine();
    let saves = |length| serialize(&vm, &holder(&vm, &vec![b'f'; length]).into(), STREAM).map(drop);
    assert_eq!([254, 255].map(saves), [Ok(()), Err(Status::INVALID)]);
    let reads = |length| unserialize(&vm, format!("{{{}=1}}", "k".repeat(length)).as_bytes(), Mode::Text).is_ok();
    assert_eq!([255, 256].map(reads), [true, false]);
}

#[test]
fn functions_load_only_if_bytecode_may() {
    let vm = engine();
    let (plain, code) = (value_of(&vm, "return [1];"), value_of(&vm, "return [function() {}];"));
    vm.engine().restrict(Restriction::Bytecode as u32);
    for mode in [STREAM, Mode::Graph, v09::MODE] {
        let loads = |value| unserialize(&vm, &serialize(&vm, value, mode).unwrap(), mode).is_ok();
        assert_eq!([&plain, &code].map(loads), [true, false]);
    }
}

#[test]
fn running_out_of_memory_is_a_failure() {
    let vm = engine();
    let doubling = value_of(&vm, "var a = []; for (i = 0; i < 60; i++) a = [a, a]; return a;");
    vm.engine().heap().set_limit(vm.engine().heap().statistics().taken + (1 << 20));
    for mode in MODES {
        assert_eq!(serialize(&vm, &doubling, mode).is_ok(), mode == Mode::Graph);
        vm.settle();
    }
}

#[test]
fn the_format_of_0_9_has_its_own_types_and_codes() {
    // As SGScript 0.9.0 saved `{ k = [null, true, 258, -2.0] }`.
    const SAVED: &[u8] = b"P\x08\x01\0\0\0kP\0P\x01\x01P\x02\x02\x01\0\0\0\0\0\0P\x04\0\0\0\0\0\0\0\xc0\
        C\x04\0\0\0\x05array\0C\x02\0\0\0\x04dict\0";
    let vm = engine();
    let value = value_of(&vm, "return { k = [null, true, 258, -2.0] };");
    assert_eq!(v09::serialize(&vm, &value).unwrap().as_deref(), Some(SAVED));
    assert_eq!(describe(&v09::unserialize(&vm, SAVED).unwrap()[0], &mut None), describe(&value, &mut None));

    let saves = |code| v09::serialize(&vm, &value_of(&vm, code)).err();
    assert_eq!(
        ["return print;", "return get_iterator([]);"].map(saves),
        [Status::INVALID, Status::NOT_FOUND].map(Some)
    );
    let loads = |data: &[u8]| v09::unserialize(&vm, data).err();
    assert_eq!([loads(b"C\0\0\0\0\x01?\0"), loads(b"P\0S")], [Status::NOT_FOUND, Status::INTERRUPTED].map(Some));
}
