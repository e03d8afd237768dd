//! Arithmetic, bitwise operators and joining, for any operands. After a fault the result is null.

use crate::{Binary, Context, Level, Metamethod, Operation, Result, Str, Type, Unary, Value, View};

impl Operation {
    pub(crate) fn metamethod(self) -> Metamethod {
        match self {
            Self::Add => Metamethod::Add,
            Self::Subtract => Metamethod::Subtract,
            Self::Multiply => Metamethod::Multiply,
            Self::Divide => Metamethod::Divide,
            Self::Modulo => Metamethod::Modulo,
            Self::Compare => Metamethod::Compare,
            Self::Negate => Metamethod::Negate,
        }
    }
}

impl Context {
    /// Lets the objects among `operands` apply `operation`: their metamethods, and then their `expr` callbacks, each
    /// from left to right.
    pub fn overloaded(&self, operation: Operation, operands: &[Value]) -> Option<Value> {
        let arguments = if operation == Operation::Negate { &[] } else { operands };
        // Most objects have neither, so each is ruled out before any call.
        for operand in operands.iter().filter(|operand| operand.as_object().is_some_and(|it| it.has_metamethods())) {
            if let Some(result) = self.call_metamethod(operand, operation.metamethod(), arguments) {
                return Some(result);
            }
        }
        for object in operands.iter().filter_map(Value::as_object).filter(|object| object.interface().expr.is_some()) {
            if let Some(result) = self.ask_to_operate(object, operation, operands) {
                return Some(result);
            }
        }
        None
    }

    /// `left operator right`
    pub fn binary(&self, operator: Binary, left: &Value, right: &Value) -> Value {
        let bitwise = |apply: fn(i64, i64) -> i64| apply(self.to_int(left), self.to_int(right)).into();
        let arithmetic = |operation| self.arithmetic(operation, left, right).unwrap_or_default();
        match operator {
            Binary::Add => arithmetic(Operation::Add),
            Binary::Subtract => arithmetic(Operation::Subtract),
            Binary::Multiply => arithmetic(Operation::Multiply),
            Binary::Divide => arithmetic(Operation::Divide),
            Binary::Modulo => arithmetic(Operation::Modulo),
            Binary::And => bitwise(|left, right| left & right),
            Binary::Or => bitwise(|left, right| left | right),
            Binary::Xor => bitwise(|left, right| left ^ right),
            Binary::ShiftLeft => bitwise(|left, right| left.wrapping_shl(right as u32)),
            Binary::ShiftRight => bitwise(|left, right| left.wrapping_shr(right as u32)),
            Binary::Order => (self.compare(left, right) as i64).into(),
        }
    }

    /// Applies one of the five binary operations of arithmetic. It fails, after an error, if the operands do not suit it.
    pub fn arithmetic(&self, operation: Operation, left: &Value, right: &Value) -> Result<Value> {
        let widest = left.type_of().max(right.type_of());
        if widest > Type::String {
            return self.overloaded(operation, &[left.clone(), right.clone()]).ok_or_else(|| {
                self.error("Specified arithmetic operation is not supported on the given set of arguments")
            });
        }
        let divides = matches!(operation, Operation::Divide | Operation::Modulo);
        if divides && self.to_real(right) == 0.0 {
            return Err(self.error("Division by 0"));
        }
        if widest <= Type::Int && operation != Operation::Divide {
            let (left, right) = (self.to_int(left), self.to_int(right));
            return Ok(Value::from(match operation {
                Operation::Add => left.wrapping_add(right),
                Operation::Subtract => left.wrapping_sub(right),
                Operation::Multiply => left.wrapping_mul(right),
                _ => left.wrapping_rem(right),
            }));
        }
        let (left, right) = (self.to_real(left), self.to_real(right));
        Ok(Value::from(match operation {
            Operation::Add => left + right,
            Operation::Subtract => left - right,
            Operation::Multiply => left * right,
            Operation::Divide => left / right,
            _ => left % right,
        }))
    }

    /// `operator operand`
    pub fn unary(&self, operator: Unary, operand: &Value) -> Value {
        let step = |by: i64, direction: &str| match operand.view() {
            View::Int(int) => Ok(int.wrapping_add(by).into()),
            View::Real(real) => Ok((real + by as f64).into()),
            _ => Err(self.error(("Cannot ", direction, "crement non-numeric variables!"))),
        };
        let result = match operator {
            Unary::Negate => self.negate(operand),
            Unary::Not => Ok((!self.to_bool(operand)).into()),
            Unary::Invert => Ok((!self.to_int(operand)).into()),
            Unary::Increment => step(1, "in"),
            Unary::Decrement => step(-1, "de"),
        };
        result.unwrap_or_default()
    }

    /// `-operand`. It fails, after a message, if the operand has no negative.
    pub fn negate(&self, operand: &Value) -> Result<Value> {
        match operand.view() {
            View::Null => Ok(Value::NULL),
            View::Bool(_) | View::Int(_) => Ok(self.to_int(operand).wrapping_neg().into()),
            View::Real(real) => Ok((-real).into()),
            View::Object(_) => self
                .overloaded(Operation::Negate, std::slice::from_ref(operand))
                .ok_or_else(|| self.error("Given object does not support negation.")),
            _ => {
                let level = if self.speaks_v09() { Level::ERROR } else { Level::WARNING };
                Err(self.message(level, ("Negating variable of type ", operand.type_of().name(), " is not supported.")))
            }
        }
    }

    /// The text of all `parts`, joined.
    pub fn concat(&self, parts: &[Value]) -> Result<Str> {
        let mut text = self.buffer();
        parts.iter().try_for_each(|part| self.write_value(&mut text, part))?;
        self.string(&text)
    }
}
