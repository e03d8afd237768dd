//! The language's operators, applied to the host's variables.

use crate::prelude::*;
use sgs_vm::{Binary, Unary};

fn operate(vm: &Context, left: Pointer<sgs_Variable>, right: Pointer<sgs_Variable>, operation: c_int) -> Result<Value> {
    let left = left.value(vm, "sgs_ArithOp: A")?;
    let operator = match operation {
        SGS_EOP_ADD => Binary::Add,
        SGS_EOP_SUB => Binary::Subtract,
        SGS_EOP_MUL => Binary::Multiply,
        SGS_EOP_DIV => Binary::Divide,
        SGS_EOP_MOD => Binary::Modulo,
        SGS_EOP_NEGATE => return Ok(vm.unary(Unary::Negate, &left)),
        _ => {
            let allowed = ") specified (add/sub/mul/div/mod/negate allowed)";
            return Err(misuse(vm, ("sgs_ArithOp: invalid operation ID (", operation, allowed)));
        }
    };
    Ok(vm.binary(operator, &left, &right.value(vm, "sgs_ArithOp: B")?))
}

/// Assigns the result of an `SGS_EOP_*` other than compare to `out`, which must be initialized. Negation ignores `right`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_ArithOp(
    context: ContextPointer,
    out: Pointer<sgs_Variable>,
    left: Pointer<sgs_Variable>,
    right: Pointer<sgs_Variable>,
    operation: c_int,
) {
    context.attempt(|vm| {
        out.required(vm, "sgs_ArithOp: out").map(|out| out.assign(operate(vm, left, right, operation).ok()))
    });
}

/// Assigns `operand` plus one, or minus one if `increment` is false, to `out`, which must be initialized.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_IncDec(
    context: ContextPointer,
    out: Pointer<sgs_Variable>,
    operand: Pointer<sgs_Variable>,
    increment: c_int,
) {
    context.attempt(|vm| {
        let operator = if increment != 0 { Unary::Increment } else { Unary::Decrement };
        out.required(vm, "sgs_IncDec: out")?.assign(vm.unary(operator, &operand.value(vm, "sgs_IncDec: A")?));
        Ok(())
    });
}

/// -1, 0 or 1, as `left <=> right` is below, at or above zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_Compare(
    context: ContextPointer,
    left: Pointer<sgs_Variable>,
    right: Pointer<sgs_Variable>,
) -> c_int {
    context.attempt(|vm| {
        Ok(vm.compare(&left.value(vm, "sgs_Compare: v1")?, &right.value(vm, "sgs_Compare: v2")?) as c_int)
    })
}

/// Whether two variables have the same type, and if they are objects, the same interface.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_EqualTypes(left: Pointer<sgs_Variable>, right: Pointer<sgs_Variable>) -> SGSBOOL {
    guard(|| left.borrow().has_type_of(&right.borrow()).into())
}

/// Pushes what `clone` gives for `value`, or null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_CloneItem(context: ContextPointer, value: sgs_Variable) {
    context.attempt(|vm| vm.push(vm.clone_value(&value.value()).ok()));
}

/// Another name for `sgs_CloneItem`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_Clone(context: ContextPointer, value: sgs_Variable) {
    // SAFETY: the two functions have one contract.
    unsafe { sgs_CloneItem(context, value) }
}

/// Pushes what `typeof` gives for `value`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_TypeOf(context: ContextPointer, value: sgs_Variable) {
    context.attempt(|vm| vm.push(vm.type_name(&value.value()).ok()));
}
