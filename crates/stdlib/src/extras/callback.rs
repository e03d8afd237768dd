//! A script's function as an argument, and the rules by which the `std/` libraries call it.

use sgs_vm::native::Parse;
use sgs_vm::{Context, Function, Metamethod, Result, Value};

/// Anything that a script can call, objects with `__call` included.
pub struct Callback(pub Value);

impl Parse for Callback {
    const EXPECTED: &'static str = "callable";

    fn parse(vm: &Context, value: Value) -> Option<Self> {
        (value.is_callable() || vm.metamethod(&value, Metamethod::Call).is_some()).then_some(Self(value))
    }
}

impl Callback {
    /// Calls it with the first `required` of `arguments`, and with as many more as it has parameters for. So `toint`,
    /// which refuses a second argument, is as good a callback as `function(value, key)`.
    pub fn call(&self, vm: &Context, required: usize, arguments: &[Value]) -> Result<Value> {
        let declared = script_function(&self.0).map_or(0, Function::parameters);
        let result = vm.call(&self.0, None, &arguments[..declared.clamp(required, arguments.len())])?;
        vm.pass_on_abort().map(|()| result)
    }

    /// [`Self::call`], with the result as a bool.
    pub fn test(&self, vm: &Context, required: usize, arguments: &[Value]) -> Result<bool> {
        Ok(vm.to_bool(&self.call(vm, required, arguments)?))
    }
}

/// The code of a script function or a closure.
pub fn script_function(value: &Value) -> Option<&Function> {
    value.as_function().or_else(|| Some(value.as_object()?.as_closure()?.function()))
}
