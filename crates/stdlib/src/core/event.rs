//! Events: flags that a thread can wait for, or end on.

use sgs_vm::native::{Dict, Native};
use sgs_vm::{Access, Callbacks, Context, Conversion, Instance, Level, Object, ObjectType, Reply, Result, Status, Str};
use sgs_vm::{Value, native};
use std::cell::Cell;
use std::ffi::CStr;

/// The functions.
pub static FUNCTIONS: &[Native] = &[native!("event", event), native!("pooled_event", pooled_event)];

/// The state of an event object.
pub struct Event {
    /// Whether it has happened.
    pub signaled: Cell<bool>,
}

impl Event {
    /// A new event object.
    pub fn create(vm: &Context, signaled: bool) -> Result<Instance<Self>> {
        Instance::event(vm.engine(), Self { signaled: Cell::new(signaled) })
    }

    /// The event in `value`, if it holds one.
    pub fn of(value: &Value) -> Option<&Self> {
        value.as_object()?.downcast()
    }
}

fn check_key(key: &Value) -> Reply<()> {
    if key.as_str().is_some_and(|name| **name == *b"signaled") { Ok(()) } else { Err(Status::NOT_FOUND) }
}

impl ObjectType for Event {
    const NAME: &'static CStr = c"event";
    const CALLBACKS: Callbacks = Callbacks::GET.and(Callbacks::SET).and(Callbacks::CONVERT).and(Callbacks::DUMP);

    fn get(&self, _: &Context, key: &Value, _: Access) -> Reply<Value> {
        check_key(key).map(|()| self.signaled.get().into())
    }

    fn set(&self, vm: &Context, key: &Value, value: Value, _: Access) -> Reply<()> {
        check_key(key)?;
        self.signaled.set(vm.parse_bool(&value).ok_or(Status::INVALID)?);
        Ok(())
    }

    fn convert(&self, _: &Context, _: &Object, to: Conversion) -> Reply<Value> {
        if to == Conversion::BOOL { Ok(self.signaled.get().into()) } else { Err(Status::NOT_SUPPORTED) }
    }

    fn dump(&self, vm: &Context, _: i32) -> Reply<Value> {
        Ok(vm.text(("event(signaled=", self.signaled.get(), ")"))?.into())
    }
}

/// `event(signaled = false)`
pub fn event(vm: &Context, signaled: Option<bool>) -> Result<Instance<Event>> {
    Event::create(vm, signaled.unwrap_or(false))
}

/// The property `name` of `pool`, which becomes a new event if there is none.
pub fn pooled(vm: &Context, pool: &Value, name: &Value, signaled: bool) -> Result<Value> {
    vm.try_get(pool, name, Access::Property, Level::NONE).or_else(|_| {
        let event = Value::from(Event::create(vm, signaled)?);
        // A pool that refuses it has said so, and the event works all the same.
        let _ = vm.set(pool, name, event.clone(), Access::Property, vm.api_level());
        Ok(event)
    })
}

/// `pooled_event(pool, name, signaled = false)`
pub fn pooled_event(vm: &Context, pool: Dict, name: Str, signaled: Option<bool>) -> Result<Value> {
    pooled(vm, pool.as_value(), name.as_value(), signaled.unwrap_or(false))
}
