//! Calls, and the forms that look like them: `new` and `thread`.
//!
//! A call's window starts at the first temporary of its chain. So a callee or an object that an earlier link has
//! produced is already in place, and so is the result for the next link.

use super::expression::Link;
use super::value::{Value, Want};
use super::{Generated, Generator};
use crate::Dialect;
use crate::ast::{Access, Kind, NodeId};
use crate::bytecode::{Instruction, Operand, Register};

/// A window whose callee, `this` and arguments are in place.
#[derive(Clone, Copy)]
struct Window {
    base: Register,
    has_this: bool,
    arguments: u32,
}

impl<'a> Generator<'a> {
    pub(super) fn call(&mut self, link: &Link<'a>) -> Generated<Value<'a>> {
        let window = self.fill_window(link)?;
        Ok(self.call_for_value(window, link.want, self.line(link.id)))
    }

    /// Leaves `results` values in new temporaries.
    pub(super) fn call_for_results(&mut self, call: NodeId, results: u32) -> Generated {
        let window = self.prepare(call)?;
        self.emit_call(window, results, self.line(call));
        Ok(())
    }

    /// `thread o.f(x)` is `thread_create(o.f, o, x)`, so the arguments of the one call are the window of the other.
    pub(super) fn start_thread(&mut self, child: bool, call: NodeId, want: Want) -> Generated<Value<'a>> {
        let (base, line) = (self.code.mark(), self.line(call));
        let name = self.code.string(if child { b"subthread_create" } else { b"thread_create" });
        self.code.reserve(base, 2);
        self.code.emit(Instruction::GetGlobal { to: base, name }, line);
        let inner = self.prepare(call)?;
        if !inner.has_this {
            self.code.clear(this_of(inner.base), line);
        }
        Ok(self.call_for_value(Window { base, has_this: false, arguments: 2 + inner.arguments }, want, line))
    }

    pub(super) fn construct(&mut self, id: NodeId, class: NodeId, arguments: &[NodeId]) -> Generated<Value<'a>> {
        let base = self.push(class)?;
        self.code.reserve(base, 3);
        let arguments = self.push_all(arguments)?;
        self.code.emit(Instruction::Construct { base, arguments }, self.line(id));
        self.code.reserve(base, 1);
        Ok(Value::Temporary(base))
    }

    /// Evaluates into consecutive temporaries, and gives their number.
    pub(super) fn push_all(&mut self, items: &[NodeId]) -> Generated<u32> {
        for &item in items {
            self.push(item)?;
        }
        Ok(items.len() as u32)
    }

    /// Evaluates everything that a call needs.
    fn prepare(&mut self, call: NodeId) -> Generated<Window> {
        let mark = self.code.mark();
        let first = self.first_operand(call).ok_or_else(|| self.misplaced(call, "a call"))?;
        let left = self.value(first)?;
        self.fill_window(&Link { id: call, left, mark, want: Want::Anywhere })
    }

    /// Evaluates everything that a call needs after its first operand.
    fn fill_window(&mut self, link: &Link<'a>) -> Generated<Window> {
        let (base, line) = (link.mark, self.line(link.id));
        self.code.reserve(base, 2);
        let (has_this, arguments) = match *self.kind(link.id) {
            Kind::CallOn { callee, arguments, .. } => {
                self.code.put(this_of(base), link.left, line);
                self.evaluate_into(callee, base)?;
                (true, arguments)
            }
            Kind::Call { callee, arguments } => match *self.kind(callee) {
                Kind::Member { access: Access::Property, key, .. } => {
                    self.look_up_method(link, callee, key)?;
                    (true, arguments)
                }
                _ => {
                    self.code.put(base, link.left, line);
                    (false, arguments)
                }
            },
            _ => return Err(self.misplaced(link.id, "a call")),
        };
        Ok(Window { base, has_this, arguments: self.push_all(&self.tree[arguments])? })
    }

    fn look_up_method(&mut self, link: &Link<'a>, member: NodeId, key: NodeId) -> Generated {
        let base = link.mark;
        // 0.9 blames a missing method on the line of the dot, and 1.4 on that of the parenthesis.
        let line = self.line(if self.options.dialect == Dialect::V09 { member } else { link.id });
        let instruction = if let Kind::String(name) = *self.kind(key) {
            Instruction::GetMethod {
                base,
                object: self.code.spend(link.left),
                name: self.code.string(&self.tree[name]),
            }
        } else {
            self.code.put(this_of(base), link.left, line);
            let key = self.value(key)?;
            let (object, key) = (Operand::Register(this_of(base)), self.code.spend(key));
            Instruction::Get { access: Access::Property, to: base, object, key }
        };
        self.code.emit(instruction, line);
        self.code.reserve(base, 2);
        Ok(())
    }

    fn call_for_value(&mut self, window: Window, want: Want, line: u32) -> Value<'a> {
        let wanted = want != Want::Nothing;
        self.emit_call(window, wanted.into(), line);
        if wanted { Value::Temporary(window.base) } else { Value::NONE }
    }

    fn emit_call(&mut self, Window { base, has_this, arguments }: Window, results: u32, line: u32) {
        self.code.emit(Instruction::Call { base, has_this, arguments, results }, line);
        self.code.reserve(base, results);
    }
}

fn this_of(base: Register) -> Register {
    Register(base.0 + 1)
}
