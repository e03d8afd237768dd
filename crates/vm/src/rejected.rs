//! Safe code that must not compile, because it could cause undefined behaviour.
//!
//! A stable compiler does not check which error a `compile_fail` example gets. So each case is compiled twice from one
//! text: it must pass with the harmless expression, and fail with the harmful one.

macro_rules! cases {
    ($($(#[doc = $why:literal])* $name:ident:
        $before:literal [$harmless:literal | $harmful:literal] $after:literal;)*) => {$(
        $(#[doc = $why])*
        #[doc = concat!("```no_run\n", cases!(@prelude), $before, $harmless, $after, "\n```")]
        #[doc = concat!("```compile_fail\n", cases!(@prelude), $before, $harmful, $after, "\n```")]
        mod $name {}
    )*};
    (@prelude) => {
        "use sgs_vm::{native::Native, *};
        struct Words([usize; 4]);
        impl ObjectType for Words {
            const NAME: &'static std::ffi::CStr = c\"words\";
            const CALLBACKS: Callbacks = Callbacks::NONE;
        }
        unsafe extern \"C\" fn wild(_: *mut Context) -> i32 { 0 }
        unsafe extern \"C\" fn wild_callback(_: *mut Context, _: *mut ObjectHeader) -> i32 { 0 }
        unsafe fn dangerous() {}
        fn main() {}
        "
    };
}

cases! {
    /// The engine would read the words as the values of a wrapper.
    instance_with_the_interface_of_wrappers:
        "fn f(vm: &Context) { Instance::with_interface(vm.engine(), Words([23, 8, 0, 0]), "
        ["&InterfaceOf::PLAIN" | "&interfaces::WRAPPER"] "); }";
    /// A host's callbacks would take the state for their own data.
    instance_with_a_copied_interface:
        "fn f(vm: &Context, host: &Object) { Instance::with_interface(vm.engine(), Words([0; 4]), Box::leak(Box::new("
        ["InterfaceOf::PLAIN" | "*host.interface()"] "))); }";
    /// An unsafe function would run as a callback.
    interface_with_an_unsafe_callback:
        "static I: InterfaceOf<Words> = InterfaceOf::PLAIN.with_serialize("
        ["callback!(|_, _| Ok(()))" | "SafeCallback::new(wild_callback)"] ");";
    /// An unsafe function would be callable.
    value_of_an_unsafe_function: "fn f() -> Value { " ["unsafe { Value::native(wild) }" | "Value::native(wild)"] " }";
    /// The same by way of a library.
    native_with_another_entry_point:
        "fn f(mut native: Native) { " ["native.name = \"other\"" | "native.function = wild"] "; }";
    /// The macro's own `unsafe fn` must not cover its argument.
    unsafe_operation_inside_native:
        "static N: Native = native!(\"n\", |_: &Context| " ["unsafe { dangerous() }" | "dangerous()"] ");";
    /// The same for callbacks.
    unsafe_operation_inside_callback:
        "const C: SafeCallback = callback!(|_, _| Ok(" ["unsafe { dangerous() }" | "dangerous()"] "));";
    /// A short cut is found by its type, which says nothing of where a function pointer leads.
    short_cut_by_pointer:
        "fn quick(_: &Context, _: &Value, _: &[Value]) -> Option<Value> { None }
        static N: Native = native!(\"n\", |_: &Context| ()).with_direct("
        ["quick" | "quick as fn(&Context, &Value, &[Value]) -> Option<Value>"] ");";
    /// Counts are not atomic.
    value_on_another_thread: "fn send<T: Send>() {} fn f() { send::<" ["Type" | "Value"] ">() }";
    /// Cloning through a shared reference changes a count too.
    string_shared_between_threads: "fn share<T: Sync>() {} fn f() { share::<" ["Type" | "Str"] ">() }";
    /// The engine may be destroyed.
    engine_outlives_context: "fn f(vm: &Context) -> &" ["" | "'static "] "Engine { vm.engine() }";
    /// The same from an object.
    engine_outlives_object: "fn f(object: &Object) -> &" ["" | "'static "] "Engine { object.engine() }";
    /// A host keeps an interface only as long as its objects.
    interface_outlives_object: "fn f(object: &Object) -> &" ["" | "'static "] "Interface { object.interface() }";
    /// The current context may be a coroutine, which is freed with its last handle.
    borrowed_current_context: "fn f(engine: &Engine) -> &Context { engine." ["root" | "current"] "() }";
    /// A host's destructor would free its data twice.
    destructor_run_twice:
        "fn f(vm: &Context, object: &Object) { "
        ["unsafe { vm.run_destructor(object) }" | "vm.run_destructor(object)"] " }";
    /// A host's callbacks follow `data`.
    data_of_a_host_object:
        "fn f(object: &Object) { object." ["set_data" | "set_host_data"] "(std::ptr::dangling_mut()) }";
    /// A context could then be resumed under a call that is using it.
    calls_abandoned_and_returned_to:
        "fn f(engine: &Engine) { " ["unsafe { engine.abandon_calls() }" | "engine.abandon_calls()"] " }";
    /// An adapter's functions run on top of a script's registers.
    adapter_of_safe_code:
        "fn f(engine: &Engine, adapter: &'static Adapter) { "
        ["unsafe { engine.set_adapter(adapter) }" | "engine.set_adapter(adapter)"] " }";
}
