//! The fast path of `$`, for strings and numbers. It measures the parts and then writes them into one block, which
//! is that of the first part if nothing else can see that change.

use super::machine::{Machine, Step, cell_slot, give_up, locate, peek, slot_at};
use super::sites;
use crate::context::frame::Frame;
use crate::context::stack::take;
use crate::lower::Instruction;
use crate::lower::instruction::{Entry, Kind};
use crate::string::copy_bytes;
use crate::value::Raw;
use crate::{Access, Context, General, Result, Str, Value, View};
use std::ptr;

/// The longest that a real prints: `-1.23457e+308`.
const REAL_SIZE: usize = 13;
/// A shorter string is copied faster than its owner is found.
const WORTH_FINDING_OWNER: usize = 128;

/// The value of a list's entry.
#[inline(always)]
pub(super) unsafe fn entry_slot(entry: *mut Entry, base: *mut Raw) -> *mut Raw {
    if (*entry).is_register() { slot_at(base, (*entry).number) } else { entry.cast() }
}

/// At least the size of the text of `part`, if it is a string or a number.
#[inline(always)]
fn measure(part: &Value) -> Option<usize> {
    if let Some(string) = part.as_str() {
        return Some(string.len());
    }
    match part.view() {
        View::Int(int) => Some(usize::from(int < 0) + 1 + int.unsigned_abs().checked_ilog10().unwrap_or(0) as usize),
        View::Real(_) => Some(REAL_SIZE),
        _ => None,
    }
}

/// Writes a measured part at `to`, and returns where it ends.
#[inline(always)]
unsafe fn write(part: &Value, to: *mut u8) -> *mut u8 {
    let put = |bytes: &[u8]| {
        copy_bytes(bytes, to);
        to.add(bytes.len())
    };
    match (part.as_str(), part.as_int()) {
        (Some(string), _) => put(string),
        (_, Some(int)) => put(itoa::Buffer::new().format(int).as_bytes()),
        _ => put(General::new(f64::from_bits(part.payload())).as_bytes()),
    }
}

/// Where the instruction at `pc` will store the register `value` without any foreign code running, if it will.
#[inline(never)]
unsafe fn destination(vm: &Context, pc: *mut Instruction, base: *mut Raw, value: u16) -> Option<*mut Raw> {
    let next = &*pc;
    if next.b != value || next.has(Instruction::CONSTANT_B) {
        return None;
    }
    match next.kind {
        Kind::SetCell => Some(cell_slot(base, next.c, next.has(Instruction::FLAG))),
        Kind::SetGlobal => Some(sites::find_global(vm, pc)).filter(|slot| !slot.is_null()),
        Kind::Set(access) if next.a != value && (next.c != value || next.has(Instruction::CONSTANT_C)) => {
            let owner = peek(locate(pc, base, next.a, Instruction::CONSTANT_A));
            let key = peek(locate(pc, base, next.c, Instruction::CONSTANT_C));
            if let Some(table) = sites::writable_table(vm.engine(), owner) {
                return Some(table.slots().slot(table.position(key)?));
            }
            let array = owner.as_array().filter(|array| array.is_builtin() && !array.has_metamethods())?;
            let index =
                usize::try_from(key.as_int()?).ok().filter(|index| *index < array.len() && access == Access::Index)?;
            Some(array.slots().slot(index))
        }
        _ => None,
    }
}

/// The first part of the `Concat` at `pc` with at most `extra` more bytes, which `write_rest` adds in place. None if
/// something else could see that change.
#[inline(always)]
unsafe fn extend_first(
    vm: &Context,
    pc: *mut Instruction,
    base: *mut Raw,
    extra: usize,
    write_rest: impl FnOnce(*mut u8) -> *mut u8,
) -> Option<Value> {
    let (entries, count) = (pc.add(1).cast::<Entry>(), (*pc).extra as usize);
    let first = entry_slot(entries, base);
    let is_given_up = (*entries).marker == Entry::SPENT_REGISTER || first == slot_at(base, (*pc).a);
    let size = peek(first).as_str().filter(|string| is_given_up && !string.is_interned())?.len();
    // In `this.text $= more` the field holds a second reference, but the next instruction replaces that.
    let owner = match (*first).count().get() {
        1 => ptr::null_mut(),
        2 if size >= WORTH_FINDING_OWNER => destination(vm, pc.add(1 + count), base, (*pc).a)
            .filter(|owner| peek(*owner).as_str().is_some() && (**owner).bits == (*first).bits)?,
        _ => return None,
    };
    let string = &mut *first.cast::<Str>();
    let start = string.grow(extra).ok()?;
    string.end_at(write_rest(start));
    if !owner.is_null() {
        (*owner).bits = (*first).bits;
    }
    Some(Value(take(first)))
}

/// The general path of the `Concat` that `frame` is at, for any `parts`. A long first part still grows in place, or
/// appending in a loop would take quadratic time for other types, and under a hook.
pub(super) unsafe fn join_any(vm: &Context, frame: &Frame, parts: impl Iterator<Item = Value>) -> Result<Value> {
    let (mut parts, mut rest, pc) = (parts.peekable(), vm.buffer(), frame.pc.get());
    let is_long = |part: &Value| part.as_str().is_some_and(|string| string.len() >= WORTH_FINDING_OWNER);
    let head = parts.next_if(|part| is_long(part) && vm.engine().optimizes());
    parts.try_for_each(|part| vm.write_value(&mut rest, &part))?;
    let Some(mut head) = head else { return Ok(vm.string(&rest)?.into()) };

    // A conversion may have moved the stack, or changed the register.
    let first = entry_slot(pc.add(1).cast(), frame.base.get());
    if peek(first).as_str().is_some() && (*first).bits == head.payload() {
        drop(head);
        let write_rest = |to: *mut u8| {
            copy_bytes(&rest, to);
            to.add(rest.len())
        };
        match extend_first(vm, pc, frame.base.get(), rest.len(), write_rest) {
            Some(joined) => return Ok(joined),
            None => head = peek(first).clone(),
        }
    }
    Ok(vm.text((vm.to_string(&head)?, &rest))?.into())
}

/// The result of the `Concat` at `pc`, in the frame at `base`.
#[inline(never)]
unsafe fn join(vm: &Context, pc: *mut Instruction, base: *mut Raw) -> Option<Value> {
    let (entries, count) = (pc.add(1).cast::<Entry>(), (*pc).extra as usize);
    let part = |index: usize| peek(entry_slot(entries.add(index), base));
    let first = entry_slot(entries, base);
    let (mut rest, mut repeats_first) = (0_usize, false);
    for index in 1..count {
        rest = rest.saturating_add(measure(part(index))?);
        repeats_first |= part(index).payload() == (*first).bits;
    }

    let write_rest = |start| (1..count).fold(start, |to, index| write(part(index), to));
    if !repeats_first && let Some(joined) = extend_first(vm, pc, base, rest, write_rest) {
        return Some(joined);
    }
    let string = Str::uninitialised(vm.engine(), rest.saturating_add(measure(part(0))?)).ok()?;
    string.end_at((0..count).fold(string.bytes_pointer(), |to, index| write(part(index), to)));
    Some(string.into())
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) unsafe fn concat(&mut self) -> Step {
        // Code without a jump or a call could otherwise copy long strings for as long as it likes.
        if self.engine.is_stopping() {
            return give_up();
        }
        let Some(joined) = join(self.vm, self.pc, self.base) else { return give_up() };
        self.produce(joined.into_raw(), 1 + self.instruction().extra as usize)
    }
}
