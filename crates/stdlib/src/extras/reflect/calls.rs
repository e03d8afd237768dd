//! Bound and protected calls, errors in coroutines, and the script's own hook and error handler.

use crate::extras::callback::Callback;
use sgs_vm::native::{AllValid, Pushed, Rest};
use sgs_vm::{
    Array, Callbacks, Context, Instance, Level, List, ObjectType, Reply, Result, Str, Thread, Value, ValueCell,
};
use std::ffi::CStr;

/// A function with a fixed `this` and first arguments.
pub struct Bound {
    function: ValueCell,
    this: ValueCell,
    /// An array, or null.
    arguments: ValueCell,
}

impl Bound {
    pub fn create(vm: &Context, function: Value, this: Value, arguments: Option<Array>) -> Result<Instance<Self>> {
        let [function, this, arguments] = [function, this, arguments.into()].map(ValueCell::new);
        Instance::new(vm.engine(), Self { function, this, arguments })
    }

    fn parts(&self) -> [&ValueCell; 3] {
        [&self.function, &self.this, &self.arguments]
    }
}

impl ObjectType for Bound {
    const NAME: &'static CStr = c"bound_function";
    const CALLBACKS: Callbacks = Callbacks::HOLDS_VALUES.and(Callbacks::CALL);

    fn mark(&self, vm: &Context) {
        self.parts().iter().for_each(|part| vm.mark(&part.get()));
    }

    fn clear(&self) {
        self.parts().iter().for_each(|part| part.set(Value::NULL));
    }

    fn call(&self, vm: &Context) -> Reply<usize> {
        let mut arguments = self.arguments.get().as_array().map_or_else(|| Ok(vm.list()), Array::to_list)?;
        arguments.extend((0..vm.stack_len()).filter_map(|index| vm.stack_item(index)))?;
        let this = Some(self.this.get()).filter(|this| !this.is_null());
        // A failure has been reported, and a status would report it again.
        let count = vm.call_pushing(&self.function.get(), this.as_ref(), &arguments);
        Ok(count.and_then(|count| vm.pass_on_abort().map(|()| count)).unwrap_or(0))
    }
}

pub fn bind(vm: &Context, Callback(function): Callback, this: Value, arguments: Rest) -> Result<Instance<Bound>> {
    let arguments = (!arguments.is_empty()).then(|| arguments.to_array(vm)).transpose()?;
    Bound::create(vm, function, this, arguments)
}

/// True and the results, or false and the text of the error.
pub fn protect(
    vm: &Context,
    function: Callback,
    this: Option<Value>,
    arguments: Option<Array>,
    _: AllValid,
) -> Result<List<Value>> {
    let arguments = arguments.map_or_else(|| Ok(vm.list()), |arguments| arguments.to_list())?;
    let mut outcome = vm.list();
    match vm.catch_error(|| vm.call_for_all(&function.0, this.as_ref(), &arguments))? {
        Ok(results) => outcome.extend([true.into()].iter().chain(&*results?).cloned())?,
        Err(text) => outcome.extend([false.into(), text.into()])?,
    }
    Ok(outcome)
}

/// The message is reported where the coroutine waits. If that aborts it, resuming unwinds it.
pub fn throw(vm: &Context, coroutine: Thread, message: Str, level: Option<i64>, _: AllValid) -> Result<Pushed> {
    if !coroutine.is_paused() {
        return Err(vm.warn("the coroutine is not suspended"));
    }
    let level = level.map_or(Level::ERROR, |level| Level(level.clamp(i32::MIN.into(), i32::MAX.into()) as i32));
    coroutine.message(level, &message);
    Ok(Pushed(vm.resume_coroutine(&coroutine, 0)?.unwrap_or(0)))
}

/// A function, or null for none. A wrong one must not pass for null and remove the present one.
fn function_or_null(vm: &Context, value: Value) -> Result<Value> {
    if value.is_null() { Ok(value) } else { vm.argument(0).map(|Callback(function)| function) }
}

pub fn set_hook(vm: &Context, hook: Value) -> Result<Value> {
    vm.engine().replace_script_hook(function_or_null(vm, hook)?)
}

pub fn set_error_handler(vm: &Context, handler: Value) -> Result<Value> {
    vm.engine().replace_script_handler(function_or_null(vm, handler)?)
}
