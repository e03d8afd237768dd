//! The core library: the globals of a fresh engine, the methods of arrays, and the properties of functions and threads.
//!
//! Each file holds one group, as plain Rust functions and a table that names them. The tables are stored in the order
//! of the original's `_G`, which scripts can see.

pub mod array;
pub mod calls;
pub mod containers;
pub mod conversion;
pub mod eval;
pub mod event;
pub mod file_system;
pub mod include;
pub mod iteration;
pub mod messages;
pub mod metaobjects;
pub mod modules;
pub mod ordering;
pub mod paths;
pub mod plain_sort;
pub mod printing;
pub mod random;
pub mod sort;
pub mod statistics;
pub mod symbols;
pub mod system;
pub mod threads;
pub mod types;

use sgs_vm::native::Native;
use sgs_vm::{Context, Failed, Level, Result, Str, Table, Type, Value, View};

/// The constants, which come first in `_G`.
pub const CONSTANTS: &[(&str, i64)] = &[
    ("SGS_INFO", Level::INFO.0 as i64),
    ("SGS_WARNING", Level::WARNING.0 as i64),
    ("SGS_ERROR", Level::ERROR.0 as i64),
    ("SGS_APIERR", Level::API_ERROR.0 as i64),
    ("VT_NULL", Type::Null as i64),
    ("VT_BOOL", Type::Bool as i64),
    ("VT_INT", Type::Int as i64),
    ("VT_REAL", Type::Real as i64),
    ("VT_STRING", Type::String as i64),
    ("VT_FUNC", Type::Function as i64),
    ("VT_CFUNC", Type::Native as i64),
    ("VT_OBJECT", Type::Object as i64),
    ("VT_PTR", Type::Pointer as i64),
    ("VT_THREAD", Type::Thread as i64),
    ("RAND_MAX", random::MAX as i64),
];

/// The tables of global functions, in the order of `_G`.
pub static GROUPS: &[&[Native]] = &[
    containers::FUNCTIONS,
    iteration::FUNCTIONS,
    conversion::FUNCTIONS,
    types::FUNCTIONS,
    printing::FUNCTIONS,
    system::CLOCK,
    random::FUNCTIONS,
    calls::FUNCTIONS,
    metaobjects::FUNCTIONS,
    event::FUNCTIONS,
    threads::FUNCTIONS,
    messages::CHECKS,
    symbols::FUNCTIONS,
    eval::FUNCTIONS,
    include::FUNCTIONS,
    paths::FUNCTIONS,
    messages::FUNCTIONS,
    system::FUNCTIONS,
    printing::DUMPS,
    system::COLLECTOR,
    crate::serialize::FUNCTIONS,
];

/// Defines the globals of a fresh engine.
pub fn load(vm: &Context) -> Result<()> {
    let (engine, globals) = (vm.engine(), vm.globals().ok_or(Failed)?);
    let functions: usize = GROUPS.iter().map(|group| group.len()).sum();
    globals.reserve(CONSTANTS.len() + functions + ["array", "SGS_PATH"].len())?;
    engine.register_symbol(&vm.name("_G")?, globals.as_value())?;
    CONSTANTS.iter().try_for_each(|(name, value)| globals.set(vm.name(name)?.as_value(), *value))?;
    GROUPS.iter().try_for_each(|group| vm.store_natives(&globals, group))?;

    let (name, class) = (vm.name("array")?, install_array_class(vm, array::METHODS)?);
    globals.set(name.as_value(), &class)?;
    engine.register_symbol(&name, class.as_value())?;
    globals.set(vm.name("SGS_PATH")?.as_value(), vm.string(paths::DEFAULT_SEARCH_PATH.as_bytes())?)
}

/// Makes a dict of `methods` the metaobject of every new array, and returns it.
pub fn install_array_class(vm: &Context, methods: &'static [Native]) -> Result<Table> {
    let class = Table::dict(vm.engine(), methods.len())?;
    vm.store_natives(&class, methods)?;
    class.enable_metamethods(true);
    vm.engine().set_array_class(&class);
    Ok(class)
}

/// The property `name` of a function, closure or thread.
pub fn property(_: &Context, owner: &Value, name: &Str) -> Option<Value> {
    match owner.view() {
        View::Thread(thread) => threads::property(thread, name),
        View::Object(object) if object.as_closure().is_none() => None,
        _ => (**name == *b"apply" && owner.is_callable()).then(|| calls::APPLY.value()),
    }
}
