//! Choosing the fast path for an instruction, from its kind and what its operands are.

use super::instruction::{Instruction, Kind};
use crate::interpreter::MAX_FAST_RESULTS;
use crate::interpreter::Op::{self, *};
use crate::value::Tag;
use crate::{Access, Binary, Comparison, Unary};
use sgs_compiler::bytecode::Test;

/// What is known of an operand: the tag of a constant, or None for a register.
pub(super) type Form = Option<Tag>;

const REGISTER: Form = None;
const INT: Form = Some(Tag::Int);
const REAL: Form = Some(Tag::Real);
const STRING: Form = Some(Tag::String);

/// The fast path for `instruction`, whose `a`, `b` and `c` have `forms`. `name` is its constant string key, if any.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn fast_path(instruction: &Instruction, forms: [Form; 3], name: &[u8]) -> Op {
    let [a, b, c] = forms;
    let flag = instruction.has(Instruction::FLAG);
    let in_place = b == REGISTER && instruction.a == instruction.b;
    let by_value = |register, constant| if b == REGISTER { register } else { constant };
    match instruction.kind {
        Kind::Move if matches!(b, STRING | Some(Tag::Function)) => LoadConstant,
        Kind::Move if b != REGISTER => LoadPlain,
        Kind::Move if instruction.has(Instruction::SPENT) => Take,
        Kind::Move => Copy,
        Kind::Clear => Clear,
        Kind::Unary(operator) if b == REGISTER => match operator {
            Unary::Negate => Negate,
            Unary::Not => Not,
            Unary::Invert => Invert,
            Unary::Increment if in_place => CountUp,
            Unary::Increment => Increment,
            Unary::Decrement if in_place => CountDown,
            Unary::Decrement => Decrement,
        },
        Kind::Binary(Binary::Add) if in_place && c == REGISTER => Accumulate,
        Kind::Binary(Binary::Add) if in_place && c == INT => AccumulateInt,
        Kind::Binary(operator) => binary(operator, b, c),
        Kind::Compare(_) => Compare,
        Kind::Concat => Concat,
        Kind::Jump => Jump,
        Kind::JumpIf(test) if b == REGISTER => match test {
            Test::True => JumpIfTrue,
            Test::False => JumpIfFalse,
            Test::Null => JumpIfNull,
            Test::NotNull => JumpUnlessNull,
        },
        Kind::JumpIfCompare(comparison) => branch(comparison, flag, b, c),
        Kind::GetGlobal => GetGlobal,
        Kind::SetGlobal => by_value(SetGlobal, SetGlobalToConstant),
        Kind::NewCell => NewCell,
        Kind::GetCell if flag => GetCapture,
        Kind::GetCell => GetCell,
        Kind::SetCell if b == REGISTER && flag => SetCapture,
        Kind::SetCell if b == REGISTER => SetCell,
        Kind::Get(access) if b == REGISTER => match (access, c, name) {
            (Access::Property, STRING, b"size") => GetSize,
            (Access::Property, STRING, b"length") => GetLength,
            (_, STRING, _) => GetField,
            (Access::Index, REGISTER, _) => GetIndex,
            (Access::Index, INT, _) => GetIndexInt,
            _ => General,
        },
        Kind::Get(Access::Index) if c == REGISTER => GetIndexAny,
        Kind::Set(access) if a == REGISTER => match (access, c) {
            (_, STRING) => by_value(SetField, SetFieldToConstant),
            (Access::Index, REGISTER) => by_value(SetIndex, SetIndexToConstant),
            (Access::Index, _) => SetIndexAny,
            _ => General,
        },
        Kind::GetMethod if b == REGISTER && instruction.b == instruction.a + 2 => GetMethodOfThis,
        Kind::GetMethod if b == REGISTER => GetMethod,
        Kind::Call if flag => CallMethod,
        Kind::Call => Call,
        Kind::NewInstance => NewInstance,
        Kind::Return if instruction.extra == 0 => ReturnNothing,
        Kind::Return if instruction.extra == 1 => by_value(Return, ReturnConstant),
        Kind::Return if instruction.extra as usize <= MAX_FAST_RESULTS => ReturnSeveral,
        Kind::NewArray => NewArray,
        Kind::NewDict => NewDict,
        Kind::NewClosure => NewClosure,
        Kind::IterateStart if b == REGISTER => IterateStart,
        Kind::IterateNext if !flag && instruction.has(Instruction::OTHER_FLAG) => IterateValues,
        Kind::IterateNext => IterateNext,
        _ => General,
    }
}

fn binary(operator: Binary, left: Form, right: Form) -> Op {
    let arithmetic = |[registers, int, real, from_int, from_real]: [Op; 5]| match (left, right) {
        (REGISTER, REGISTER) => registers,
        (REGISTER, INT) => int,
        (REGISTER, REAL) => real,
        (INT, REGISTER) => from_int,
        (REAL, REGISTER) => from_real,
        _ => General,
    };
    let bitwise = |[registers, int, from_int]: [Op; 3]| arithmetic([registers, int, General, from_int, General]);
    match operator {
        Binary::Add => arithmetic([Add, AddInt, AddReal, IntAdd, RealAdd]),
        Binary::Subtract => arithmetic([Subtract, SubtractInt, SubtractReal, IntSubtract, RealSubtract]),
        Binary::Multiply => arithmetic([Multiply, MultiplyInt, MultiplyReal, IntMultiply, RealMultiply]),
        Binary::Divide => arithmetic([Divide, DivideInt, DivideReal, IntDivide, RealDivide]),
        Binary::Modulo => arithmetic([Modulo, ModuloInt, ModuloReal, IntModulo, General]),
        Binary::And => bitwise([And, AndInt, IntAnd]),
        Binary::Or => bitwise([Or, OrInt, IntOr]),
        Binary::Xor => bitwise([Xor, XorInt, IntXor]),
        Binary::ShiftLeft => bitwise([ShiftLeft, ShiftLeftInt, IntShiftLeft]),
        Binary::ShiftRight => bitwise([ShiftRight, ShiftRightInt, IntShiftRight]),
        Binary::Order => arithmetic([Order, General, General, General, General]),
    }
}

fn branch(comparison: Comparison, outcome: bool, left: Form, right: Form) -> Op {
    // The fast paths leave NaN alone, so for them each comparison is exactly the opposite of another.
    let (relation, when) = match comparison {
        Comparison::Greater => (Comparison::LessOrEqual, !outcome),
        Comparison::GreaterOrEqual => (Comparison::Less, !outcome),
        Comparison::NotEqual => (Comparison::Equal, !outcome),
        Comparison::NotSame => (Comparison::Same, !outcome),
        _ => (comparison, outcome),
    };
    let [registers, int, other, any] = match (relation, when) {
        (Comparison::Less, true) => [IfLess, IfLessInt, IfLessReal, IfLessAny],
        (Comparison::Less, false) => [UnlessLess, UnlessLessInt, UnlessLessReal, UnlessLessAny],
        (Comparison::LessOrEqual, true) => [IfAtMost, IfAtMostInt, IfAtMostReal, IfAtMostAny],
        (Comparison::LessOrEqual, false) => [UnlessAtMost, UnlessAtMostInt, UnlessAtMostReal, UnlessAtMostAny],
        (Comparison::Equal, true) => [IfEqual, IfEqualInt, IfEqualConstant, IfEqualAny],
        (Comparison::Equal, false) => [UnlessEqual, UnlessEqualInt, UnlessEqualConstant, UnlessEqualAny],
        (_, true) => [IfSame, IfSameConstant, IfSameConstant, IfSameAny],
        (_, false) => [UnlessSame, UnlessSameConstant, UnlessSameConstant, UnlessSameAny],
    };
    match (left, right) {
        (REGISTER, REGISTER) => registers,
        (REGISTER, INT) => int,
        (REGISTER, REAL) => other,
        (REGISTER, _) if matches!(relation, Comparison::Equal | Comparison::Same) => other,
        _ => any,
    }
}
