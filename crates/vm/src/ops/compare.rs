//! Ordering and equality, for any operands.

use crate::{Comparison, Context, Operation, Type, Value};
use std::cmp::Ordering;

/// Orders two reals as the original does: whatever is neither equal nor less is greater, so NaN always is.
#[inline(always)]
fn order_reals(left: f64, right: f64) -> Ordering {
    left.partial_cmp(&right).unwrap_or(Ordering::Greater)
}

impl Value {
    /// Whether two values have the same type, and if they are objects, the same interface.
    pub fn has_type_of(&self, other: &Self) -> bool {
        let interface = |value: &Self| value.as_object().map(|object| object.type_interface());
        self.type_of() == other.type_of() && interface(self) == interface(other)
    }
}

impl Context {
    /// `left <=> right`
    #[inline]
    pub fn compare(&self, left: &Value, right: &Value) -> Ordering {
        match (left.as_int(), right.as_int()) {
            (Some(left), Some(right)) => left.cmp(&right),
            _ => self.compare_other(left, right),
        }
    }

    fn compare_other(&self, left: &Value, right: &Value) -> Ordering {
        let types = [left.type_of(), right.type_of()];
        let by_identity = || types[0].cmp(&types[1]).then(left.payload().cmp(&right.payload()));
        let is_function = |kind: &Type| matches!(kind, Type::Function | Type::Native);
        if types.contains(&Type::Object) {
            let order = self.overloaded(Operation::Compare, &[left.clone(), right.clone()]);
            order.map_or_else(by_identity, |order| order_reals(self.to_real(&order), 0.0))
        } else if let (Some(left), Some(right)) = (left.as_str(), right.as_str()) {
            left.as_bytes().cmp(right)
        } else if let Some(order) = self.speaks_v09().then(|| self.compare_v09(left, right)).flatten() {
            order
        } else if types.contains(&Type::Null) && types.contains(&Type::String) {
            types[0].cmp(&types[1])
        } else if types.contains(&Type::String) {
            match (self.to_string(left), self.to_string(right)) {
                (Ok(left), Ok(right)) => left.as_bytes().cmp(&right),
                _ => by_identity(),
            }
        } else if types.iter().all(is_function) {
            by_identity()
        } else if types.contains(&Type::Real) {
            order_reals(self.to_real(left), self.to_real(right))
        } else {
            self.to_int(left).cmp(&self.to_int(right))
        }
    }

    /// `left comparison right`
    pub fn test(&self, comparison: Comparison, left: &Value, right: &Value) -> bool {
        let order = || self.compare(left, right);
        match comparison {
            Comparison::Equal => order().is_eq(),
            Comparison::NotEqual => order().is_ne(),
            Comparison::Same => left.has_type_of(right) && order().is_eq(),
            Comparison::NotSame => !left.has_type_of(right) || order().is_ne(),
            Comparison::Less => order().is_lt(),
            Comparison::LessOrEqual => order().is_le(),
            Comparison::Greater => order().is_gt() && !self.are_unordered(left, right),
            Comparison::GreaterOrEqual => order().is_ge() && !self.are_unordered(left, right),
        }
    }

    /// Whether a NaN makes `>` and `>=` false, as in C. In 1.4 it does so only between two reals.
    fn are_unordered(&self, left: &Value, right: &Value) -> bool {
        let numbers = left.as_number().zip(right.as_number());
        numbers.is_some_and(|(left, right)| left.is_nan() || right.is_nan())
            && (self.speaks_v09() || left.type_of() == right.type_of())
    }
}
