//! Fast paths for arithmetic, comparisons and conditional jumps.

use super::machine::{Any, Leave, Machine, Register, Source, Step, give_up, peek};
use crate::engine::alarm::cold;
use crate::lower::instruction::Kind;
use crate::value::{Raw, Tag};
use crate::watch::PIECE_SIZE;
use crate::{Comparison, Value, View};

#[inline(always)]
unsafe fn int(slot: *const Raw) -> i64 {
    (*slot).bits as i64
}

/// Reads straight into a floating-point register, where going through the integer payload would cost two transfers.
#[inline(always)]
unsafe fn real(slot: *const Raw) -> f64 {
    (&raw const (*slot).bits).cast::<f64>().read_volatile()
}

/// An operator on numbers. None leaves the operands to the general path.
pub(super) trait Operator {
    fn on_ints(left: i64, right: i64) -> Option<Raw>;

    #[inline(always)]
    fn on_reals(_left: f64, _right: f64) -> Option<f64> {
        None
    }
}

macro_rules! operators {
    ($($name:ident: |$left:ident, $right:ident| $ints:expr $(, $reals:expr)?;)*) => {$(
        pub(super) struct $name;

        impl Operator for $name {
            #[inline(always)]
            fn on_ints($left: i64, $right: i64) -> Option<Raw> {
                $ints
            }

            $(#[inline(always)]
            fn on_reals($left: f64, $right: f64) -> Option<f64> {
                $reals
            })?
        }
    )*};
}

operators! {
    Sum: |left, right| Some(Raw::int(left.wrapping_add(right))), Some(left + right);
    Difference: |left, right| Some(Raw::int(left.wrapping_sub(right))), Some(left - right);
    Product: |left, right| Some(Raw::int(left.wrapping_mul(right))), Some(left * right);
    Quotient: |left, right| (right != 0).then(|| Raw::real(left as f64 / right as f64)),
        (right != 0.0).then(|| left / right);
    Remainder: |left, right| left.checked_rem(right).map(Raw::int), (right != 0.0).then(|| left % right);
    BitAnd: |left, right| Some(Raw::int(left & right));
    BitOr: |left, right| Some(Raw::int(left | right));
    BitXor: |left, right| Some(Raw::int(left ^ right));
    LeftShift: |left, right| Some(Raw::int(left.wrapping_shl(right as u32)));
    RightShift: |left, right| Some(Raw::int(left.wrapping_shr(right as u32)));
    Sign: |left, right| Some(Raw::int(left.cmp(&right) as i64));
}

/// One of the four comparisons of which the others are the opposites.
pub(super) trait Relation {
    const COMPARISON: Comparison;

    fn holds<T: PartialOrd>(left: T, right: T) -> bool;
}

macro_rules! relations {
    ($($name:ident = $comparison:ident: $operator:tt;)*) => {$(
        pub(super) struct $name;

        impl Relation for $name {
            const COMPARISON: Comparison = Comparison::$comparison;

            #[inline(always)]
            fn holds<T: PartialOrd>(left: T, right: T) -> bool {
                left $operator right
            }
        }
    )*};
}
relations! { Less = Less: <; AtMost = LessOrEqual: <=; Equal = Equal: ==; Same = Same: ==; }

/// With a NaN, `>` is not the opposite of `<=`, so that is left to the general path.
#[inline(always)]
fn relate_reals<R: Relation>(left: f64, right: f64) -> Result<bool, Leave> {
    let is_order = matches!(R::COMPARISON, Comparison::Less | Comparison::LessOrEqual);
    if is_order && left.partial_cmp(&right).is_none() { give_up() } else { Ok(R::holds(left, right)) }
}

/// Compares what is not a pair of numbers, if that takes no conversion and no callback.
#[inline(never)]
fn relate_plainly<R: Relation>(left: &Value, right: &Value) -> Option<bool> {
    let is_equality = matches!(R::COMPARISON, Comparison::Equal | Comparison::Same);
    let is_plain = |value: &Value| {
        value.as_object().is_none_or(|object| !object.has_metamethods() && object.interface().expr.is_none())
    };
    match (left.view(), right.view()) {
        // The general path looks for a stop after each instruction.
        (View::String(left), View::String(_)) if left.len() > PIECE_SIZE => None,
        (View::String(left), View::String(right)) if is_equality => Some(left == right),
        (View::String(left), View::String(right)) => Some(R::holds(left.as_bytes(), right.as_bytes())),
        (View::Null, View::Null) => Some(R::holds(0, 0)),
        (View::Bool(left), View::Bool(right)) => Some(R::holds(left, right)),
        (View::Object(_), View::Object(_) | View::Null) | (View::Null, View::Object(_)) if is_equality => {
            let lacks_compare = |value: &Value| is_plain(value) || super::sites::lacks_compare(value);
            (lacks_compare(left) && lacks_compare(right)).then(|| left.is_identical(right))
        }
        _ => None,
    }
}

impl Machine<'_> {
    /// Both operands, which must be ints.
    #[inline(always)]
    unsafe fn ints<L: Source, R: Source>(&self) -> Result<(i64, i64), Leave> {
        let (left, right) = (self.b::<L>(), self.c::<R>());
        if L::tag(left) == Tag::Int && R::tag(right) == Tag::Int { Ok((int(left), int(right))) } else { give_up() }
    }

    #[inline(always)]
    pub(super) unsafe fn on_ints<O: Operator, L: Source, R: Source>(&mut self) -> Step {
        let (left, right) = self.ints::<L, R>()?;
        let Some(result) = O::on_ints(left, right) else { return give_up() };
        self.produce_number(result, self.length::<L, R>())
    }

    /// `x += y` on ints, where the result needs no tag and replaces nothing counted.
    #[inline(always)]
    pub(super) unsafe fn accumulate<R: Source>(&mut self) -> Step {
        let (left, right) = self.ints::<Register, R>()?;
        (*self.b::<Register>()).bits = left.wrapping_add(right) as u64;
        self.advance(self.length::<Register, R>())
    }

    /// `x++` and `x--` on an int.
    #[inline(always)]
    pub(super) unsafe fn count_by<const BY: i64>(&mut self) -> Step {
        let counter = self.b::<Register>();
        if (*counter).tag != Tag::Int {
            return give_up();
        }
        (*counter).bits = int(counter).wrapping_add(BY) as u64;
        self.advance(1)
    }

    /// Any two numbers, of which one is expected to be a real.
    #[inline(always)]
    pub(super) unsafe fn arithmetic<O: Operator, L: Source, R: Source>(&mut self) -> Step {
        let (left, right) = (self.b::<L>(), self.c::<R>());
        let (left, right) = if is_likely_real::<L>(left) && is_likely_real::<R>(right) {
            (as_real(L::TAG.unwrap_or(Tag::Real), left)?, as_real(R::TAG.unwrap_or(Tag::Real), right)?)
        } else {
            cold();
            if L::tag(left) == Tag::Int && R::tag(right) == Tag::Int {
                return self.on_ints::<O, L, R>();
            }
            (as_real(L::tag(left), left)?, as_real(R::tag(right), right)?)
        };
        let Some(result) = O::on_reals(left, right) else { return give_up() };
        self.produce_number(Raw::real(result), self.length::<L, R>())
    }

    /// `++` and `--`.
    #[inline(always)]
    pub(super) unsafe fn step_by<const BY: i64>(&mut self) -> Step {
        let operand = self.b::<Register>();
        if (*operand).tag == Tag::Int {
            return self.produce_number(Raw::int(int(operand).wrapping_add(BY)), 1);
        }
        if (*operand).tag == Tag::Real {
            self.produce_number(Raw::real(real(operand) + BY as f64), 1)
        } else {
            give_up()
        }
    }

    #[inline(always)]
    pub(super) unsafe fn negate(&mut self) -> Step {
        let operand = self.b::<Register>();
        match (*operand).tag {
            Tag::Real => self.produce_number(Raw::real(-real(operand)), 1),
            Tag::Int => self.produce_number(Raw::int(int(operand).wrapping_neg()), 1),
            _ => give_up(),
        }
    }

    #[inline(always)]
    pub(super) unsafe fn invert(&mut self) -> Step {
        let operand = self.b::<Register>();
        if (*operand).tag == Tag::Int { self.produce_number(Raw::int(!int(operand)), 1) } else { give_up() }
    }

    /// Hands the truth of the operand to `then`. Each case calls it, so that each can branch on its own test.
    #[inline(always)]
    unsafe fn with_truth(&mut self, then: impl Fn(&mut Self, bool) -> Step) -> Step {
        let operand = self.b::<Register>();
        if (*operand).tag == Tag::Bool || (*operand).tag == Tag::Int {
            return then(self, (*operand).bits != 0);
        }
        let truth = (*operand).tag != Tag::Null && super::sites::truth(peek(operand)).map_or_else(give_up, Ok)?;
        then(self, truth)
    }

    #[inline(always)]
    pub(super) unsafe fn not(&mut self) -> Step {
        self.with_truth(
            #[inline(always)]
            |machine, truth| machine.produce(Raw::bool(!truth), 1),
        )
    }

    #[inline(always)]
    pub(super) unsafe fn jump_on_truth<const WHEN: bool>(&mut self) -> Step {
        self.with_truth(
            #[inline(always)]
            |machine, truth| machine.branch(truth == WHEN, 1),
        )
    }

    #[inline(always)]
    pub(super) unsafe fn jump_on_null<const WHEN: bool>(&mut self) -> Step {
        self.branch(((*self.b::<Register>()).tag == Tag::Null) == WHEN, 1)
    }

    #[inline(always)]
    unsafe fn relate<T: Relation, L: Source, R: Source>(&self) -> Result<bool, Leave> {
        let (left, right) = (self.b::<L>(), self.c::<R>());
        let (left_tag, right_tag) = (L::tag(left), R::tag(right));
        if left_tag == Tag::Int && right_tag == Tag::Int {
            return Ok(T::holds(int(left), int(right)));
        }
        if left_tag == Tag::Real && right_tag == Tag::Real {
            return relate_reals::<T>(real(left), real(right));
        }
        if T::COMPARISON == Comparison::Same && left_tag != right_tag {
            return Ok(false);
        }
        if matches!(T::COMPARISON, Comparison::Equal | Comparison::Same)
            && (left_tag, right_tag) == (Tag::String, Tag::String)
            && let (View::String(left), View::String(right)) = (peek(left).view(), peek(right).view())
            && left.is_interned()
            && right.is_interned()
        {
            return Ok(left.as_value().payload() == right.as_value().payload());
        }
        if matches!((left_tag, right_tag), (Tag::Int, Tag::Real) | (Tag::Real, Tag::Int)) {
            return relate_reals::<T>(as_real(left_tag, left)?, as_real(right_tag, right)?);
        }
        relate_plainly::<T>(peek(left), peek(right)).map_or_else(give_up, Ok)
    }

    #[inline(always)]
    pub(super) unsafe fn jump_on_ints<T: Relation, const WHEN: bool, R: Source>(&mut self) -> Step {
        let (left, right) = self.ints::<Register, R>()?;
        self.branch(T::holds(left, right) == WHEN, self.length::<Register, R>())
    }

    #[inline(always)]
    pub(super) unsafe fn jump_on<T: Relation, const WHEN: bool, L: Source, R: Source>(&mut self) -> Step {
        let (left, right, words) = (self.b::<L>(), self.c::<R>(), self.length::<L, R>());
        let is_order = matches!(T::COMPARISON, Comparison::Less | Comparison::LessOrEqual);
        if is_order && is_likely_real::<L>(left) && is_likely_real::<R>(right) {
            let right = as_real(R::TAG.unwrap_or(Tag::Real), right)?;
            return self.branch(relate_reals::<T>(real(left), right)? == WHEN, words);
        }
        self.branch(self.relate::<T, L, R>()? == WHEN, words)
    }

    /// A comparison whose result is stored.
    #[inline(always)]
    pub(super) unsafe fn compare(&mut self) -> Step {
        let Kind::Compare(comparison) = self.instruction().kind else { return give_up() };
        let holds = match comparison {
            Comparison::Less | Comparison::GreaterOrEqual => self.relate::<Less, Any, Any>(),
            Comparison::LessOrEqual | Comparison::Greater => self.relate::<AtMost, Any, Any>(),
            Comparison::Equal | Comparison::NotEqual => self.relate::<Equal, Any, Any>(),
            Comparison::Same | Comparison::NotSame => self.relate::<Same, Any, Any>(),
        }?;
        let is_opposite = matches!(
            comparison,
            Comparison::GreaterOrEqual | Comparison::Greater | Comparison::NotEqual | Comparison::NotSame
        );
        self.produce(Raw::bool(holds != is_opposite), self.length::<Any, Any>())
    }
}

/// Whether an operand is a constant number, or turns out to be a real.
#[inline(always)]
unsafe fn is_likely_real<S: Source>(slot: *const Raw) -> bool {
    S::TAG.is_some() || (*slot).tag == Tag::Real
}

#[inline(always)]
unsafe fn as_real(tag: Tag, slot: *const Raw) -> Result<f64, Leave> {
    if tag == Tag::Real {
        Ok(real(slot))
    } else if tag == Tag::Int {
        Ok(int(slot) as f64)
    } else {
        give_up()
    }
}
