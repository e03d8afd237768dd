//! The parameter types of library functions, with the rules and warnings of `sgs_LoadArgs`.
//!
//! | Parameter | Letter | Takes |
//! |---|---|---|
//! | `bool`, `i64`, `f64`, [`Str`] | `b`, `i`, `r`, `m` | what the `parse_` methods of [`Context`] do |
//! | [`Value`], [`Present`] | `v`, `!v` | anything; anything but null |
//! | [`Callable`], [`Thread`], [`Object`] | `p`, `y`, `!x` | just that |
//! | [`Array`], [`Dict`], [`Map`], [`Table`] | `a`, `t`, `h` | just that; a table is a dict or a map |
//! | [`Instance<T>`] | `o` | an object of a Rust type |
//! | [`Strict<T>`] | `!` | a `T` without conversion |
//! | `Option<T>` | `\|` | None if missing or null; a wrong one warns, and it and all later ones are None |
//! | [`This<T>`] | `sgs_ParseMethod` | `this`, or in a plain call the first argument |
//! | [`End`] | `.` | nothing: it warns if there are more arguments |
//! | [`AllValid`] | | nothing: it gives up if an optional argument before it was wrong |
//! | [`Rest`] | | the remaining arguments, unchecked |

use crate::{Array, Context, Failed, Instance, List, Object, ObjectType, Result, Str, Table, Text, Thread, Value};
use std::ops::Deref;

/// The arguments of the running function, and how far they have been read. A function with an unusual signature can
/// make its own.
pub struct Arguments<'a> {
    vm: &'a Context,
    next: usize,
    /// An optional argument was wrong, which ends the reading.
    given_up: bool,
}

impl<'a> Arguments<'a> {
    /// Starts at the first argument.
    #[inline(always)]
    pub fn new(vm: &'a Context) -> Self {
        Self { vm, next: 0, given_up: false }
    }

    /// The context that they are on.
    #[inline(always)]
    pub fn context(&self) -> &'a Context {
        self.vm
    }

    /// Reads the next argument.
    #[inline(always)]
    pub fn take<T: Argument>(&mut self) -> Result<T> {
        T::take(self)
    }

    #[inline(always)]
    fn advance(&mut self) -> (usize, Option<Value>) {
        self.next += 1;
        (self.next - 1, self.vm.stack_item(self.next - 1))
    }
}

impl Context {
    /// Warns that the stack item at `index` is not what was `expected`. With `is_method`, item 0 is `this`.
    #[cold]
    pub fn argument_error(&self, index: usize, is_method: bool, expected: impl Text) -> Failed {
        let given = self.stack_item(index).map_or("nothing", |value| value.type_of().name());
        match (index + 1).checked_sub(is_method.into()).filter(|number| *number > 0) {
            Some(number) => self.warn(("argument ", number, " - expected ", expected, ", got ", given)),
            None => self.warn(("'this' - expected ", expected, ", got ", given)),
        }
    }

    /// The argument at `index` as a `T`, or the warning that it is none.
    #[inline]
    pub fn argument<T: Parse>(&self, index: usize) -> Result<T> {
        self.stack_item(index).and_then(|value| T::parse(self, value)).ok_or_else(|| refuse::<T>(self, index, false))
    }
}

#[inline(always)]
fn refuse<T: Parse>(vm: &Context, index: usize, is_method: bool) -> Failed {
    vm.argument_error(index, is_method, (if T::IS_STRICT { "strict " } else { "" }, T::EXPECTED))
}

/// A type that one value can be read as.
pub trait Parse: Sized {
    /// What a warning says was expected.
    const EXPECTED: &'static str;
    /// Whether "strict" goes before that.
    const IS_STRICT: bool = false;

    /// Reads `value`, or refuses it.
    fn parse(vm: &Context, value: Value) -> Option<Self>;
}

/// A parameter of a library function.
pub trait Argument: Sized {
    /// Reads it, or warns.
    fn take(arguments: &mut Arguments) -> Result<Self>;
}

impl<T: Parse> Argument for T {
    #[inline(always)]
    fn take(arguments: &mut Arguments) -> Result<Self> {
        arguments.next += 1;
        arguments.vm.argument(arguments.next - 1)
    }
}

impl<T: Parse> Argument for Option<T> {
    #[inline(always)]
    fn take(arguments: &mut Arguments) -> Result<Self> {
        let (index, value) = arguments.advance();
        let Some(value) = value.filter(|value| !value.is_null() && !arguments.given_up) else { return Ok(None) };
        let parsed = T::parse(arguments.vm, value);
        if parsed.is_none() {
            arguments.given_up = true;
            refuse::<T>(arguments.vm, index, false);
        }
        Ok(parsed)
    }
}

macro_rules! parse {
    ($($target:ty, $expected:literal $(, $strict:literal)?: |$vm:pat_param, $value:ident| $body:expr;)*) => {$(
        impl Parse for $target {
            const EXPECTED: &'static str = $expected;
            $(const IS_STRICT: bool = $strict;)?

            #[inline(always)]
            fn parse($vm: &Context, $value: Value) -> Option<Self> {
                $body
            }
        }
    )*};
}

/// `value` as the handle `T`, if `is_one`.
#[inline(always)]
fn into_handle<T>(is_one: bool, value: Value) -> Option<T> {
    // SAFETY: every handle is a transparent wrapper of a value, and each caller checks for its own.
    is_one.then(|| unsafe { std::mem::transmute_copy(&std::mem::ManuallyDrop::new(value)) })
}

parse! {
    bool, "bool": |vm, value| vm.parse_bool(&value);
    i64, "int": |vm, value| vm.parse_int(&value);
    f64, "real": |vm, value| vm.parse_real(&value);
    Str, "string": |vm, value| if value.as_str().is_some() { into_handle(true, value) } else { vm.parse_string(&value) };
    Value, "any": |_, value| Some(value);
    Present, "non-null": |_, value| (!value.is_null()).then_some(Present(value));
    Callable, "callable": |_, value| value.is_callable().then_some(Callable(value));
    Thread, "thread": |_, value| into_handle(value.as_thread().is_some(), value);
    Object, "object", true: |_, value| into_handle(value.as_object().is_some(), value);
    Array, "array": |_, value| into_handle(value.as_array().is_some(), value);
    Table, "dict / map": |_, value| into_handle(value.as_table().is_some(), value);
    Dict, "dict": |vm, value| Table::parse(vm, value).filter(|table| !table.is_map()).map(Dict);
    Map, "map": |vm, value| Table::parse(vm, value).filter(Table::is_map).map(Map);
    Strict<bool>, "bool", true: |_, value| value.as_bool().map(Strict);
    Strict<i64>, "int", true: |_, value| value.as_int().map(Strict);
    Strict<f64>, "real", true: |_, value| value.as_real().map(Strict);
    Strict<Str>, "string", true: |_, value| value.as_str().cloned().map(Strict);
}

impl<T: ObjectType> Parse for Instance<T> {
    const EXPECTED: &'static str = match T::NAME.to_str() {
        Ok(name) => name,
        Err(_) => "object",
    };

    fn parse(_: &Context, value: Value) -> Option<Self> {
        Self::from_value(&value)
    }
}

macro_rules! wrappers {
    ($($(#[$documentation:meta])* $name:ident$(<$generic:ident>)?($inner:ty);)*) => {$(
        $(#[$documentation])*
        pub struct $name$(<$generic>)?(pub $inner);

        impl$(<$generic>)? Deref for $name$(<$generic>)? {
            type Target = $inner;

            #[inline(always)]
            fn deref(&self) -> &$inner {
                &self.0
            }
        }
    )*};
}

wrappers! {
    /// Any value but null.
    Present(Value);
    /// A value that [`Value::is_callable`].
    Callable(Value);
    /// A table that is a dict.
    Dict(Table);
    /// A table that is a map.
    Map(Table);
    /// A value of exactly that type.
    Strict<T>(T);
    /// `this`, or in a plain call the first argument. It must be the first parameter, and the others count from it.
    This<T>(T);
}

impl<T: Parse> Argument for This<T> {
    #[inline(always)]
    fn take(arguments: &mut Arguments) -> Result<Self> {
        let vm = arguments.vm;
        let is_method = vm.show_this();
        let this =
            vm.stack_item(0).and_then(|value| T::parse(vm, value)).ok_or_else(|| refuse::<T>(vm, 0, is_method))?;
        vm.force_hide_this();
        Ok(Self(this))
    }
}

/// The end of the arguments.
pub struct End;

impl Argument for End {
    #[inline(always)]
    fn take(arguments: &mut Arguments) -> Result<Self> {
        let (vm, expected) = (arguments.vm, arguments.next);
        if vm.stack_len() > expected && !arguments.given_up {
            return Err(vm.warn(("function expects exactly ", expected, " arguments, ", vm.stack_len(), " given")));
        }
        Ok(Self)
    }
}

/// Keeps the function from running after a wrong optional argument, which has had its warning.
pub struct AllValid;

impl Argument for AllValid {
    fn take(arguments: &mut Arguments) -> Result<Self> {
        if arguments.given_up { Err(Failed) } else { Ok(Self) }
    }
}

/// The remaining arguments, which stay on the stack.
#[derive(Clone, Copy)]
pub struct Rest {
    /// The stack index of the first.
    pub first: usize,
    count: usize,
}

impl Argument for Rest {
    #[inline(always)]
    fn take(arguments: &mut Arguments) -> Result<Self> {
        Ok(Self { first: arguments.next, count: arguments.vm.stack_len().saturating_sub(arguments.next) })
    }
}

impl Rest {
    /// How many there are.
    pub fn len(self) -> usize {
        self.count
    }

    /// Whether there are none.
    pub fn is_empty(self) -> bool {
        self.count == 0
    }

    /// The one at `index` among them.
    #[inline]
    pub fn get(self, vm: &Context, index: usize) -> Option<Value> {
        (index < self.count).then(|| vm.stack_item(self.first + index))?
    }

    /// Each of them. A loop that does more than copy them uses [`Self::items`].
    #[inline]
    pub fn iter(self, vm: &Context) -> impl ExactSizeIterator<Item = Value> + DoubleEndedIterator {
        (self.first..self.first + self.count).map(|index| vm.stack_item(index).unwrap_or_default())
    }

    /// Each of them, after a [check](crate::Watch::check).
    #[inline]
    pub fn items(self, vm: &Context) -> impl ExactSizeIterator<Item = Result<Value>> {
        vm.watch().over(self.iter(vm))
    }

    /// An array of them.
    #[inline]
    pub fn to_array(self, vm: &Context) -> Result<Array> {
        Array::from_values(vm.engine(), self.iter(vm))
    }

    /// A copy of them.
    pub fn to_list(self, vm: &Context) -> Result<List<Value>> {
        let mut list = vm.list();
        list.extend(self.iter(vm))?;
        Ok(list)
    }
}
