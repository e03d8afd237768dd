//! Applies operators to constants at compile time.
//!
//! Only what gives the same in every dialect and on every machine is folded, and nothing that reports a message.
//! Reals are folded in the rounding mode of the calling thread, and the engine masks floating-point traps meanwhile.

use super::value::Literal;
use crate::bytecode::{Binary, Unary};

pub(super) fn truth(literal: Literal<'_>) -> bool {
    match literal {
        Literal::Null => false,
        Literal::Bool(value) => value,
        Literal::Int(value) => value != 0,
        Literal::Real(bits) => f64::from_bits(bits) != 0.0,
        Literal::String(bytes) => !bytes.is_empty(),
        Literal::Function(_) => true,
    }
}

pub(super) fn unary(operator: Unary, operand: Literal<'_>) -> Option<Literal<'static>> {
    match (operator, operand) {
        (Unary::Not, _) => Some(Literal::Bool(!truth(operand))),
        (Unary::Negate, Literal::Int(value)) => Some(Literal::Int(value.wrapping_neg())),
        (Unary::Negate, Literal::Real(bits)) => Some(Literal::real(-f64::from_bits(bits))),
        (Unary::Invert, Literal::Int(value)) => Some(Literal::Int(!value)),
        _ => None,
    }
}

pub(super) fn binary(operator: Binary, left: Literal<'_>, right: Literal<'_>) -> Option<Literal<'static>> {
    match (left, right) {
        (Literal::Int(left), Literal::Int(right)) if operator != Binary::Divide => {
            on_ints(operator, left, right).map(Literal::Int)
        }
        _ => on_reals(operator, as_real(left)?, as_real(right)?).map(Literal::real),
    }
}

fn on_ints(operator: Binary, left: i64, right: i64) -> Option<i64> {
    match operator {
        Binary::Add => Some(left.wrapping_add(right)),
        Binary::Subtract => Some(left.wrapping_sub(right)),
        Binary::Multiply => Some(left.wrapping_mul(right)),
        Binary::Modulo => left.checked_rem(right),
        Binary::And => Some(left & right),
        Binary::Or => Some(left | right),
        Binary::Xor => Some(left ^ right),
        Binary::ShiftLeft => left.checked_shl(right.try_into().ok()?),
        Binary::ShiftRight => left.checked_shr(right.try_into().ok()?),
        Binary::Divide | Binary::Order => None,
    }
}

fn on_reals(operator: Binary, left: f64, right: f64) -> Option<f64> {
    let result = match operator {
        Binary::Add => left + right,
        Binary::Subtract => left - right,
        Binary::Multiply => left * right,
        Binary::Divide if right != 0.0 => left / right,
        _ => return None,
    };
    // The sign of a NaN depends on the machine, and shows when it is printed.
    (!result.is_nan()).then_some(result)
}

fn as_real(literal: Literal<'_>) -> Option<f64> {
    match literal {
        Literal::Int(value) => Some(value as f64),
        Literal::Real(bits) => Some(f64::from_bits(bits)),
        _ => None,
    }
}
