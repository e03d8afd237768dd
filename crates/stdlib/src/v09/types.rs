//! Types as sets of flags: one bit for the base type, and more for what is known of it.

use super::functions::BOUND_INTERFACE;
use sgs_vm::native::{End, Native};
use sgs_vm::{Context, Interface, Result, Value, View, native};

const BOOL: u32 = 0x01;
const INT: u32 = 0x02;
const REAL: u32 = 0x04;
const STRING: u32 = 0x08;
const FUNCTION: u32 = 0x10;
const NATIVE: u32 = 0x20;
const OBJECT: u32 = 0x40;
const BASE_MASK: u32 = 0xff;
const NUMBER: u32 = 0x100;
const CALLABLE: u32 = 0x200;
const COUNTED: u32 = 0x400;
const ARRAY: u32 = 0x1000;
const ARRAY_ITERATOR: u32 = 0x2000;
const DICT: u32 = 0x4000;

pub(super) const BASE_TYPES: &[(&str, u32)] = &[
    ("VT_NULL", 0),
    ("VT_BOOL", BOOL),
    ("VT_INT", INT),
    ("VT_REAL", REAL),
    ("VT_STRING", STRING),
    ("VT_FUNC", FUNCTION),
    ("VT_CFUNC", NATIVE),
    ("VT_OBJECT", OBJECT),
];

/// What `loadtypeflags` defines. `VTF_NUMERIC` is the manual's other spelling.
const FLAGS: &[(&str, u32)] = &[
    ("VTF_NUM", NUMBER),
    ("VTF_NUMERIC", NUMBER),
    ("VTF_CALL", CALLABLE),
    ("VTF_REF", COUNTED),
    ("VTF_ARRAY", ARRAY),
    ("VTF_ARRAY_ITER", ARRAY_ITERATOR),
    ("VTF_DICT", DICT),
    ("VTC_NULL", 0),
    ("VTC_BOOL", BOOL),
    ("VTC_INT", INT | NUMBER),
    ("VTC_REAL", REAL | NUMBER),
    ("VTC_STRING", STRING | COUNTED),
    ("VTC_FUNC", FUNCTION | CALLABLE | COUNTED),
    ("VTC_CFUNC", NATIVE | CALLABLE),
    ("VTC_OBJECT", OBJECT | COUNTED),
    ("VTC_ARRAY", OBJECT | COUNTED | ARRAY),
    ("VTC_ARRAY_ITER", OBJECT | COUNTED | ARRAY_ITERATOR),
    ("VTC_DICT", OBJECT | COUNTED | DICT),
];

macro_rules! flags_function {
    ($name:literal, $mask:expr) => {
        native!($name, |_: &Context, value: Option<Value>, _: End| type_flags(&value.unwrap_or_default()) & $mask)
            .with_direct(|_, _, arguments| match arguments {
                [value] => Some((type_flags(value) & $mask).into()),
                _ => None,
            })
    };
}

pub(super) static FUNCTIONS: &[Native] = &[
    flags_function!("typeid", BASE_MASK),
    flags_function!("typeflags", u32::MAX),
    native!("loadtypeflags", load_flags),
];

fn load_flags(vm: &Context, _: End) -> Result<()> {
    FLAGS.iter().try_for_each(|(name, flags)| vm.set_global(name, *flags))
}

/// The complete type of `value`, one of `VTC_*`.
#[inline]
pub fn type_flags(value: &Value) -> u32 {
    match value.view() {
        // Nothing in this dialect makes a pointer or a thread.
        View::Null | View::Pointer(_) | View::Thread(_) => 0,
        View::Bool(_) => BOOL,
        View::Int(_) => INT | NUMBER,
        View::Real(_) => REAL | NUMBER,
        View::String(_) => STRING | COUNTED,
        View::Function(_) => FUNCTION | CALLABLE | COUNTED,
        View::Native(_) => NATIVE | CALLABLE,
        View::Object(object) => {
            let is_iterator = std::ptr::eq(object.interface_pointer(), object.engine().interfaces().array_iterator);
            let kind = match (object.as_array(), object.as_table()) {
                (Some(_), _) => ARRAY,
                (_, Some(table)) if !table.is_map() => DICT,
                _ if is_iterator => ARRAY_ITERATOR,
                _ if object.as_closure().is_some() => CALLABLE,
                _ => 0,
            };
            OBJECT | COUNTED | kind
        }
    }
}

/// The types that hosts find by name, beside the containers and their iterators.
pub(crate) static OWN_TYPES: [(&str, &Interface); 2] =
    [("class", &sgs_vm::interfaces::WRAPPER), ("closure", BOUND_INTERFACE.as_interface())];
