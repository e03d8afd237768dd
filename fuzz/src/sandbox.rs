//! An engine that is safe to give any input: it has limits, reaches nothing outside itself, and must leak nothing.

use sgs_stdlib::core::eval::evaluate;
use sgs_stdlib::core::include::include_library;
use sgs_stdlib::{create_engine, interfaces};
use sgs_vm::{Context, Dialect, Engine, Handler, Output, Restriction, Stream, Value};
use std::cell::Cell;
use std::ffi::c_void;
use std::ptr::{self, NonNull};

/// Small limits keep the fuzzer fast, and make it meet them often.
const STEPS: u64 = 1_000;
const MEMORY: usize = 512 << 10;
const SCARCE_MEMORY: usize = 16 << 10;

/// What `std/system` has for the process's standard streams, which no restriction covers.
const STANDARD_STREAMS: [&str; 5] =
    ["system_stdin", "system_stdout", "system_stderr", "system_read_line", "system_prompt"];

/// How an input is run. The low four bits of its first byte choose, so `0` is the ordinary way.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// 0.9 if bit 0 is set.
    pub dialect: Dialect,
    /// Bit 1: an error does not abort the script.
    pub carry_on: bool,
    /// Off if bit 2 is set.
    pub optimize: bool,
    /// The bytes that the input may use. With bit 3 they are so few that it is likely to run out somewhere.
    pub memory: usize,
}

impl Settings {
    /// The settings that `byte` gives `input`.
    pub fn new(byte: u8, input: &[u8]) -> Self {
        Self {
            dialect: if byte & 1 == 0 { Dialect::V14 } else { Dialect::V09 },
            carry_on: byte & 2 != 0,
            optimize: byte & 4 == 0,
            memory: if byte & 8 == 0 { MEMORY } else { crc32fast::hash(input) as usize % SCARCE_MEMORY },
        }
    }
}

thread_local! {
    static LIVE_BLOCKS: Cell<isize> = const { Cell::new(0) };
}

unsafe extern "C" fn counting_memory(userdata: *mut c_void, block: *mut c_void, size: usize) -> *mut c_void {
    LIVE_BLOCKS.set(LIVE_BLOCKS.get() + isize::from(block.is_null()) - isize::from(size == 0));
    // SAFETY: the engine keeps the contract of `sgs_MemFunc`.
    unsafe { sgs_vm::system_memory(userdata, block, size) }
}

unsafe extern "C" fn discard(_: *mut c_void, _: *mut Context, _: *const c_void, _: usize) {}

/// The engine. Files, the system and native code are always denied. Every value must be dropped before it is.
pub struct Sandbox {
    root: NonNull<Context>,
    settings: Settings,
    blocks_before: isize,
}

impl Sandbox {
    /// Starts one with `libraries` included. It has no limits until [`Self::set_limits`].
    pub fn new(settings: Settings, libraries: &[&str]) -> Self {
        let blocks_before = LIVE_BLOCKS.get();
        // SAFETY: the allocator keeps the contract.
        let root = unsafe { create_engine(settings.dialect, counting_memory, ptr::null_mut(), interfaces::STANDARD) };
        let vm = Self { root: root.expect("there is memory"), settings, blocks_before };
        vm.engine().restrict(!(Restriction::Bytecode as u32));
        vm.engine().set_optimize(settings.optimize);
        // SAFETY: none of these functions reads its userdata.
        unsafe {
            for stream in [Stream::Out, Stream::Error] {
                vm.engine().set_output(stream, Output { function: discard, userdata: ptr::null_mut() });
            }
            vm.set_handler(if settings.carry_on { Handler::NO_ABORT } else { Handler::DEFAULT });
        }
        for library in libraries {
            assert_eq!(include_library(&vm, vm.name(library).unwrap(), None), Ok(true), "{library}");
        }
        if libraries.contains(&"std/system") {
            STANDARD_STREAMS.iter().for_each(|name| vm.set_global(name, Value::NULL).unwrap());
        }
        vm
    }

    /// Gives what runs next its steps and its memory.
    pub fn set_limits(&self) {
        self.settle();
        self.engine().set_step_limit(STEPS);
        self.engine().heap().set_limit(self.engine().heap().statistics().taken + self.settings.memory);
    }

    /// What `code` returns.
    pub fn value_of(&self, code: &str) -> Value {
        assert_eq!(evaluate(self, code.as_bytes()), Ok(1), "{code}");
        self.pop().expect("it was returned")
    }

    /// Calls the global `name`. Null if that fails.
    pub fn call_global(&self, name: &str, arguments: &[Value]) -> Value {
        let result = self.call(&self.global(name).expect("its library is included"), None, arguments);
        self.settle();
        result.unwrap_or_default()
    }
}

impl std::ops::Deref for Sandbox {
    type Target = Context;

    fn deref(&self) -> &Context {
        // SAFETY: the root lives as long as the engine.
        unsafe { self.root.as_ref() }
    }
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        if std::thread::panicking() {
            return;
        }
        assert!(!self.engine().is_running(), "a call was never left");
        // SAFETY: nothing is running, and no borrow of the root is left.
        unsafe { Engine::destroy(self.engine().into()) };
        assert_eq!(LIVE_BLOCKS.get(), self.blocks_before, "the engine leaked blocks");
    }
}
