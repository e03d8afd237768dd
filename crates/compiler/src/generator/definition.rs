//! Functions, classes and declarations.

use super::scope::Storage;
use super::value::{Literal, Value, Want};
use super::{Generated, Generator};
use crate::Dialect;
use crate::ast::{Access, Kind, NodeId, Position, Text};
use crate::bytecode::{Function, Instruction, Operand, Register};

impl<'a> Generator<'a> {
    pub(super) fn top_level(&mut self) -> Generated {
        let body = &self.tree[self.tree.body];
        self.begin_function(None, b"<main>", 1, &[], &[], body)?;
        self.function_body(body, Position::START)?;
        self.finish_function(0);
        Ok(())
    }

    pub(super) fn is_top_level(&self) -> bool {
        self.enclosing.is_empty()
    }

    pub(super) fn function(&mut self, id: NodeId, want: Want) -> Generated<Value<'a>> {
        let tree = self.tree;
        let Kind::Function { name, parameters, captures, body } = *self.kind(id) else {
            return Err(self.misplaced(id, "a function"));
        };
        let index = self.functions.len();
        self.suspend_function();
        self.begin_function(Some(id), &tree[name], self.line(id), &tree[parameters], &tree[captures], &tree[body])?;
        self.function_body(&tree[body], tree[id].position)?;
        self.finish_function(index);
        self.instantiate(id, index, &tree[captures], want)
    }

    // A builder is large. These three keep it out of the frames of the recursion.
    #[inline(never)]
    fn suspend_function(&mut self) {
        self.enclosing.push(std::mem::replace(&mut self.code, self.spare.pop().unwrap_or_default()));
    }

    #[inline(never)]
    fn begin_function(
        &mut self,
        id: Option<NodeId>,
        name: &[u8],
        line: u32,
        parameters: &[NodeId],
        captures: &[NodeId],
        body: &[NodeId],
    ) -> Generated {
        let (function, scope) = self.resolve(id, parameters, captures, body)?;
        self.functions.push(Function::default());
        self.code.begin(Function { name: name.to_vec(), line, ..function }, scope);
        self.code.uncounted_bytes += 4 * size_of::<Function>();
        for (register, &parameter) in (1..).map(Register).zip(parameters) {
            // A parameter that the function also captures is hidden by the capture.
            if let Storage::Cell(cell) = self.code.scope.storage(self.name(parameter)?)
                && cell.0 >= self.code.function.captures
            {
                self.code.emit(Instruction::SetCell { cell, value: Operand::Register(register) }, line);
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn finish_function(&mut self, index: usize) {
        self.functions[index] = self.code.finish(self.options.optimize);
        if let Some(enclosing) = self.enclosing.pop() {
            self.spare.push(std::mem::replace(&mut self.code, enclosing));
        }
    }

    fn function_body(&mut self, body: &[NodeId], position: Position) -> Generated {
        self.open_block();
        // Hoisting reverses the order, so of two functions with one name the first wins.
        for &statement in body.iter().rev() {
            if self.is_hoisted(statement) {
                self.statement(statement)?;
            }
        }
        for &statement in body {
            if !self.is_hoisted(statement) {
                self.statement(statement)?;
            }
        }
        let last_line = self.code.last_line().unwrap_or(position.line);
        self.close_block(last_line)?;
        self.return_values(&[], last_line)?;
        self.check_frame(position)
    }

    fn is_hoisted(&self, statement: NodeId) -> bool {
        let Kind::Define { target, function } = *self.kind(statement) else { return false };
        self.options.dialect == Dialect::V14
            && matches!(self.kind(target), Kind::Name(_))
            && matches!(*self.kind(function), Kind::Function { captures, .. } if self.tree[captures].is_empty())
    }

    /// The value of the function at `index`. In 1.4 it is a closure object even if its only cells are its own.
    fn instantiate(&mut self, id: NodeId, index: usize, captures: &[NodeId], want: Want) -> Generated<Value<'a>> {
        let literal = Literal::Function(index as u32);
        // The program already holds the function, so its parent must name it even if the value is folded or dropped.
        let function = self.code.constant(literal);
        let made = &self.functions[index];
        if made.captures == 0 && (made.cells == 0 || self.options.dialect == Dialect::V09) {
            return Ok(Value::Literal(literal));
        }
        let cell_of = |&capture| match self.code.scope.storage(self.name(capture)?) {
            Storage::Cell(cell) => Ok(cell),
            Storage::Local(_) | Storage::Global => unreachable!("a scope has a cell for each name that is captured"),
        };
        let binding_of = |name: &&[u8]| Ok(self.code.scope.binding(name).expect("a scope has what its functions bind"));
        let bindings = self.bindings.captured_by(id).iter().map(binding_of);
        let (cells, line) = (captures.iter().map(cell_of).chain(bindings).collect::<Generated<_>>()?, self.line(id));
        Ok(self.code.produce(self.code.mark(), want, line, |to| Instruction::NewClosure { to, function, cells }))
    }

    pub(super) fn define(&mut self, target: NodeId, function: NodeId) -> Generated {
        let mark = self.code.mark();
        let value = self.function(function, self.local(target).map_or(Want::Anywhere, Want::In))?;
        if self.is_top_level() && self.options.dialect == Dialect::V14 {
            let operand = self.code.lend(value);
            self.store(target, operand)?;
            self.register_symbol(function, value);
        } else {
            let operand = self.code.spend(value);
            self.store(target, operand)?;
        }
        self.code.release(mark);
        Ok(())
    }

    /// Lets serialization refer to `value`, which was made from `function`, by its name.
    fn register_symbol(&mut self, function: NodeId, value: Value<'a>) {
        if let Kind::Function { name, .. } = *self.kind(function) {
            let (name, value) = (self.code.string(&self.tree[name]), self.code.spend(value));
            self.code.emit(Instruction::RegisterSymbol { name, value }, self.line(function));
        }
    }

    /// A variable without a value is only declared, so in a loop it keeps the one from the round before.
    pub(super) fn declare(&mut self, variables: &[NodeId]) -> Generated {
        for &variable in variables {
            let Kind::Variable { name, value } = *self.kind(variable) else {
                return Err(self.misplaced(variable, "a variable"));
            };
            let (name, Some(value)) = (&self.tree[name], value) else { continue };
            if let Storage::Local(register) = self.code.scope.storage(name) {
                self.evaluate_into(value, register)?;
            } else {
                let mark = self.code.mark();
                let value = self.value(value)?;
                let value = self.code.spend(value);
                self.write(name, value, self.line(variable));
                self.code.release(mark);
            }
        }
        Ok(())
    }

    pub(super) fn class(&mut self, id: NodeId, name: Text, parent: Option<Text>, members: &[NodeId]) -> Generated {
        let (class, line) = (self.code.allocate(), self.line(id));
        let name = self.code.string(&self.tree[name]);
        let parent = parent.map(|parent| self.code.string(&self.tree[parent]));
        self.code.emit(Instruction::NewClass { to: class, name, parent }, line);
        self.code.emit(Instruction::SetGlobal { name, value: Operand::Register(class) }, line);
        for &member in members {
            self.class_member(class, member)?;
            self.code.reserve(class, 1);
        }
        self.code.drop_value(Value::Temporary(class), line);
        Ok(())
    }

    fn class_member(&mut self, class: Register, member: NodeId) -> Generated {
        match *self.kind(member) {
            Kind::Variable { name, value } => {
                let value = value.map_or(Ok(Value::Literal(Literal::Null)), |value| self.value(value))?;
                let value = self.code.spend(value);
                self.set_class_member(class, name, value, self.line(member));
            }
            Kind::Method { name, function } => {
                let value = self.function(function, Want::Anywhere)?;
                let operand = self.code.lend(value);
                self.set_class_member(class, name, operand, self.line(member));
                self.register_symbol(function, value);
            }
            _ => return Err(self.misplaced(member, "a variable or a method")),
        }
        Ok(())
    }

    fn set_class_member(&mut self, class: Register, name: Text, value: Operand, line: u32) {
        let (object, key) = (Operand::Register(class), Operand::Constant(self.code.string(&self.tree[name])));
        self.code.emit(Instruction::Set { access: Access::Index, object, key, value }, line);
    }
}
