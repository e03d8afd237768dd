//! What `class(data, fallback)` makes in the 0.9 dialect: an object that reads from `data` and then from `fallback`,
//! and writes to `data`. Operators, conversions, calls and destruction go to the methods of `fallback`.
//!
//! It is how 0.9 programs write classes, so the interpreter looks through a wrapper of plain dicts without calling
//! back. That is why it lives here and not in the standard library.

use super::behavior::{Callbacks, ObjectType, Reply, run_callback};
use super::instance::{Instance, state_of};
use super::interface::{Conversion, Operation, Status};
use super::{Interface, Layout, Object, ObjectHeader};
use crate::limits::{FREE_METAOBJECT_LINKS, MAX_METAOBJECT_CHAIN};
use crate::{Access, Context, Engine, Level, Metamethod, Result, Value, ValueCell, write_indented};
use std::ffi::{CStr, c_int};

/// A `class` object.
pub struct Wrapper {
    pub(crate) data: ValueCell,
    pub(crate) fallback: ValueCell,
}

/// The interface of wrappers, and of nothing else.
pub static INTERFACE: Interface =
    Interface { destruct: Some(destruct), call: Some(call), ..Interface::of::<Wrapper>() };

impl Object {
    /// The wrapper, if it is one.
    #[inline(always)]
    pub fn as_wrapper(&self) -> Option<&Wrapper> {
        let is_one = std::ptr::eq(self.interface_pointer(), &INTERFACE) && self.layout() == Layout::INSTANCE;
        // SAFETY: only `Wrapper::create` gives an instance this interface.
        is_one.then(|| unsafe { state_of(self) })
    }
}

fn as_wrapper(value: &Value) -> Option<&Wrapper> {
    value.as_object()?.as_wrapper()
}

/// Reads from one source, which reports nothing if it lacks the key.
fn read_source(vm: &Context, source: &Value, key: &Value, access: Access) -> Reply<Value> {
    match source.as_table().filter(|_| key.as_str().is_some()) {
        Some(dict) => dict.get(key).ok_or(Status::NOT_FOUND),
        None if source.is_null() => Err(Status::NOT_FOUND),
        None => {
            // Wrappers of wrappers can branch, so a look-up may take long enough to need stopping.
            vm.engine().step()?;
            vm.silently(|| vm.try_get(source, key, access, Level::NONE))
        }
    }
}

/// Reads from `source` and, as long as that is a wrapper, from its fallbacks in turn.
fn read_chain(vm: &Context, mut source: Value, key: &Value, access: Access) -> Reply<Value> {
    for distance in 0..MAX_METAOBJECT_CHAIN {
        if distance > FREE_METAOBJECT_LINKS {
            vm.engine().step()?;
        }
        let Some(wrapper) = as_wrapper(&source) else { return read_source(vm, &source, key, access) };
        match read_source(vm, &wrapper.data.get(), key, access) {
            Err(status) if status != Status::INTERRUPTED => source = wrapper.fallback.get(),
            answer => return answer,
        }
    }
    Err(Status::NOT_FOUND)
}

impl Wrapper {
    /// A new wrapper.
    #[inline]
    pub fn create(engine: &Engine, data: Value, fallback: Value) -> Result<Instance<Self>> {
        let wrapper = Self { data: ValueCell::new(data), fallback: ValueCell::new(fallback) };
        // SAFETY: this is the one type that the interface is for.
        unsafe { Instance::with_any_interface(engine, wrapper, &INTERFACE) }
    }

    /// Its data and its fallback.
    pub fn parts(&self) -> [Value; 2] {
        [self.data.get(), self.fallback.get()]
    }

    fn is_fallback_key(vm: &Context, key: &Value, access: Access) -> bool {
        access == Access::Property && key.as_str() == Some(vm.engine().name(Metamethod::Super))
    }

    /// The method `which` of its fallback.
    pub fn method(&self, vm: &Context, which: Metamethod) -> Reply<Value> {
        read_chain(vm, self.fallback.get(), vm.engine().name(which).as_value(), Access::Property)
    }

    /// Calls a method of the fallback on `this`. None if it has no such method.
    fn delegate(&self, vm: &Context, this: &Value, which: Metamethod, arguments: &[Value]) -> Option<Reply<Value>> {
        let method = self.method(vm, which).ok()?;
        Some(vm.call(&method, Some(this), arguments).map_err(Status::from))
    }

    fn duplicate(&self, vm: &Context) -> Reply<Value> {
        let [data, fallback] = self.parts();
        let data = match data.as_object() {
            Some(object) => vm.ask_to_convert(object, Conversion::CLONE).ok_or(Status::NOT_SUPPORTED)?,
            None => data,
        };
        Ok(Self::create(vm.engine(), data, fallback)?.into())
    }
}

impl ObjectType for Wrapper {
    const NAME: &'static CStr = c"class";
    const CALLBACKS: Callbacks = Callbacks::HOLDS_VALUES
        .and(Callbacks::GET)
        .and(Callbacks::SET)
        .and(Callbacks::CONVERT)
        .and(Callbacks::DUMP)
        .and(Callbacks::OPERATE);

    fn within(object: &Object) -> Option<&Self> {
        object.as_wrapper()
    }

    fn mark(&self, vm: &Context) {
        self.parts().iter().for_each(|part| vm.mark(part));
    }

    fn clear(&self) {
        self.data.set(Value::NULL);
        self.fallback.set(Value::NULL);
    }

    fn get(&self, vm: &Context, key: &Value, access: Access) -> Reply<Value> {
        if Self::is_fallback_key(vm, key, access) {
            return Ok(self.fallback.get());
        }
        match read_source(vm, &self.data.get(), key, access) {
            Err(status) if status != Status::INTERRUPTED => read_chain(vm, self.fallback.get(), key, access),
            answer => answer,
        }
        .map_err(|status| if status == Status::INTERRUPTED { status } else { Status::NOT_FOUND })
    }

    fn set(&self, vm: &Context, key: &Value, value: Value, access: Access) -> Reply<()> {
        if Self::is_fallback_key(vm, key, access) {
            self.fallback.set(value);
            return Ok(());
        }
        vm.try_set(&self.data.get(), key, value, access, Level::NONE)
    }

    fn convert(&self, vm: &Context, this: &Object, to: Conversion) -> Reply<Value> {
        let which = match to {
            Conversion::BOOL => Metamethod::ToBool,
            Conversion::INT => Metamethod::ToInt,
            Conversion::REAL => Metamethod::ToReal,
            Conversion::STRING => Metamethod::ToString,
            Conversion::TYPE_NAME => Metamethod::TypeOf,
            Conversion::CLONE => Metamethod::Clone,
            _ => return Err(Status::NOT_SUPPORTED),
        };
        match (self.delegate(vm, this.as_value(), which, &[]).transpose()?, to) {
            (Some(truth), Conversion::BOOL) => Ok(vm.to_bool(&truth).into()),
            (Some(text), Conversion::STRING | Conversion::TYPE_NAME) => Ok(vm.to_string(&text)?.into()),
            (Some(result), _) => Ok(result),
            (None, Conversion::STRING | Conversion::TYPE_NAME) => Ok(vm.name(Self::NAME.to_bytes())?.into()),
            (None, Conversion::CLONE) => self.duplicate(vm),
            (None, _) => Err(Status::NOT_SUPPORTED),
        }
    }

    fn dump(&self, vm: &Context, depth: i32) -> Reply<Value> {
        let mut text = vm.buffer();
        text.write("class\n{")?;
        for (label, part) in ["\n  data: ", "\n  super: "].into_iter().zip(self.parts()) {
            text.write(label)?;
            write_indented(&mut text, &vm.dump(&part, depth)?)?;
        }
        text.write("\n}")?;
        Ok(vm.string(&text)?.into())
    }

    fn operate(&self, vm: &Context, operation: Operation, operands: &[Value]) -> Reply<Value> {
        let this =
            operands.iter().find(|operand| as_wrapper(operand).is_some_and(|wrapper| std::ptr::eq(wrapper, self)));
        let arguments = if operation == Operation::Negate { &[] } else { operands };
        this.and_then(|this| self.delegate(vm, this, operation.metamethod(), arguments))
            .unwrap_or(Err(Status::NOT_SUPPORTED))
    }
}

unsafe extern "C" fn call(vm: *mut Context, object: *mut ObjectHeader) -> c_int {
    let body = |vm: &Context, object: &Object| {
        let method = object.as_wrapper().ok_or(Status::NOT_SUPPORTED)?.method(vm, Metamethod::Call)?;
        let arguments = vm.stack_len();
        vm.insert_stack_item(0, object)?;
        vm.insert_stack_item(0, method)?;
        Ok(vm.call_stack(arguments, crate::Called::AsMethod).unwrap_or(0) as c_int)
    };
    // SAFETY: the engine passes a live context and a live object.
    unsafe { run_callback(vm, object, body) }
}

unsafe extern "C" fn destruct(vm: *mut Context, object: *mut ObjectHeader) -> c_int {
    let body = |vm: &Context, object: &Object| {
        if let Some(wrapper) = object.as_wrapper() {
            wrapper.delegate(vm, object.as_value(), Metamethod::Destruct, &[]);
            wrapper.clear();
        }
        Ok(0)
    };
    // SAFETY: the engine passes a live context and a live object.
    unsafe { run_callback(vm, object, body) }
}
