//! What the language's operations mean for any operands, as methods of [`Context`]. The interpreter's fast paths are
//! short cuts for these, and the libraries and a future native-code tier call them directly.

mod access;
mod arithmetic;
mod classes;
mod compare;
pub(crate) mod convert;
pub(crate) mod dump;
mod iterate;
mod operands;
mod v09;

use crate::{Context, Failed, Level, Metamethod, Object, Reply, Status, Text, Value};
use std::ffi::c_int;

impl Context {
    /// Reports a message, unless it is below `threshold`.
    #[cold]
    pub(crate) fn complain(&self, level: Level, threshold: Level, text: impl Text) -> Failed {
        if level >= threshold { self.message(level, text) } else { Failed }
    }

    /// The metamethod `which` of `value`, if that is an object with metamethods on.
    #[inline]
    pub fn metamethod(&self, value: &Value, which: Metamethod) -> Option<Value> {
        let metaobject = value.as_object().filter(|object| object.has_metamethods())?.metaobject()?;
        self.member_without_metamethods(&metaobject, self.engine().name(which))
    }

    /// Calls the metamethod `which` of `value` on it. None if there is none, or it returns nothing.
    #[inline]
    pub(crate) fn call_metamethod(&self, value: &Value, which: Metamethod, arguments: &[Value]) -> Option<Value> {
        let method = self.metamethod(value, which)?;
        let count = self.call_pushing(&method, Some(value), arguments).ok().filter(|count| *count > 0)?;
        // SAFETY: the results are on top.
        unsafe {
            self.stack.collapse(self.stack.height() - count + 1, 0);
            Some(self.stack.pop_unchecked())
        }
    }

    /// Calls one of an object's callbacks with `operands` on an empty stack, and `argument` as the object argument.
    /// On success it gives the callback's number, and the item that is then on top.
    #[inline(always)]
    pub fn ask(
        &self,
        argument: c_int,
        operands: &[&Value],
        callback: impl FnOnce(*mut Self) -> c_int,
    ) -> Reply<(c_int, Option<Value>)> {
        if self.engine().must_measure_stack() {
            self.check_native_stack()?;
        }
        self.in_empty_frame(
            argument,
            #[inline(always)]
            || {
                operands.iter().try_for_each(|operand| self.push(Value::clone(operand)))?;
                let code = callback(self.as_pointer());
                if code < 0 { Err(Status(code)) } else { Ok((code, self.pop())) }
            },
        )
    }

    /// Runs the `serialize` callback of `object` in the numbered `mode`.
    pub fn ask_to_serialize(&self, object: &Object, mode: c_int) -> Reply<()> {
        let serialize = object.interface().serialize.ok_or(Status::NOT_SUPPORTED)?;
        // SAFETY: the callback is the object's own.
        self.ask(mode, &[], |vm| unsafe { serialize(vm, object.as_pointer()) }).map(drop)
    }

    /// Asks the `convert` callback of `object`.
    pub fn ask_to_convert(&self, object: &Object, to: crate::Conversion) -> Option<Value> {
        let convert = object.interface().convert?;
        // SAFETY: the callback is the object's own.
        self.ask(self.object_argument(), &[], |vm| unsafe { convert(vm, object.as_pointer(), to.0) }).ok()?.1
    }
}
