//! Questions about a value's type, and the table of interfaces that hosts register by name.

use sgs_vm::native::{Argument, Arguments, End, Native};
use sgs_vm::{Context, Dialect, Engine, Extension, Interface, List, Result, Str, Value, View, native, parse_number};
use std::cell::RefCell;
use std::ptr;

/// A function of one value that runs no other code, so that it is its own short cut. A `lenient` one does not
/// count its arguments.
macro_rules! query {
    ($name:literal, lenient $answer:expr) => {
        native!($name, |_: &Context, value: Option<Value>| $answer(&value.unwrap_or_default()))
            .with_direct(|_, _, arguments| Some($answer(arguments.first()?).into()))
    };
    ($name:literal, $answer:expr) => {
        native!($name, |_: &Context, Only(value)| $answer(&value)).with_direct(|_, _, arguments| match arguments {
            [value] => Some($answer(value).into()),
            _ => None,
        })
    };
}

/// The functions.
pub static FUNCTIONS: &[Native] = &[
    native!("typeof", type_of).with_direct(|vm, _, arguments| match arguments {
        [value] if value.as_object().is_none_or(|object| object.is_builtin() && !object.has_metamethods()) => {
            vm.type_name(value).ok().map(Value::from)
        }
        _ => None,
    }),
    query!("typeid", type_id),
    native!("typeptr", typeptr),
    native!("typeptr_by_name", typeptr_by_name),
    query!("is_numeric", is_numeric),
    query!("is_callable", Value::is_callable),
    query!("is_array", lenient is_array),
    query!("is_dict", lenient is_dict),
    query!("is_map", lenient is_map),
];

/// The one argument of a function that takes no more and no fewer.
pub struct Only(pub Value);

impl Argument for Only {
    fn take(arguments: &mut Arguments) -> Result<Self> {
        let vm = arguments.context();
        match vm.stack_len() {
            1 => arguments.take().map(Self),
            given => Err(vm.warn(("function expects exactly 1 arguments, ", given, " given"))),
        }
    }
}

/// `typeof(value)`
pub fn type_of(vm: &Context, Only(value): Only) -> Result<Str> {
    vm.type_name(&value)
}

fn type_id(value: &Value) -> u32 {
    value.type_of() as u32
}

/// `is_numeric(value)`
pub fn is_numeric(value: &Value) -> bool {
    match value.view() {
        View::String(text) => parse_number(text).is_some(),
        View::Null | View::Function(_) | View::Native(_) | View::Object(_) => false,
        _ => true,
    }
}

/// `is_array(value)`
pub fn is_array(value: &Value) -> bool {
    value.as_array().is_some_and(|array| array.is_builtin() || array.is_frozen())
}

/// `is_dict(value)`
pub fn is_dict(value: &Value) -> bool {
    value.as_table().is_some_and(|table| (table.is_builtin() || table.is_frozen()) && !table.is_map())
}

/// `is_map(value)`
pub fn is_map(value: &Value) -> bool {
    value.as_table().is_some_and(|table| (table.is_builtin() || table.is_frozen()) && table.is_map())
}

fn address(interface: *const Interface) -> Value {
    Value::pointer(interface.cast_mut().cast())
}

/// `typeptr(value)`
pub fn typeptr(_: &Context, value: Option<Value>, _: End) -> Value {
    address(value.as_ref().and_then(Value::as_object).map_or(ptr::null(), |object| object.type_interface()))
}

/// `typeptr_by_name(name)`
pub fn typeptr_by_name(vm: &Context, name: Str) -> Value {
    address(find(vm, name.as_c_str().to_bytes()))
}

/// The interfaces that have a name. Hosts look them up by the call, so the list is kept in order for a binary search.
struct Registered(RefCell<List<(Str, *const Interface)>>);

impl Extension for Registered {
    fn new(engine: &Engine) -> Self {
        Self(RefCell::new(List::new(engine.heap())))
    }
}

impl Registered {
    fn of(vm: &Context) -> Result<&Self> {
        if let Some(registered) = vm.engine().existing_extension() {
            return Ok(registered);
        }
        let (mut types, built_in) = (vm.list(), vm.engine().interfaces());
        let own = match vm.engine().dialect() {
            Dialect::V09 => crate::v09::OWN_TYPES,
            Dialect::V14 => [("closure", built_in.closure), ("map", built_in.map)],
        };
        let mut named = [
            ("array", built_in.array),
            ("array_iterator", built_in.array_iterator),
            ("dict", built_in.dict),
            ("dict_iterator", built_in.dict_iterator),
            own[0],
            own[1],
        ];
        named.sort_unstable_by_key(|(name, _)| *name);
        named.into_iter().try_for_each(|(name, interface)| types.push((vm.name(name)?, ptr::from_ref(interface))))?;
        vm.engine().extension::<Self>().inspect(|registered| drop(registered.0.replace(types)))
    }

    /// Where `name` is, or else where it belongs.
    fn search(&self, name: &[u8]) -> std::result::Result<usize, usize> {
        self.0.borrow().binary_search_by(|(other, _)| other.as_bytes().cmp(name))
    }
}

/// `sgs_FindType`: the interface that is registered as `name`, or null.
pub fn find(vm: &Context, name: &[u8]) -> *const Interface {
    let Ok(registered) = Registered::of(vm) else { return ptr::null() };
    registered.search(name).map_or(ptr::null(), |position| registered.0.borrow()[position].1)
}

/// `sgs_RegisterType`: false if the name is taken.
pub fn register(vm: &Context, name: &[u8], interface: *const Interface) -> Result<bool> {
    let registered = Registered::of(vm)?;
    let Err(position) = registered.search(name) else { return Ok(false) };
    let mut types = registered.0.borrow_mut();
    types.push((vm.name(name)?, interface))?;
    types[position..].rotate_right(1);
    Ok(true)
}

/// `sgs_UnregisterType`: false if there is no such name.
pub fn unregister(vm: &Context, name: &[u8]) -> Result<bool> {
    let registered = Registered::of(vm)?;
    let Ok(position) = registered.search(name) else { return Ok(false) };
    let mut types = registered.0.borrow_mut();
    types[position..].rotate_left(1);
    Ok(types.pop().is_some())
}
