//! The list of fast paths. The enum, the dispatch and the fusing of pairs all derive from it.
//!
//! A fused pair runs two instructions with one dispatch. Only the first instruction's `Op` changes, so a jump to the
//! second still works, and so does leaving for the general path from either.

use super::calls::Returned;
use super::machine::{Any, Constant, Int, Leave, Machine, Real, Register, Step};
use super::numbers::*;

macro_rules! operations {
    ($($name:ident => $method:ident $(::<$($generic:tt),*>)? ($($argument:expr)?),)*
     [fused] $($pair:ident = $first:ident + $second:ident,)*) => {
        /// The fast path that an instruction tries first.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub(crate) enum Op {
            /// It has none.
            General,
            $($name,)*
            $($pair,)*
        }

        impl Op {
            /// The fast path for this one and then `next`.
            pub(crate) fn fused_with(self, next: Self) -> Option<Self> {
                match (self, next) {
                    $((Self::$first, Self::$second) => Some(Self::$pair),)*
                    _ => None,
                }
            }
        }

        #[allow(non_snake_case)]
        impl Machine<'_> {
            // Without optimisation inlined functions share no stack, and the loop's frame would be huge.
            $(#[cfg_attr(not(debug_assertions), inline(always))]
            unsafe fn $name(&mut self) -> Step {
                self.$method $(::<$($generic),*>)? ($($argument)?)
            })*
        }

        /// Tries the fast path of the instruction that `machine` is at.
        #[inline(always)]
        pub(super) unsafe fn dispatch(machine: &mut Machine) -> Step {
            match machine.instruction().op {
                Op::General => Err(Leave::General),
                $(Op::$name => machine.$name(),)*
                $(Op::$pair => {
                    machine.$first()?;
                    machine.$second()
                })*
            }
        }
    };
}

operations! {
    // Moves.
    Copy => copy::<Register>(),
    Take => take(),
    LoadConstant => copy::<Constant>(),
    Clear => clear(),

    // Arithmetic. `AddInt` has a constant int on the right, and `IntAdd` on the left.
    Add => arithmetic::<Sum, Register, Register>(),
    AddInt => arithmetic::<Sum, Register, Int>(),
    AddReal => arithmetic::<Sum, Register, Real>(),
    IntAdd => arithmetic::<Sum, Int, Register>(),
    RealAdd => arithmetic::<Sum, Real, Register>(),
    Subtract => arithmetic::<Difference, Register, Register>(),
    SubtractInt => arithmetic::<Difference, Register, Int>(),
    SubtractReal => arithmetic::<Difference, Register, Real>(),
    IntSubtract => arithmetic::<Difference, Int, Register>(),
    RealSubtract => arithmetic::<Difference, Real, Register>(),
    Multiply => arithmetic::<Product, Register, Register>(),
    MultiplyInt => arithmetic::<Product, Register, Int>(),
    MultiplyReal => arithmetic::<Product, Register, Real>(),
    IntMultiply => arithmetic::<Product, Int, Register>(),
    RealMultiply => arithmetic::<Product, Real, Register>(),
    Divide => arithmetic::<Quotient, Register, Register>(),
    DivideInt => arithmetic::<Quotient, Register, Int>(),
    DivideReal => arithmetic::<Quotient, Register, Real>(),
    IntDivide => arithmetic::<Quotient, Int, Register>(),
    RealDivide => arithmetic::<Quotient, Real, Register>(),
    Modulo => arithmetic::<Remainder, Register, Register>(),
    ModuloInt => arithmetic::<Remainder, Register, Int>(),
    ModuloReal => arithmetic::<Remainder, Register, Real>(),
    IntModulo => arithmetic::<Remainder, Int, Register>(),
    And => arithmetic::<BitAnd, Register, Register>(),
    AndInt => arithmetic::<BitAnd, Register, Int>(),
    IntAnd => arithmetic::<BitAnd, Int, Register>(),
    Or => arithmetic::<BitOr, Register, Register>(),
    OrInt => arithmetic::<BitOr, Register, Int>(),
    IntOr => arithmetic::<BitOr, Int, Register>(),
    Xor => arithmetic::<BitXor, Register, Register>(),
    XorInt => arithmetic::<BitXor, Register, Int>(),
    IntXor => arithmetic::<BitXor, Int, Register>(),
    ShiftLeft => arithmetic::<LeftShift, Register, Register>(),
    ShiftLeftInt => arithmetic::<LeftShift, Register, Int>(),
    IntShiftLeft => arithmetic::<LeftShift, Int, Register>(),
    ShiftRight => arithmetic::<RightShift, Register, Register>(),
    ShiftRightInt => arithmetic::<RightShift, Register, Int>(),
    IntShiftRight => arithmetic::<RightShift, Int, Register>(),
    Order => arithmetic::<Sign, Register, Register>(),
    Increment => step_by::<1>(),
    Decrement => step_by::<{ -1 }>(),
    Negate => negate(),
    Invert => invert(),
    Not => not(),
    Compare => compare(),
    Concat => concat(),

    // Jumps.
    Jump => jump(),
    JumpIfTrue => jump_on_truth::<true>(),
    JumpIfFalse => jump_on_truth::<false>(),
    JumpIfNull => jump_on_null::<true>(),
    JumpUnlessNull => jump_on_null::<false>(),
    IfLess => jump_on::<Less, true, Register, Register>(),
    IfLessInt => jump_on::<Less, true, Register, Int>(),
    IfLessReal => jump_on::<Less, true, Register, Real>(),
    IfLessAny => jump_on::<Less, true, Any, Any>(),
    UnlessLess => jump_on::<Less, false, Register, Register>(),
    UnlessLessInt => jump_on::<Less, false, Register, Int>(),
    UnlessLessReal => jump_on::<Less, false, Register, Real>(),
    UnlessLessAny => jump_on::<Less, false, Any, Any>(),
    IfAtMost => jump_on::<AtMost, true, Register, Register>(),
    IfAtMostInt => jump_on::<AtMost, true, Register, Int>(),
    IfAtMostReal => jump_on::<AtMost, true, Register, Real>(),
    IfAtMostAny => jump_on::<AtMost, true, Any, Any>(),
    UnlessAtMost => jump_on::<AtMost, false, Register, Register>(),
    UnlessAtMostInt => jump_on::<AtMost, false, Register, Int>(),
    UnlessAtMostReal => jump_on::<AtMost, false, Register, Real>(),
    UnlessAtMostAny => jump_on::<AtMost, false, Any, Any>(),
    IfEqual => jump_on::<Equal, true, Register, Register>(),
    IfEqualInt => jump_on::<Equal, true, Register, Int>(),
    IfEqualConstant => jump_on::<Equal, true, Register, Constant>(),
    IfEqualAny => jump_on::<Equal, true, Any, Any>(),
    UnlessEqual => jump_on::<Equal, false, Register, Register>(),
    UnlessEqualInt => jump_on::<Equal, false, Register, Int>(),
    UnlessEqualConstant => jump_on::<Equal, false, Register, Constant>(),
    UnlessEqualAny => jump_on::<Equal, false, Any, Any>(),
    IfSame => jump_on::<Same, true, Register, Register>(),
    IfSameConstant => jump_on::<Same, true, Register, Constant>(),
    IfSameAny => jump_on::<Same, true, Any, Any>(),
    UnlessSame => jump_on::<Same, false, Register, Register>(),
    UnlessSameConstant => jump_on::<Same, false, Register, Constant>(),
    UnlessSameAny => jump_on::<Same, false, Any, Any>(),

    // Variables.
    GetGlobal => get_global(),
    SetGlobal => set_global::<Register>(),
    SetGlobalToConstant => set_global::<Constant>(),
    NewCell => new_cell(),
    GetCell => get_cell::<false>(),
    GetCapture => get_cell::<true>(),
    SetCell => set_cell::<false>(),
    SetCapture => set_cell::<true>(),

    // Members.
    GetField => get_field(),
    GetSize => get_size(),
    GetLength => get_length(),
    GetMethod => get_method::<false>(),
    GetMethodOfThis => get_method::<true>(),
    SetField => set_field::<Register>(),
    SetFieldToConstant => set_field::<Constant>(),
    GetIndex => get_index::<Register, Register>(),
    GetIndexInt => get_index::<Register, Int>(),
    GetIndexAny => get_index::<Any, Any>(),
    SetIndex => set_index::<Register, Register>(),
    SetIndexToConstant => set_index::<Register, Constant>(),
    SetIndexAny => set_index::<Any, Any>(),
    IterateStart => iterate_start(),
    IterateValues => iterate_next::<false>(),
    IterateNext => iterate_next::<true>(),

    // New objects.
    NewArray => new_array(),
    NewDict => new_dict(),
    NewClosure => new_closure(),
    NewInstance => new_instance(),

    // Calls.
    Call => call::<false>(),
    CallMethod => call::<true>(),
    Return => leave_function(Returned::Register),
    ReturnConstant => leave_function(Returned::Constant),
    ReturnNothing => leave_function(Returned::Nothing),

    [fused]
    IncrementIfLess = Increment + IfLess,
    IncrementIfLessInt = Increment + IfLessInt,
    IncrementIfAtMost = Increment + IfAtMost,
}
