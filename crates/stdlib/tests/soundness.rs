//! Safe code that breaks the rules of the VM's interface gets a wrong answer at worst. What must not even compile is in
//! the VM's `rejected.rs`.

#![deny(unsafe_code)]

#[allow(unsafe_code, reason = "making an engine is unsafe")]
mod support;

use sgs_stdlib::core::eval::evaluate;
use sgs_vm::native::{Library, Native};
use sgs_vm::{Callbacks, Context, Dialect, Instance, ObjectType, TableAllocator, Value, Weak, native};
use std::cell::{Cell, RefCell};
use std::ffi::CStr;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use support::{engine, take_printed};

fn printed_by(vm: &Context, code: &str) -> String {
    evaluate(vm, code.as_bytes()).expect("it compiles");
    take_printed()
}

/// Reserves enough to make any stack of these tests move.
fn grow_stack(vm: &Context) {
    vm.reserve_stack(100_000).expect("there is memory");
}

/// Pops and overwrites every item that it can reach, and returns how many there were.
fn wreck_stack(vm: &Context) -> usize {
    let count = vm.stack_len();
    vm.set_stack_item(0, Value::NULL);
    vm.truncate_stack(0);
    count
}

/// Calls `subject` in a loop, as a short cut runs from the second round on. The call of `toptr` leaves the floor low.
fn call_short_cut(functions: &'static [Native]) -> String {
    let vm = engine(Dialect::V14);
    vm.load_library(&Library { functions, ..Library::EMPTY }).unwrap();
    let code = "function f(n) { var kept = [n]; return subject('text' $ n) $ kept[0]; }
        for (var n = 0; n < 3; n++) { toptr(n); print f(n), ' '; }";
    printed_by(&vm, code)
}

macro_rules! short_cut {
    ($direct:expr) => {{
        static FUNCTIONS: &[Native] = &[native!("subject", |_: &Context, text: Value| text).with_direct($direct)];
        call_short_cut(FUNCTIONS)
    }};
}

const ECHOED: &str = "text00 text11 text22 ";

#[test]
fn a_short_cut_cannot_reach_the_registers() {
    assert_eq!(short_cut!(|vm, _, _| Some(wreck_stack(vm).into())), "text00 01 02 ");
}

#[test]
fn a_short_cut_may_move_the_stack() {
    let printed = short_cut!(|vm, _, arguments| {
        grow_stack(vm);
        Some(arguments[0].clone())
    });
    assert_eq!(printed, ECHOED);
}

#[test]
fn a_short_cut_may_run_scripts_here_and_on_other_contexts() {
    let printed = short_cut!(|vm, _, arguments| {
        evaluate(vm, b"function deep(n) { if (n) deep(n - 1); } deep(150); gc_collect();").ok()?;
        evaluate(&*vm.fork().ok()?, b"deep(10);").ok()?;
        Some(arguments[0].clone())
    });
    assert_eq!(printed, ECHOED);
}

#[test]
fn a_short_cut_may_change_the_depth_limit() {
    let printed = short_cut!(|vm, _, _| {
        vm.engine().set_call_depth_limit(100);
        None
    });
    assert_eq!(printed, ECHOED);
}

#[test]
fn a_short_cut_may_panic() {
    assert_eq!(short_cut!(|_, _, _| panic!("on purpose")), ECHOED);
}

/// An object that runs a closure when it is dropped, and shows the collector nothing.
struct OnDrop {
    work: Cell<Option<Box<dyn FnOnce()>>>,
    number: Box<i64>,
}

impl OnDrop {
    fn create(vm: &Context, work: impl FnOnce() + 'static) -> Instance<Self> {
        Instance::new(vm.engine(), Self { work: Cell::new(Some(Box::new(work))), number: Box::new(7) }).unwrap()
    }
}

impl ObjectType for OnDrop {
    const NAME: &'static CStr = c"on_drop";
    const CALLBACKS: Callbacks = Callbacks::NONE;
}

impl Drop for OnDrop {
    fn drop(&mut self) {
        self.work.take().into_iter().for_each(|work| work());
    }
}

/// Releases the global `subject` from inside a function whose registers are in use.
const RELEASE: &str = "function f() { var n = [1]; var g = function() use(n) { return n[0]; };
    _G.subject = null; return g() + n[0]; } toptr(0); print f();";

#[test]
fn a_drop_cannot_reach_the_registers() {
    let vm = engine(Dialect::V14);
    let (root, reached) = (vm.handle(), Rc::new(Cell::new(None)));
    let report = reached.clone();
    vm.set_global("subject", OnDrop::create(&vm, move || report.set(Some(wreck_stack(&root))))).unwrap();
    assert_eq!((printed_by(&vm, RELEASE).as_str(), reached.get()), ("2", Some(0)));
}

#[test]
fn nor_can_one_that_runs_as_a_thread_with_a_hook_ends() {
    let vm = engine(Dialect::V14);
    evaluate(&vm, b"return function() {};").unwrap();
    vm.engine().replace_script_hook(vm.pop().unwrap()).unwrap();
    let (root, reached) = (vm.handle(), Rc::new(Cell::new(None)));
    let (report, thread) = (reached.clone(), vm.fork().unwrap());
    thread.push(OnDrop::create(&vm, move || report.set(Some(wreck_stack(&root))))).unwrap();
    vm.set_global("subject", thread).unwrap();
    assert_eq!((printed_by(&vm, RELEASE).as_str(), reached.get()), ("2", Some(0)));
}

#[test]
fn a_panic_in_a_drop_is_reported() {
    let vm = engine(Dialect::V14);
    vm.set_global("subject", OnDrop::create(&vm, || panic!("on purpose"))).unwrap();
    assert!(printed_by(&vm, RELEASE).contains("internal error: on purpose"));
    assert_eq!(printed_by(&vm, "print 1;"), "1");
}

#[test]
fn a_drop_in_a_closing_engine_finds_containers_whole_and_no_dropped_state() {
    let vm = engine(Dialect::V14);
    let seen = Rc::new(RefCell::new(Vec::new()));
    let pair = [(); 2].map(|()| OnDrop::create(&vm, || ()));
    for (own, other) in [(&pair[0], pair[1].clone()), (&pair[1], pair[0].clone())] {
        let (seen, root, array) = (seen.clone(), vm.handle(), sgs_vm::Array::with_capacity(vm.engine(), 100).unwrap());
        own.work.set(Some(Box::new(move || {
            array.push(OnDrop::create(&root, || ())).unwrap();
            root.engine().register_symbol(&root.name("late").unwrap(), array.as_value()).unwrap();
            root.push(array).unwrap();
            let number = catch_unwind(AssertUnwindSafe(|| *other.number));
            seen.borrow_mut().push(number.ok());
        })));
    }
    drop(pair);
    drop(vm);
    assert_eq!(*seen.borrow(), [Some(7), None]);
}

#[test]
fn a_trap_that_a_panic_has_left_goes_with_its_context() {
    let vm = engine(Dialect::V14);
    let (thread, handler) = (vm.fork().unwrap(), Value::from(vm.string(b"held by the trap").unwrap()));
    assert!(catch_unwind(AssertUnwindSafe(|| thread.with_trap(&handler, || panic!("on purpose")))).is_err());
    drop(thread);
    assert_eq!(handler.reference_count(), Some(1));
}

#[test]
fn the_table_of_weak_references_is_out_of_reach() {
    let vm = engine(Dialect::V14);
    let object = OnDrop::create(&vm, || ());
    let weak = Weak::new(object.object()).unwrap();
    vm.engine().all_objects().unwrap().iter().filter_map(|object| object.as_table()).for_each(|table| table.clear());
    drop(object);
    assert!(weak.upgrade().is_none());
}

#[test]
fn only_what_can_be_frozen_is() {
    let vm = engine(Dialect::V14);
    let (instance, globals) = (OnDrop::create(&vm, || ()), vm.globals().unwrap());
    for object in [instance.object(), &globals] {
        let interface = object.interface_pointer();
        object.freeze();
        assert!(!object.is_frozen() && object.interface_pointer() == interface);
    }
}

#[test]
fn only_an_instance_takes_data_from_safe_code() {
    let vm = engine(Dialect::V14);
    let (instance, globals, data) = (OnDrop::create(&vm, || ()), vm.globals().unwrap(), std::ptr::dangling_mut());
    instance.object().set_data(data);
    globals.set_data(data);
    assert!(instance.object().data() == data && globals.data() != data);
}

#[test]
fn a_table_cannot_ask_for_more_alignment_than_the_heap_records() {
    #[repr(align(512))]
    struct Wide(#[allow(dead_code, reason = "it only gives the type a size")] u8);
    let vm = engine(Dialect::V14);
    let mut table = hashbrown::HashTable::<Wide, _>::new_in(TableAllocator::new(vm.engine().heap()));
    assert!(table.try_reserve(1, |_| 0).is_err());
}

#[test]
fn a_lent_frame_outlasts_its_call_and_a_collection() {
    let vm = engine(Dialect::V14);
    vm.engine().set_call_depth_limit(0);
    printed_by(
        &vm,
        "function deep(n) { if (n) deep(n - 1); else yield(); } global co = co_create(deep); co.resume(5000);",
    );
    let coroutine = vm.global("co").unwrap();
    let coroutine = coroutine.as_thread().unwrap();
    let (frame, held) = (coroutine.frames().next().unwrap(), || vm.engine().heap().statistics().used);
    printed_by(&vm, "co.resume(); gc_collect();");
    assert_eq!((frame.depth(), frame.caller().map(|caller| caller.depth())), (5001, Some(5000)));
    assert!(coroutine.describe(&frame).function.is_none());

    let before = held();
    drop(frame);
    vm.collect_garbage();
    assert!(held() < before - 4000 * size_of::<sgs_vm::Frame>());
}
