//! Expressions in general, and the plain operators.
//!
//! A long chain such as `a + b + c` or `a.b().c[d]` is a tree that is deep on its left. It is walked down with a loop
//! to its head, and then each link is applied to the value so far. Only the other operands recurse.

use super::scope::Storage;
use super::value::{Literal, Value, Want};
use super::{Generated, Generator, fold};
use crate::ast::{Access, Binary, Comparison, Infix, Kind, Logical, NodeId, Prefix};
use crate::bytecode::{Instruction, Register, Unary};

const THIS: Register = Register(0);

/// A link of a chain, and what it is applied to.
#[derive(Clone, Copy)]
pub(super) struct Link<'a> {
    pub(super) id: NodeId,
    /// The value of the link's first operand.
    pub(super) left: Value<'a>,
    /// The first temporary of the chain.
    pub(super) mark: Register,
    pub(super) want: Want,
}

impl<'a> Generator<'a> {
    pub(super) fn evaluate(&mut self, id: NodeId, want: Want) -> Generated<Value<'a>> {
        // Half of all operands are single tokens, which need none of what a chain does.
        if want != Want::Nothing && matches!(self.kind(id), Kind::Name(_) | Kind::Int(_) | Kind::String(_)) {
            self.visit(id)?;
            return self.leaf(id, want);
        }
        self.chain(id, want)
    }

    #[inline(never)]
    fn chain(&mut self, id: NodeId, want: Want) -> Generated<Value<'a>> {
        let want_of = |node| if node == id { want } else { Want::Anywhere };
        let (floor, mark) = (self.waiting.len(), self.code.mark());
        let head = self.descend(id, want)?;
        let mut left = self.head(head, want_of(head))?;
        while self.waiting.len() > floor
            && let Some(id) = self.waiting.pop()
        {
            left = self.apply(&Link { id, left, mark, want: want_of(id) })?;
        }
        Ok(left)
    }

    /// Evaluates an operand.
    pub(super) fn value(&mut self, id: NodeId) -> Generated<Value<'a>> {
        self.evaluate(id, Want::Anywhere)
    }

    /// Evaluates into a new temporary.
    pub(super) fn push(&mut self, id: NodeId) -> Generated<Register> {
        let value = self.evaluate(id, Want::Anywhere)?;
        Ok(self.code.hold(value, self.line(id)))
    }

    /// Evaluates into a register that is already in use.
    pub(super) fn evaluate_into(&mut self, id: NodeId, to: Register) -> Generated {
        let mark = self.code.mark();
        let value = self.evaluate(id, Want::In(to))?;
        self.code.put(to, value, self.line(id));
        self.code.release(mark);
        Ok(())
    }

    /// Evaluates for the effects alone.
    pub(super) fn discard(&mut self, id: NodeId) -> Generated {
        self.evaluate_and_drop(id, Want::Nothing)
    }

    fn evaluate_and_drop(&mut self, id: NodeId, want: Want) -> Generated {
        let value = self.evaluate(id, want)?;
        self.code.drop_value(value, self.line(id));
        Ok(())
    }

    /// Evaluates one of several operands that are each read in their turn. If a later one `may_assign`, a variable
    /// cannot stand for its present value, and is copied.
    pub(super) fn value_before(&mut self, id: NodeId, may_assign: bool) -> Generated<Value<'a>> {
        Ok(match self.value(id)? {
            variable @ Value::Variable(_) if may_assign => Value::Temporary(self.code.hold(variable, self.line(id))),
            value => value,
        })
    }

    /// How many of `operands` come before the last one that assigns.
    pub(super) fn count_before_assignment(&self, operands: &[NodeId]) -> usize {
        operands.iter().rposition(|operand| self.effects[operand.index()].assigns()).unwrap_or(0)
    }

    /// Finds the head of the chain that ends with `id`, and leaves its links waiting.
    fn descend(&mut self, mut id: NodeId, want: Want) -> Generated<NodeId> {
        self.visit(id)?;
        if want == Want::Nothing
            && matches!(self.kind(id), Kind::Infix { operator: Infix::Logical(Logical::And | Logical::Or), .. })
        {
            return Ok(id);
        }
        while let Some(operand) = self.first_operand(id) {
            self.visit(operand)?;
            self.waiting.push(id);
            id = operand;
        }
        Ok(id)
    }

    /// The operand that a link is applied to. For a method call, that is the object.
    pub(super) fn first_operand(&self, id: NodeId) -> Option<NodeId> {
        match *self.kind(id) {
            Kind::Infix { operator: Infix::Concat, .. } => None,
            Kind::Infix { left, .. } => Some(left),
            Kind::Member { object, .. } | Kind::Fill { object, .. } | Kind::CallOn { this: object, .. } => Some(object),
            Kind::Call { callee, .. } => match *self.kind(callee) {
                Kind::Member { access: Access::Property, object, .. } => Some(object),
                _ => Some(callee),
            },
            _ => None,
        }
    }

    fn head(&mut self, id: NodeId, want: Want) -> Generated<Value<'a>> {
        let tree = self.tree;
        match *self.kind(id) {
            // SGScript does not evaluate these when they stand alone, so an unknown name there is no fault.
            Kind::Name(_)
            | Kind::Reserved(_)
            | Kind::Array(_)
            | Kind::Dict(_)
            | Kind::Map(_)
            | Kind::Function { .. }
                if want == Want::Nothing =>
            {
                Ok(Value::NONE)
            }
            Kind::Array(items) => self.array(id, &tree[items], want),
            Kind::Dict(entries) => self.dict(id, &tree[entries], want),
            Kind::Map(entries) => self.map(id, &tree[entries]),
            Kind::Function { .. } => self.function(id, want),
            Kind::Group(items) => self.group(id, &tree[items], want),
            Kind::Prefix { operator, operand } => self.prefix(id, operator, operand, want),
            Kind::Step { direction, postfix, target } => self.step(id, direction, postfix, target, want),
            Kind::Infix { operator: Infix::Concat, .. } => self.concat(id, None, id, want),
            Kind::Infix { operator, left, right } => {
                self.guarded(left, operator == Infix::Logical(Logical::And), right)
            }
            Kind::Assign { operator, target, value } => self.assign(id, operator, target, value, want),
            Kind::New { class, arguments } => self.construct(id, class, &tree[arguments]),
            Kind::Thread { child, call } => self.start_thread(child, call, want),
            Kind::Choice(items) => self.choice(id, &tree[items], want),
            Kind::Wait { wait, subjects } => self.wait(id, wait, &tree[subjects]),
            Kind::Declare { variables, .. } if want == Want::Nothing => {
                self.declare(&tree[variables]).map(|()| Value::NONE)
            }
            _ => self.leaf(id, want),
        }
    }

    fn leaf(&mut self, id: NodeId, want: Want) -> Generated<Value<'a>> {
        Ok(Value::Literal(match *self.kind(id) {
            Kind::Null => Literal::Null,
            Kind::Bool(value) => Literal::Bool(value),
            Kind::Int(value) => Literal::Int(value),
            Kind::Real(value) => Literal::real(value),
            Kind::String(bytes) => Literal::String(&self.tree[bytes]),
            Kind::Name(name) => return Ok(self.read(&self.tree[name], want, self.line(id))),
            Kind::This => {
                self.code.function.uses_this = true;
                return Ok(Value::Variable(THIS));
            }
            Kind::Reserved(_) => return Err(self.error(id, &"Cannot read from specified keyword")),
            Kind::Declare { .. } => return Err(self.error(id, &"A declaration has no value")),
            _ => return Err(self.misplaced(id, "an expression")),
        }))
    }

    fn read(&mut self, name: &'a [u8], want: Want, line: u32) -> Value<'a> {
        let mark = self.code.mark();
        match self.code.scope.storage(name) {
            Storage::Local(register) => Value::Variable(register),
            Storage::Cell(cell) => self.code.produce(mark, want, line, |to| Instruction::GetCell { to, cell }),
            Storage::Global => {
                let name = self.code.string(name);
                self.code.produce(mark, want, line, |to| Instruction::GetGlobal { to, name })
            }
        }
    }

    fn group(&mut self, id: NodeId, items: &[NodeId], want: Want) -> Generated<Value<'a>> {
        let Some((&last, earlier)) = items.split_last() else {
            return if want == Want::Nothing {
                Ok(Value::NONE)
            } else {
                Err(self.error(id, &"Empty expression found"))
            };
        };
        // Where the group has a value, SGScript evaluates every item in full, so even a bare name may warn.
        let want_of_earlier = if want == Want::Nothing { want } else { Want::Anywhere };
        for &item in earlier {
            self.evaluate_and_drop(item, want_of_earlier)?;
        }
        self.evaluate(last, want)
    }

    fn prefix(&mut self, id: NodeId, operator: Prefix, operand: NodeId, want: Want) -> Generated<Value<'a>> {
        let operator = match operator {
            Prefix::Negate => Unary::Negate,
            Prefix::Not => Unary::Not,
            Prefix::Invert => Unary::Invert,
            Prefix::Plus => return self.value_before(operand, true),
            Prefix::Quiet => {
                let was_quiet = std::mem::replace(&mut self.code.quiet, true);
                let value = self.evaluate(operand, want);
                self.code.quiet = was_quiet;
                return value;
            }
        };
        let mark = self.code.mark();
        let left = self.value(operand)?;
        Ok(self.unary(&Link { id, left, mark, want }, operator))
    }

    fn unary(&mut self, link: &Link<'a>, operator: Unary) -> Value<'a> {
        if let (true, Value::Literal(operand)) = (self.options.optimize, link.left)
            && let Some(folded) = fold::unary(operator, operand)
        {
            return Value::Literal(folded);
        }
        let operand = self.code.spend(link.left);
        self.finish_link(link, |to| Instruction::Unary { operator, to, operand })
    }

    fn apply(&mut self, link: &Link<'a>) -> Generated<Value<'a>> {
        match *self.kind(link.id) {
            Kind::Infix { operator, right, .. } => self.infix(link, operator, right),
            Kind::Member { access, key, .. } => self.member(link, access, key),
            Kind::Fill { access, entries, .. } => self.fill(link, access, &self.tree[entries]),
            _ => self.call(link),
        }
    }

    /// Applies any operator but concatenation, which takes all of its chain at once.
    pub(super) fn infix(&mut self, link: &Link<'a>, operator: Infix, right: NodeId) -> Generated<Value<'a>> {
        match operator {
            Infix::Binary(operator) => self.value(right).map(|right| self.binary(link, operator, right)),
            Infix::Compare(comparison) => self.value(right).map(|right| self.compare(link, comparison, right)),
            Infix::Logical(operator) => self.logical(link, operator, right),
            Infix::Concat => unreachable!("a concatenation is the head of its chain"),
        }
    }

    fn binary(&mut self, link: &Link<'a>, operator: Binary, right: Value<'a>) -> Value<'a> {
        if let (true, Value::Literal(left), Value::Literal(right)) = (self.options.optimize, link.left, right)
            && let Some(folded) = fold::binary(operator, left, right)
        {
            return Value::Literal(folded);
        }
        let (left, right) = (self.code.spend(link.left), self.code.spend(right));
        self.finish_link(link, |to| Instruction::Binary { operator, to, left, right })
    }

    fn compare(&mut self, link: &Link<'a>, comparison: Comparison, right: Value<'a>) -> Value<'a> {
        let (left, right) = (self.code.spend(link.left), self.code.spend(right));
        self.finish_link(link, |to| Instruction::Compare { comparison, to, left, right })
    }

    fn member(&mut self, link: &Link<'a>, access: Access, key: NodeId) -> Generated<Value<'a>> {
        let key = match *self.kind(key) {
            Kind::String(name) => Value::Literal(Literal::String(&self.tree[name])),
            _ => self.value(key)?,
        };
        let (object, key) = (self.code.spend(link.left), self.code.spend(key));
        Ok(self.finish_link(link, |to| Instruction::Get { access, to, object, key }))
    }

    fn finish_link(&mut self, link: &Link<'a>, instruction: impl FnOnce(Register) -> Instruction) -> Value<'a> {
        self.code.produce(link.mark, link.want, self.line(link.id), instruction)
    }
}
