//! `closure()`, which binds a first argument, and `thiscall`, which chooses `this`.

use sgs_vm::native::{Callable, End, Native, Pushed};
use sgs_vm::{Callbacks, Called, Context, Instance, InterfaceOf, ObjectType, Reply, Result, Str, Value, ValueCell};
use sgs_vm::{Conversion, Object, Status, native, write_indented};
use std::ffi::CStr;

pub(super) static FUNCTIONS: &[Native] = &[native!("closure", closure)];

static THIS_CALL: Native = native!("thiscall", this_call);

pub(super) static BOUND_INTERFACE: InterfaceOf<Bound> = InterfaceOf::PLAIN;

/// A callable with its first argument.
pub(super) struct Bound {
    function: ValueCell,
    argument: ValueCell,
}

/// `closure(function, argument)`
fn closure(vm: &Context, Callable(function): Callable, argument: Value, _: End) -> Result<Instance<Bound>> {
    let bound = Bound { function: ValueCell::new(function), argument: ValueCell::new(argument) };
    Instance::with_interface(vm.engine(), bound, &BOUND_INTERFACE)
}

impl ObjectType for Bound {
    const NAME: &'static CStr = c"closure";
    const CALLBACKS: Callbacks =
        Callbacks::HOLDS_VALUES.and(Callbacks::CONVERT).and(Callbacks::DUMP).and(Callbacks::CALL);

    fn mark(&self, vm: &Context) {
        vm.mark(&self.function.get());
        vm.mark(&self.argument.get());
    }

    fn clear(&self) {
        self.function.set(Value::NULL);
        self.argument.set(Value::NULL);
    }

    fn convert(&self, vm: &Context, _: &Object, to: Conversion) -> Reply<Value> {
        if to == Conversion::STRING { Ok(vm.name(Self::NAME.to_bytes())?.into()) } else { Err(Status::NOT_SUPPORTED) }
    }

    fn dump(&self, vm: &Context, depth: i32) -> Reply<Value> {
        let mut text = vm.buffer();
        text.write("closure\n{")?;
        for (label, part) in [("\n  func: ", &self.function), ("\n  data: ", &self.argument)] {
            text.write(label)?;
            write_indented(&mut text, &vm.dump(&part.get(), depth)?)?;
        }
        text.write("\n}")?;
        Ok(vm.string(&text)?.into())
    }

    fn call(&self, vm: &Context) -> Reply<usize> {
        let (arguments, function, this) = (vm.stack_len(), self.function.get(), vm.this());
        // A script function cannot tell a null `this` from none, and the call is quicker with one in place.
        let this = this.or(function.as_function().map(|_| Value::NULL));
        let called = if this.is_some() { Called::AsMethod } else { Called::Plainly };
        vm.push(function)?;
        this.map_or(Ok(()), |this| vm.push(this))?;
        vm.push(self.argument.get())?;
        (0..arguments).try_for_each(|index| vm.push(vm.stack_item(index).unwrap_or_default()))?;
        Ok(vm.call_stack(arguments + 1, called).unwrap_or(0))
    }
}

/// `function.thiscall(this, arguments...)`
fn this_call(vm: &Context) -> Result<Pushed> {
    // The original's messages and backtraces give it no name.
    vm.set_function_name(None);
    let function =
        vm.this().filter(Value::is_callable).ok_or_else(|| vm.warn("thiscall() was not called on a function type"))?;
    let arguments =
        vm.stack_len().checked_sub(1).ok_or_else(|| vm.warn("thiscall() expects at least one argument (this)"))?;
    vm.insert_stack_item(0, function)?;
    Ok(Pushed(vm.call_stack(arguments, Called::AsMethod).unwrap_or(0)))
}

/// The property `name` of a function.
pub fn property(_: &Context, owner: &Value, name: &Str) -> Option<Value> {
    (**name == *b"thiscall" && owner.is_callable()).then(|| THIS_CALL.value())
}
