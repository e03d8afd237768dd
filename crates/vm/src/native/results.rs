//! What library functions may return.

use crate::{Array, Closure, Context, Function, Instance, List, Object, Result, Str, Table, Thread, Value};

/// The results of a library function: nothing for `()`, None and [`Failed`](crate::Failed), one for anything that is a
/// value, and several for a tuple or a list.
pub trait Returns {
    /// Pushes them, and returns how many there are.
    fn push_results(self, vm: &Context) -> Result<usize>;
}

/// Results that are on top of the stack already.
#[derive(Clone, Copy)]
pub struct Pushed(pub usize);

impl Returns for Pushed {
    #[inline(always)]
    fn push_results(self, _: &Context) -> Result<usize> {
        Ok(self.0)
    }
}

impl Returns for () {
    #[inline(always)]
    fn push_results(self, _: &Context) -> Result<usize> {
        Ok(0)
    }
}

impl<T: Returns> Returns for Result<T> {
    #[inline(always)]
    fn push_results(self, vm: &Context) -> Result<usize> {
        self?.push_results(vm)
    }
}

impl<T: Returns> Returns for Option<T> {
    #[inline(always)]
    fn push_results(self, vm: &Context) -> Result<usize> {
        self.map_or(Ok(0), |results| results.push_results(vm))
    }
}

impl Returns for List<Value> {
    fn push_results(self, vm: &Context) -> Result<usize> {
        self.iter().try_for_each(|value| vm.push(value.clone())).map(|()| self.len())
    }
}

impl<T> Returns for Instance<T> {
    fn push_results(self, vm: &Context) -> Result<usize> {
        vm.push(self).map(|()| 1)
    }
}

macro_rules! single {
    ($($source:ty),*) => {$(
        impl Returns for $source {
            #[inline(always)]
            fn push_results(self, vm: &Context) -> Result<usize> {
                vm.push(self).map(|()| 1)
            }
        }
    )*};
}
single!(Value, bool, i32, u32, i64, usize, f64, Str, Function, Object, Array, Table, Closure, Thread);

macro_rules! several {
    ($($count:literal: $($name:ident)*;)*) => {$(
        impl<$($name: Into<Value>),*> Returns for ($($name),*) {
            #[allow(non_snake_case, reason = "values are named after their types")]
            fn push_results(self, vm: &Context) -> Result<usize> {
                let ($($name),*) = self;
                $(vm.push($name)?;)*
                Ok($count)
            }
        }
    )*};
}
several! { 2: A B; 3: A B C; 4: A B C D; }
