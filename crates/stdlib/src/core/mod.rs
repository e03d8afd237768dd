//! The core library: the globals that every engine starts with.

use sgs_vm::native::{Library, Rest};
use sgs_vm::{Context, Result, Str, Stream, Value, native};

fn print(vm: &Context, values: Rest) -> Result<()> {
    values.iter(vm).try_for_each(|value| vm.to_string(&value).map(|text| vm.write(Stream::Out, &text)))
}

fn println(vm: &Context, values: Rest) -> Result<()> {
    print(vm, values).map(|()| vm.write(Stream::Out, b"\n"))
}

static LIBRARY: Library =
    Library { functions: &[native!("print", print), native!("println", println)], ..Library::EMPTY };

/// Defines the core library's globals.
pub fn load(vm: &Context) -> Result<()> {
    vm.load_library(&LIBRARY)
}

/// The property `name` of a function, closure or thread.
pub fn property(_vm: &Context, _owner: &Value, _name: &Str) -> Option<Value> {
    None
}
