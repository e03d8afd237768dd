//! Calling the `setindex` and `expr` callbacks, which hosts write in two forms.
//!
//! One form takes only the context and the object, and finds its operands on the stack. The other also takes each
//! operand as an `sgs_Variable*`, and then the object argument. Nothing says which form a callback has, so it always
//! gets both: in C's calling conventions the caller removes the arguments, and a function may ignore the last ones.

use crate::{Access, Callback, Context, Object, ObjectHeader, Operation, Reply, Type, Value};
use std::ffi::c_int;
use std::mem::ManuallyDrop;
use std::ptr;

/// The longer form of a [`Callback`].
type WithOperands = unsafe extern "C" fn(*mut Context, *mut ObjectHeader, *mut Variable, *mut Variable, c_int) -> c_int;

/// An `sgs_Variable` of the 1.4 API. It owns a reference, because a callback may convert it in place, which releases
/// the old value and leaves a new one.
#[repr(C)]
struct Variable {
    type_number: u32,
    payload: u64,
}

impl Drop for Variable {
    #[inline(always)]
    fn drop(&mut self) {
        if self.type_number >= Type::String as u32 {
            // SAFETY: it still owns its operand, or the value that the C API assigned to it in exchange.
            drop(ManuallyDrop::into_inner(unsafe { Value::from_parts(self.type_number, self.payload) }));
        }
    }
}

impl Context {
    /// Calls `setindex`, which is a callback of `object`.
    #[inline(always)]
    pub(super) fn ask_to_set(
        &self,
        setindex: Callback,
        object: &Object,
        (key, value): (&Value, Value),
        access: Access,
    ) -> Reply<()> {
        let argument = c_int::from(access == Access::Property);
        if self.engine().has_adapter() {
            self.ask_on_stack(setindex, object, argument, &[key, &value]).map(drop)
        } else {
            self.ask_with_variables(setindex, object, argument, [key.clone(), value]).map(drop)
        }
    }

    /// What the `expr` callback of `object` makes of one or two `operands`.
    #[inline(never)]
    pub(super) fn ask_to_operate(&self, object: &Object, operation: Operation, operands: &[Value]) -> Option<Value> {
        let (expr, argument) = (object.interface().expr?, operation as c_int);
        let both = [operands.first()?, operands.last()?];
        let answer = match operands {
            _ if self.engine().has_adapter() => self.ask_on_stack(expr, object, argument, &both[..operands.len()]),
            [only] => self.ask_with_variables(expr, object, argument, [only.clone()]),
            _ => self.ask_with_variables(expr, object, argument, both.map(Value::clone)),
        };
        answer.ok()?
    }

    /// The call for an engine with an adapter. Its hosts' variables have another layout, so the adapter makes them.
    #[inline(always)]
    fn ask_on_stack(
        &self,
        callback: Callback,
        object: &Object,
        argument: c_int,
        operands: &[&Value],
    ) -> Reply<Option<Value>> {
        // SAFETY: the callback is the object's own.
        Ok(self.ask(argument, operands, |vm| unsafe { callback(vm, object.as_pointer()) })?.1)
    }

    /// Passes `operands` on the stack and as parameters. With one operand, the second parameter is NULL.
    #[inline(always)]
    fn ask_with_variables<const COUNT: usize>(
        &self,
        callback: Callback,
        object: &Object,
        argument: c_int,
        mut operands: [Value; COUNT],
    ) -> Reply<Option<Value>> {
        operands.iter_mut().for_each(Value::publish);
        // The variables take over these references.
        let operands = ManuallyDrop::new(operands);
        let operands = operands.each_ref();
        let mut variables =
            operands.map(|operand| Variable { type_number: operand.type_of() as u32, payload: operand.payload() });
        let mut pointers = variables.iter_mut().map(ptr::from_mut);
        let (first, second) = (pointers.next().unwrap_or_default(), pointers.next().unwrap_or_default());
        // SAFETY: the callback is the object's own and has one of the two forms, and the variables outlive the call.
        let ask = |vm| unsafe {
            std::mem::transmute::<Callback, WithOperands>(callback)(vm, object.as_pointer(), first, second, argument)
        };
        Ok(self.ask(argument, &operands, ask)?.1)
    }
}
