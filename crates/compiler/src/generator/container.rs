//! Array, dict and map literals, and the fills `object.{...}` and `object[]{...}`.
//!
//! The first items of a literal are gathered in temporaries and made into the container at once. Whatever does not
//! fit that form is added one item at a time.

use super::expression::Link;
use super::value::{Value, Want};
use super::{Generated, Generator};
use crate::ast::{Access, Kind, NodeId};
use crate::bytecode::{ConstantId, Instruction, MAX_LITERAL_ITEMS, Operand, Register};

impl<'a> Generator<'a> {
    pub(super) fn array(&mut self, id: NodeId, items: &[NodeId], want: Want) -> Generated<Value<'a>> {
        let (gathered, appended) = items.split_at(items.len().min(MAX_LITERAL_ITEMS as usize));
        let first = self.first_item();
        let count = self.push_all(gathered)?;
        let want = if appended.is_empty() { want } else { Want::Anywhere };
        let array = self.code.produce(first, want, self.line(id), |to| Instruction::NewArray { to, first, count });
        for &item in appended {
            let value = self.value(item)?;
            let value = self.code.spend(value);
            self.code.emit(Instruction::Append { array: first, value }, self.line(item));
            self.code.reserve(first, 1);
        }
        Ok(array)
    }

    pub(super) fn dict(&mut self, id: NodeId, entries: &[NodeId], want: Want) -> Generated<Value<'a>> {
        let keys = self.leading_keys(entries)?;
        let (gathered, added) = entries.split_at(keys.len());
        let first = self.first_item();
        for &entry in gathered {
            self.push(self.entry(entry)?.1)?;
        }
        let want = if added.is_empty() { want } else { Want::Anywhere };
        let dict = self.code.produce(first, want, self.line(id), |to| Instruction::NewDict { to, first, keys });
        self.set_entries(Access::Index, Operand::Register(first), added, None)?;
        Ok(dict)
    }

    pub(super) fn map(&mut self, id: NodeId, entries: &[NodeId]) -> Generated<Value<'a>> {
        let to = self.code.allocate();
        self.code.emit(Instruction::NewMap { to }, self.line(id));
        self.set_entries(Access::Index, Operand::Register(to), entries, None)?;
        Ok(Value::Temporary(to))
    }

    pub(super) fn fill(&mut self, link: &Link<'a>, access: Access, entries: &[NodeId]) -> Generated<Value<'a>> {
        let object = self.code.lend(link.left);
        self.set_entries(access, object, entries, Some(self.line(link.id)))?;
        Ok(link.left)
    }

    /// The register for the first item of a literal. It is in the frame even if there are no items.
    fn first_item(&mut self) -> Register {
        let first = self.code.allocate();
        self.code.release(first);
        first
    }

    /// The keys of the first entries, for as long as they are distinct strings.
    fn leading_keys(&mut self, entries: &[NodeId]) -> Generated<Box<[ConstantId]>> {
        let candidates = &entries[..entries.len().min(MAX_LITERAL_ITEMS as usize)];
        let mut keys = Vec::with_capacity(candidates.len());
        for &entry in candidates {
            let Kind::String(key) = *self.kind(self.entry(entry)?.0) else { break };
            let key = self.code.string(&self.tree[key]);
            if keys.contains(&key) {
                break;
            }
            keys.push(key);
        }
        Ok(keys.into())
    }

    /// Writes each entry to `object`. Messages name `line`, or else the line of the entry.
    fn set_entries(&mut self, access: Access, object: Operand, entries: &[NodeId], line: Option<u32>) -> Generated {
        let mark = self.code.mark();
        for &entry in entries {
            let (key, value) = self.entry(entry)?;
            let (key, value) = (self.value(key)?, self.value(value)?);
            let (key, value) = (self.code.spend(key), self.code.spend(value));
            self.code.emit(Instruction::Set { access, object, key, value }, line.unwrap_or(self.line(entry)));
            self.code.release(mark);
        }
        Ok(())
    }

    fn entry(&self, id: NodeId) -> Generated<(NodeId, NodeId)> {
        match *self.kind(id) {
            Kind::Entry { key, value } => Ok((key, value)),
            _ => Err(self.misplaced(id, "an entry")),
        }
    }
}
