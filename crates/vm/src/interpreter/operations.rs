//! The list of fast paths. The enum, the dispatch, specialisation and the fusing of pairs all derive from it.
//!
//! A *narrow* path takes only ints. An instruction starts with its narrow path if it has one, and is rewritten to the
//! wide one the first time that it meets anything else.
//!
//! A *fused* pair runs two instructions with one dispatch. Only the first instruction's `Op` changes, so a jump to the
//! second still works, and so does leaving for the general path from either.

use super::calls::Returned;
use super::machine::{Any, Constant, Int, Leave, Machine, Real, Register, Step};
use super::numbers::*;
use crate::lower::Instruction;
use std::convert::Infallible;

macro_rules! operations {
    ($($name:ident $(< $wide:ident)? => $method:ident $(::<$($generic:tt),*>)? ($($argument:expr)?),)*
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
            /// The path of the instruction itself, without the one that it is fused with.
            fn alone(self) -> Self {
                match self {
                    $(Self::$pair => Self::$first,)*
                    _ => self,
                }
            }

            /// The fast path for this instruction when `next` follows it.
            pub(crate) fn before(self, next: Self) -> Self {
                match (self.alone(), next.alone()) {
                    $((Self::$first, Self::$second) => Self::$pair,)*
                    (alone, _) => alone,
                }
            }

            fn widened(self) -> Option<Self> {
                match self.alone() {
                    $($(Self::$name => Some(Self::$wide),)?)*
                    _ => None,
                }
            }
        }

        #[allow(non_snake_case, reason = "each is named after its `Op`")]
        impl Machine<'_> {
            // Without optimisation inlined functions share no stack, and the loop's frame would be huge.
            $(#[cfg_attr(not(debug_assertions), inline(always))]
            unsafe fn $name(&mut self) -> Step {
                self.$method $(::<$($generic),*>)? ($($argument)?)
            })*
        }

        /// Runs fast paths until one leaves. Each arm has its own exit, or all would meet at one test of their result.
        #[inline(always)]
        pub(super) unsafe fn dispatch(machine: &mut Machine) -> Result<Infallible, Leave> {
            loop {
                match machine.instruction().op {
                    Op::General => return Err(Leave::General),
                    $(Op::$name => machine.$name()?,)*
                    $(Op::$pair => {
                        machine.$first()?;
                        machine.$second()?;
                    })*
                }
            }
        }
    };
}

/// Gives the instruction at `pc` its wide path. False if it has none, or has it already.
pub(super) unsafe fn widen(pc: *mut Instruction) -> bool {
    let Some(wide) = (*pc).op.widened() else { return false };
    rewrite(pc, wide);
    true
}

/// Narrows a method call with one argument, which has met the function that appends to an array.
pub(super) unsafe fn narrow_to_append(pc: *mut Instruction) {
    if (*pc).op.alone() == Op::CallMethod && (*pc).b == 1 {
        rewrite(pc, Op::CallAppend);
    }
}

/// Changes the fast path of an instruction that is not the last, and fuses it and its predecessor afresh.
unsafe fn rewrite(pc: *mut Instruction, op: Op) {
    (*pc).op = op.before((*pc.add((*pc).length())).op);
    if (*pc).previous > 0 {
        let previous = pc.sub((*pc).previous.into());
        (*previous).op = (*previous).op.before(op);
    }
}

operations! {
    // Moves.
    Copy => copy::<Register>(),
    Take => take(),
    LoadConstant => copy::<Constant>(),
    LoadPlain => load_plain(),
    Clear => clear(),

    // Arithmetic. `AddInt` has a constant int on the right, and `IntAdd` on the left.
    WideAdd => arithmetic::<Sum, Register, Register>(),
    Add < WideAdd => on_ints::<Sum, Register, Register>(),
    WideAddInt => arithmetic::<Sum, Register, Int>(),
    AddInt < WideAddInt => on_ints::<Sum, Register, Int>(),
    AddReal => arithmetic::<Sum, Register, Real>(),
    WideIntAdd => arithmetic::<Sum, Int, Register>(),
    IntAdd < WideIntAdd => on_ints::<Sum, Int, Register>(),
    RealAdd => arithmetic::<Sum, Real, Register>(),
    WideSubtract => arithmetic::<Difference, Register, Register>(),
    Subtract < WideSubtract => on_ints::<Difference, Register, Register>(),
    WideSubtractInt => arithmetic::<Difference, Register, Int>(),
    SubtractInt < WideSubtractInt => on_ints::<Difference, Register, Int>(),
    SubtractReal => arithmetic::<Difference, Register, Real>(),
    WideIntSubtract => arithmetic::<Difference, Int, Register>(),
    IntSubtract < WideIntSubtract => on_ints::<Difference, Int, Register>(),
    RealSubtract => arithmetic::<Difference, Real, Register>(),
    WideMultiply => arithmetic::<Product, Register, Register>(),
    Multiply < WideMultiply => on_ints::<Product, Register, Register>(),
    WideMultiplyInt => arithmetic::<Product, Register, Int>(),
    MultiplyInt < WideMultiplyInt => on_ints::<Product, Register, Int>(),
    MultiplyReal => arithmetic::<Product, Register, Real>(),
    WideIntMultiply => arithmetic::<Product, Int, Register>(),
    IntMultiply < WideIntMultiply => on_ints::<Product, Int, Register>(),
    RealMultiply => arithmetic::<Product, Real, Register>(),
    WideDivide => arithmetic::<Quotient, Register, Register>(),
    Divide < WideDivide => on_ints::<Quotient, Register, Register>(),
    WideDivideInt => arithmetic::<Quotient, Register, Int>(),
    DivideInt < WideDivideInt => on_ints::<Quotient, Register, Int>(),
    DivideReal => arithmetic::<Quotient, Register, Real>(),
    WideIntDivide => arithmetic::<Quotient, Int, Register>(),
    IntDivide < WideIntDivide => on_ints::<Quotient, Int, Register>(),
    RealDivide => arithmetic::<Quotient, Real, Register>(),
    WideModulo => arithmetic::<Remainder, Register, Register>(),
    Modulo < WideModulo => on_ints::<Remainder, Register, Register>(),
    WideModuloInt => arithmetic::<Remainder, Register, Int>(),
    ModuloInt < WideModuloInt => on_ints::<Remainder, Register, Int>(),
    ModuloReal => arithmetic::<Remainder, Register, Real>(),
    WideIntModulo => arithmetic::<Remainder, Int, Register>(),
    IntModulo < WideIntModulo => on_ints::<Remainder, Int, Register>(),
    And => on_ints::<BitAnd, Register, Register>(),
    AndInt => on_ints::<BitAnd, Register, Int>(),
    IntAnd => on_ints::<BitAnd, Int, Register>(),
    Or => on_ints::<BitOr, Register, Register>(),
    OrInt => on_ints::<BitOr, Register, Int>(),
    IntOr => on_ints::<BitOr, Int, Register>(),
    Xor => on_ints::<BitXor, Register, Register>(),
    XorInt => on_ints::<BitXor, Register, Int>(),
    IntXor => on_ints::<BitXor, Int, Register>(),
    ShiftLeft => on_ints::<LeftShift, Register, Register>(),
    ShiftLeftInt => on_ints::<LeftShift, Register, Int>(),
    IntShiftLeft => on_ints::<LeftShift, Int, Register>(),
    ShiftRight => on_ints::<RightShift, Register, Register>(),
    ShiftRightInt => on_ints::<RightShift, Register, Int>(),
    IntShiftRight => on_ints::<RightShift, Int, Register>(),
    Order => on_ints::<Sign, Register, Register>(),
    Increment => step_by::<1>(),
    Decrement => step_by::<{ -1 }>(),
    CountUp < Increment => count_by::<1>(),
    CountDown < Decrement => count_by::<{ -1 }>(),
    Accumulate < WideAdd => accumulate::<Register>(),
    AccumulateInt < WideAddInt => accumulate::<Int>(),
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
    WideIfLess => jump_on::<Less, true, Register, Register>(),
    IfLess < WideIfLess => jump_on_ints::<Less, true, Register>(),
    WideIfLessInt => jump_on::<Less, true, Register, Int>(),
    IfLessInt < WideIfLessInt => jump_on_ints::<Less, true, Int>(),
    IfLessReal => jump_on::<Less, true, Register, Real>(),
    IfLessAny => jump_on::<Less, true, Any, Any>(),
    WideUnlessLess => jump_on::<Less, false, Register, Register>(),
    UnlessLess < WideUnlessLess => jump_on_ints::<Less, false, Register>(),
    WideUnlessLessInt => jump_on::<Less, false, Register, Int>(),
    UnlessLessInt < WideUnlessLessInt => jump_on_ints::<Less, false, Int>(),
    UnlessLessReal => jump_on::<Less, false, Register, Real>(),
    UnlessLessAny => jump_on::<Less, false, Any, Any>(),
    WideIfAtMost => jump_on::<AtMost, true, Register, Register>(),
    IfAtMost < WideIfAtMost => jump_on_ints::<AtMost, true, Register>(),
    WideIfAtMostInt => jump_on::<AtMost, true, Register, Int>(),
    IfAtMostInt < WideIfAtMostInt => jump_on_ints::<AtMost, true, Int>(),
    IfAtMostReal => jump_on::<AtMost, true, Register, Real>(),
    IfAtMostAny => jump_on::<AtMost, true, Any, Any>(),
    WideUnlessAtMost => jump_on::<AtMost, false, Register, Register>(),
    UnlessAtMost < WideUnlessAtMost => jump_on_ints::<AtMost, false, Register>(),
    WideUnlessAtMostInt => jump_on::<AtMost, false, Register, Int>(),
    UnlessAtMostInt < WideUnlessAtMostInt => jump_on_ints::<AtMost, false, Int>(),
    UnlessAtMostReal => jump_on::<AtMost, false, Register, Real>(),
    UnlessAtMostAny => jump_on::<AtMost, false, Any, Any>(),
    WideIfEqual => jump_on::<Equal, true, Register, Register>(),
    IfEqual < WideIfEqual => jump_on_ints::<Equal, true, Register>(),
    WideIfEqualInt => jump_on::<Equal, true, Register, Int>(),
    IfEqualInt < WideIfEqualInt => jump_on_ints::<Equal, true, Int>(),
    IfEqualConstant => jump_on::<Equal, true, Register, Constant>(),
    IfEqualAny => jump_on::<Equal, true, Any, Any>(),
    WideUnlessEqual => jump_on::<Equal, false, Register, Register>(),
    UnlessEqual < WideUnlessEqual => jump_on_ints::<Equal, false, Register>(),
    WideUnlessEqualInt => jump_on::<Equal, false, Register, Int>(),
    UnlessEqualInt < WideUnlessEqualInt => jump_on_ints::<Equal, false, Int>(),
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
    CallAppend < CallMethod => call_append(),
    Return => leave_function(Returned::Register),
    ReturnConstant => leave_function(Returned::Constant),
    ReturnSeveral => return_several(),
    ReturnNothing => leave_function(Returned::Nothing),

    [fused]
    // The ends of loops.
    CountUpThenIfLess = CountUp + IfLess,
    CountUpThenIfLessInt = CountUp + IfLessInt,
    CountUpThenIfAtMost = CountUp + IfAtMost,
    CountUpThenIfAtMostInt = CountUp + IfAtMostInt,
    CountUpThenUnlessLessInt = CountUp + UnlessLessInt,
    CountDownThenUnlessLessInt = CountDown + UnlessLessInt,
    CountDownThenUnlessAtMostInt = CountDown + UnlessAtMostInt,
    CountDownThenIfLess = CountDown + IfLess,
    CountUpThenGetSize = CountUp + GetSize,
    CountUpThenGetLength = CountUp + GetLength,
    AccumulateThenIfLess = Accumulate + IfLess,
    AccumulateThenIfAtMost = Accumulate + IfAtMost,
    AccumulateThenCountUp = Accumulate + CountUp,
    AccumulateThenIterateValues = Accumulate + IterateValues,
    GetSizeThenIfLess = GetSize + IfLess,
    GetLengthThenIfLess = GetLength + IfLess,
    // Formulas on reals.
    WideMultiplyThenWideAdd = WideMultiply + WideAdd,
    WideMultiplyThenWideSubtract = WideMultiply + WideSubtract,
    WideMultiplyThenWideMultiply = WideMultiply + WideMultiply,
    WideAddThenWideMultiply = WideAdd + WideMultiply,
    WideAddThenWideAdd = WideAdd + WideAdd,
    WideSubtractThenWideAdd = WideSubtract + WideAdd,
    WideSubtractThenWideMultiply = WideSubtract + WideMultiply,
    RealMultiplyThenWideMultiply = RealMultiply + WideMultiply,
    RealMultiplyThenWideAdd = RealMultiply + WideAdd,
    MultiplyRealThenWideAdd = MultiplyReal + WideAdd,
    // Fields and items, and what is done with them.
    GetFieldThenGetField = GetField + GetField,
    GetFieldThenAdd = GetField + Add,
    GetFieldThenAccumulate = GetField + Accumulate,
    GetFieldThenWideAdd = GetField + WideAdd,
    GetFieldThenWideSubtract = GetField + WideSubtract,
    GetFieldThenWideMultiply = GetField + WideMultiply,
    GetFieldThenReturn = GetField + Return,
    AddThenSetField = Add + SetField,
    AccumulateThenSetField = Accumulate + SetField,
    WideAddThenSetField = WideAdd + SetField,
    WideSubtractThenSetField = WideSubtract + SetField,
    GetIndexThenJumpIfFalse = GetIndex + JumpIfFalse,
    GetIndexThenGetIndex = GetIndex + GetIndex,
    GetIndexThenSetIndex = GetIndex + SetIndex,
    SetIndexThenSetIndex = SetIndex + SetIndex,
    SetIndexThenCountUp = SetIndex + CountUp,
    GetCaptureThenAccumulate = GetCapture + Accumulate,
    AccumulateThenSetCapture = Accumulate + SetCapture,
    GetCaptureThenReturn = GetCapture + Return,
    GetGlobalThenGetGlobal = GetGlobal + GetGlobal,
    // Setting up and making calls.
    CopyThenCopy = Copy + Copy,
    CopyThenCall = Copy + Call,
    CopyThenCallMethod = Copy + CallMethod,
    LoadPlainThenCall = LoadPlain + Call,
    LoadPlainThenCallMethod = LoadPlain + CallMethod,
    CallAppendThenCountUp = CallAppend + CountUp,
    GetGlobalThenCopy = GetGlobal + Copy,
    GetGlobalThenSubtractInt = GetGlobal + SubtractInt,
    GetGlobalThenAddInt = GetGlobal + AddInt,
    SubtractIntThenCall = SubtractInt + Call,
    AddIntThenCall = AddInt + Call,
    GetMethodThenCopy = GetMethod + Copy,
    GetMethodThenLoadPlain = GetMethod + LoadPlain,
    GetMethodThenCallMethod = GetMethod + CallMethod,
    AddThenReturn = Add + Return,
    AccumulateThenReturn = Accumulate + Return,
    SubtractThenReturn = Subtract + Return,
}
