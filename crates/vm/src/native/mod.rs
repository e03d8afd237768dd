//! Library functions in safe Rust.
//!
//! A function takes the context and typed [arguments](Argument), and returns typed [results](Returns). The
//! [`native!`](crate::native!) macro wraps it as a real `sgs_CFunc`, so hosts can hold and call it like their own:
//!
//! ```
//! use sgs_vm::native::{Library, Rest};
//! use sgs_vm::{Context, Result, Str, native};
//!
//! fn repeat(vm: &Context, text: Str, count: Option<i64>) -> Result<Str> {
//!     let count = usize::try_from(count.unwrap_or(2)).map_err(|_| vm.warn("the count cannot be negative"))?;
//!     let mut repeated = vm.buffer();
//!     (0..count).try_for_each(|_| repeated.write(&text))?;
//!     vm.string(&repeated)
//! }
//!
//! fn count(_: &Context, arguments: Rest) -> usize {
//!     arguments.len()
//! }
//!
//! static LIBRARY: Library = Library { functions: &[native!("repeat", repeat), native!("count", count)], ..Library::EMPTY };
//! ```
//!
//! A wrong argument gets the original's warning, and the function is not run.

mod arguments;
mod direct;
mod results;

pub use arguments::{AllValid, Argument, Arguments, Callable, Dict, End, Map, Parse, Present, Rest, Strict, This};
pub(crate) use direct::{Direct, OutgrownStacks};
pub use results::{Pushed, Returns};

use crate::{Context, Level, Result, Table, Value};
use std::ffi::{CStr, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// `sgs_CFunc`: it finds its arguments on the stack, and returns how many results it has pushed.
pub type NativeFunction = unsafe extern "C" fn(*mut Context) -> c_int;

/// A library function, made by [`native!`](crate::native!).
#[derive(Clone, Copy)]
pub struct Native {
    /// Its name as a symbol. It is stored under the part after the last dot.
    pub name: &'static str,
    function: NativeFunction,
    pub(crate) direct: Option<Direct>,
    pub(crate) appends: bool,
}

impl Native {
    /// A function with an entry point of its own.
    ///
    /// # Safety
    /// As for [`Value::native`].
    pub const unsafe fn new(name: &'static str, function: NativeFunction) -> Self {
        Self { name, function, direct: None, appends: false }
    }

    /// The same function with a short cut, which the interpreter tries first and without a frame. The short cut is a
    /// function, or a closure that captures nothing. It gets `this`, which is null in a plain call, and the arguments,
    /// and returns the one result.
    ///
    /// It must give exactly what the function would. It must not report, convert an object, call, use the stack or
    /// release the last reference to an object. For any such case it returns None, having changed nothing, and the
    /// function runs. Breaking these rules is memory-safe, but the function may then run as well.
    pub const fn with_direct<F>(self, short_cut: F) -> Self
    where
        F: Fn(&Context, &Value, &[Value]) -> Option<Value> + Copy + Sync + 'static,
    {
        Self { direct: Some(direct::wrap(short_cut)), ..self }
    }

    /// The same function, whose short cut appends its one argument to the array in `this` and returns the array. That
    /// is common enough for the interpreter to do by itself.
    pub const fn appending(self) -> Self {
        Self { appends: true, ..self }
    }

    /// The same function, stored under another name. Its messages keep the first.
    pub const fn renamed(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    /// Its entry point.
    pub fn function(&self) -> NativeFunction {
        self.function
    }

    /// Its short cut, for a caller that has no script's frame.
    pub fn direct(&self) -> Option<impl Fn(&Context, &Value, &[Value]) -> Option<Value> + use<>> {
        self.direct.map(|direct| {
            move |vm: &Context, this: &Value, arguments: &[Value]| {
                // SAFETY: the floor is put back when the empty frame ends.
                vm.in_empty_frame(0, || unsafe { direct(vm, this, arguments) })
            }
        })
    }

    /// The function as a value.
    pub fn value(&self) -> Value {
        // SAFETY: `Self::new` asks the same of the function.
        unsafe { Value::native(self.function) }
    }
}

/// A set of globals.
#[derive(Clone, Copy)]
#[allow(missing_docs, reason = "each is named after what it holds")]
pub struct Library {
    pub functions: &'static [Native],
    pub integers: &'static [(&'static str, i64)],
    pub reals: &'static [(&'static str, f64)],
}

impl Library {
    /// A library of nothing, to fill in the fields that one does not need.
    pub const EMPTY: Self = Self { functions: &[], integers: &[], reals: &[] };
}

/// Wraps a Rust function as a [`Native`](crate::native::Native) called `name`, which also starts its messages.
#[macro_export]
macro_rules! native {
    ($name:literal, $function:expr) => {{
        // The caller's expression stays out of the `unsafe fn`, where it could do unsafe things without saying so.
        #[inline(always)]
        fn safe_entry(vm: &$crate::Context) -> ::std::ffi::c_int {
            $crate::native::run(vm, const { $crate::native::c_name(concat!($name, "\0")) }, $function)
        }
        unsafe extern "C" fn entry(vm: *mut $crate::Context) -> ::std::ffi::c_int {
            // SAFETY: the engine and hosts pass a live context.
            safe_entry(unsafe { &*vm })
        }
        let name = $name;
        // SAFETY: `entry` needs only a live context.
        unsafe { $crate::native::Native::new(name, entry) }
    }};
}

#[doc(hidden)]
pub const fn c_name(name: &'static str) -> &'static CStr {
    match CStr::from_bytes_with_nul(name.as_bytes()) {
        Ok(name) => name,
        Err(_) => panic!("a function's name has no NUL in it"),
    }
}

#[doc(hidden)]
#[inline(always)]
pub fn run<Signature>(vm: &Context, name: &'static CStr, function: impl Handler<Signature>) -> c_int {
    vm.set_function_name(Some(name));
    guard(vm, 0, || function.handle(vm).map_or(0, |count| count as c_int))
}

/// Runs `body`, and turns a panic into an error message and `fallback`. A panic is a bug of ours, but it must not
/// unwind into C.
#[inline(always)]
pub fn guard<T>(vm: &Context, fallback: T, body: impl FnOnce() -> T) -> T {
    catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(|panic| {
        report_panic(vm, panic);
        fallback
    })
}

#[cold]
#[inline(never)]
fn report_panic(vm: &Context, panic: Box<dyn std::any::Any + Send>) {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    vm.message(Level::INTERNAL_ERROR, ("internal error: ", text.unwrap_or("unknown")));
    drop_panic(panic);
}

/// Dropping a panic's payload can panic again, and that must not get past the guard either.
#[cold]
#[inline(never)]
fn drop_panic(panic: Box<dyn std::any::Any + Send>) {
    std::mem::forget(catch_unwind(AssertUnwindSafe(|| drop(panic))));
}

/// A Rust function whose parameters are [`Argument`]s. `Signature` only tells the implementations apart.
pub trait Handler<Signature> {
    /// Loads the arguments, runs the function, and pushes its results.
    fn handle(self, vm: &Context) -> Result<usize>;
}

macro_rules! handlers {
    ($($parameter:ident)*) => {
        impl<Function, Output: Returns, $($parameter: Argument),*> Handler<fn($($parameter),*) -> Output> for Function
        where
            Function: FnOnce(&Context, $($parameter),*) -> Output,
        {
            #[inline(always)]
            #[allow(non_snake_case, unused_variables, unused_mut, reason = "values are named after their types, and may be none")]
            fn handle(self, vm: &Context) -> Result<usize> {
                let mut arguments = Arguments::new(vm);
                $(let $parameter = $parameter::take(&mut arguments)?;)*
                self(vm, $($parameter),*).push_results(vm)
            }
        }
        handlers!(@shorter $($parameter)*);
    };
    (@shorter) => {};
    (@shorter $first:ident $($rest:ident)*) => { handlers!($($rest)*); };
}
handlers!(A B C D E F G H);

impl Context {
    /// Defines the globals of `library`.
    pub fn load_library(&self, library: &Library) -> Result<()> {
        let globals = self.globals().ok_or(crate::Failed)?;
        globals.reserve(library.functions.len() + library.integers.len() + library.reals.len())?;
        library.integers.iter().try_for_each(|(name, value)| globals.set(self.name(name)?.as_value(), *value))?;
        library.reals.iter().try_for_each(|(name, value)| globals.set(self.name(name)?.as_value(), *value))?;
        self.store_natives(&globals, library.functions)
    }

    /// Stores each of `natives` in `table`, and registers it as a symbol.
    pub fn store_natives(&self, table: &Table, natives: &'static [Native]) -> Result<()> {
        for native in natives {
            let key = native.name.rsplit_once('.').map_or(native.name, |(_, key)| key);
            table.set(self.name(key)?.as_value(), native.value())?;
        }
        self.engine().register_natives(natives)
    }
}
