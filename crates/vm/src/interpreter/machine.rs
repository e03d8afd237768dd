//! The state of the inner loop, and the moves that all fast paths share.

use crate::context::stack::take;
use crate::engine::alarm::cold;
use crate::lower::Instruction;
use crate::object::closure::{ClosureBody, Variable, new_cell};
use crate::value::{Raw, Tag};
use crate::{Context, Engine, Failed, ObjectHeader, Value};

/// Why the inner loop ends. It has no fields, so that each fast path compiles to plain jumps.
pub(super) enum Leave {
    /// The instruction needs the general path, and nothing has changed.
    General,
    /// The same for a call, which is common enough to skip decoding it again.
    Call,
    /// The same for a member of an object that the host made.
    HostMember,
    /// The instruction is done, and has released the last reference to the engine's `dying` value.
    Destroy,
    /// A native function has returned, with the context's `last_result_count`, and its call is not simple to end.
    NativeReturned,
    /// The instruction was finished out of line, and the frame says where to go on.
    Reload,
    /// A frame that native code called has returned one result.
    ExitWithResult,
    /// It has returned none.
    Exit,
}

impl From<Failed> for Leave {
    /// Memory ran out. The general path fails in the same way, and the outer loop then stops the script.
    #[inline(always)]
    fn from(_: Failed) -> Self {
        Self::General
    }
}

pub(super) type Step = Result<(), Leave>;

/// Leaves for the general path.
#[inline(always)]
pub(super) fn give_up<T>() -> Result<T, Leave> {
    cold();
    Err(Leave::General)
}

/// Leaves to destroy `value`, whose count has reached 0.
#[inline(always)]
pub(super) fn destroy(engine: &Engine, value: Raw) -> Step {
    cold();
    engine.dying.set(value);
    Err(Leave::Destroy)
}

/// What the inner loop keeps in machine registers. No reference to it may reach a function that is not inlined.
pub(super) struct Machine<'a> {
    pub(super) vm: &'a Context,
    pub(super) engine: &'a Engine,
    pub(super) pc: *mut Instruction,
    pub(super) base: *mut Raw,
}

/// What lowering knew of an operand, so that the fast path need not test it.
pub(super) trait Source {
    /// The words that it adds to the instruction, if that is known.
    const WORDS: Option<usize>;
    /// Its tag, if that is known.
    const TAG: Option<Tag> = None;

    unsafe fn locate(machine: &Machine, field: u16, constant_bit: u8) -> *mut Raw;

    #[inline(always)]
    unsafe fn tag(value: *const Raw) -> Tag {
        Self::TAG.unwrap_or((*value).tag)
    }
}

/// A register.
pub(super) struct Register;
/// The instruction's only constant, which follows it directly.
pub(super) struct Constant;
/// Such a constant that is an int.
pub(super) struct Int;
/// Such a constant that is a real.
pub(super) struct Real;
/// A register or any constant, as the instruction's mode says.
pub(super) struct Any;

impl Source for Register {
    const WORDS: Option<usize> = Some(0);

    #[inline(always)]
    unsafe fn locate(machine: &Machine, field: u16, _: u8) -> *mut Raw {
        machine.register(field)
    }
}

macro_rules! constant_sources {
    ($($name:ident $(= $tag:expr)?;)*) => {$(
        impl Source for $name {
            const WORDS: Option<usize> = Some(1);
            $(const TAG: Option<Tag> = Some($tag);)?

            #[inline(always)]
            unsafe fn locate(machine: &Machine, _: u16, _: u8) -> *mut Raw {
                machine.site()
            }
        }
    )*};
}
constant_sources! { Constant; Int = Tag::Int; Real = Tag::Real; }

impl Source for Any {
    const WORDS: Option<usize> = None;

    #[inline(always)]
    unsafe fn locate(machine: &Machine, field: u16, constant_bit: u8) -> *mut Raw {
        locate(machine.pc, machine.base, field, constant_bit)
    }
}

/// The slot `field` units of eight bytes after `start`.
#[inline(always)]
pub(super) unsafe fn slot_at(start: *mut Raw, field: impl Into<u64>) -> *mut Raw {
    start.cast::<u64>().add(field.into() as usize).cast()
}

/// The operand in `field` of the instruction at `pc`.
#[inline(always)]
pub(super) unsafe fn locate(pc: *mut Instruction, base: *mut Raw, field: u16, constant_bit: u8) -> *mut Raw {
    slot_at(if (*pc).has(constant_bit) { pc.cast() } else { base }, field)
}

/// The value in `slot`, without a count of its own.
#[inline(always)]
pub(super) unsafe fn peek<'a>(slot: *const Raw) -> &'a Value {
    &*slot.cast()
}

/// Reads a slot as two words. Copying it whole would make the processor wait for the two stores that wrote it.
#[inline(always)]
pub(super) unsafe fn read(slot: *const Raw) -> Raw {
    Raw { tag: (&raw const (*slot).tag).read_volatile(), bits: (*slot).bits }
}

/// Whether overwriting `slot` would destroy something.
#[inline(always)]
pub(super) unsafe fn is_last_reference(slot: *const Raw) -> bool {
    (*slot).is_counted() && (*slot).count().get() == 1
}

/// Empties `slot`. False, with nothing changed, if that would destroy something.
#[inline(always)]
pub(super) unsafe fn try_vacate(slot: *mut Raw) -> bool {
    if (*slot).is_counted() {
        let count = (*slot).count();
        if count.get() == 1 {
            cold();
            return false;
        }
        count.set(count.get().wrapping_sub(1));
        (*slot).tag = Tag::Null;
    }
    true
}

/// Stores `value`, whose count it takes over. It must be the last thing that a fast path does.
#[inline(always)]
pub(super) unsafe fn overwrite(engine: &Engine, slot: *mut Raw, value: Raw) -> Step {
    if (*slot).is_counted() {
        let old = read(slot);
        slot.write(value);
        let count = old.count();
        count.set(count.get().wrapping_sub(1));
        if count.get() == 0 {
            return destroy(engine, old);
        }
    } else {
        slot.write(value);
    }
    Ok(())
}

/// Like [`overwrite`], for a number in a place that as a rule held one before.
#[inline(always)]
pub(super) unsafe fn overwrite_number(engine: &Engine, slot: *mut Raw, value: Raw) -> Step {
    if (*slot).is_counted() {
        cold();
        return overwrite(engine, slot, value);
    }
    slot.write(value);
    Ok(())
}

/// The closure's capture `number`, in the frame at `base`.
#[inline(always)]
pub(super) unsafe fn capture(base: *mut Raw, number: usize) -> *const Variable {
    let closure = (*base.sub(1)).pointer::<ObjectHeader>().add(1).cast::<ClosureBody>();
    *closure.add(1).cast::<*const Variable>().add(number)
}

/// The value of the cell that a `GetCell` or `SetCell` names in `field`.
#[inline(always)]
pub(super) unsafe fn cell_slot(base: *mut Raw, field: u16, is_capture: bool) -> *mut Raw {
    let variable = if is_capture { capture(base, field.into()) } else { (*slot_at(base, field)).pointer() };
    (*variable).value.slot()
}

impl<'a> Machine<'a> {
    #[inline(always)]
    pub(super) fn load(vm: &'a Context, engine: &'a Engine) -> Self {
        let frame = vm.innermost();
        Self { vm, engine, pc: frame.pc.get(), base: frame.base.get() }
    }

    /// Lets other code see where the script is, and use the stack above its frame.
    #[inline(always)]
    pub(super) unsafe fn save(&self) {
        let frame = self.vm.innermost();
        frame.pc.set(self.pc);
        self.vm.stack.top.set(self.base.add((*frame.code.get()).frame_size as usize));
    }

    #[inline(always)]
    pub(super) unsafe fn instruction<'b>(&self) -> &'b Instruction {
        &*self.pc
    }

    /// What follows the instruction.
    #[inline(always)]
    pub(super) unsafe fn site<T>(&self) -> *mut T {
        self.pc.add(1).cast()
    }

    #[inline(always)]
    pub(super) unsafe fn register(&self, field: u16) -> *mut Raw {
        slot_at(self.base, field)
    }

    #[inline(always)]
    pub(super) unsafe fn a(&self) -> *mut Raw {
        self.register(self.instruction().a)
    }

    #[inline(always)]
    pub(super) unsafe fn b<S: Source>(&self) -> *mut Raw {
        S::locate(self, self.instruction().b, Instruction::CONSTANT_B)
    }

    #[inline(always)]
    pub(super) unsafe fn c<S: Source>(&self) -> *mut Raw {
        S::locate(self, self.instruction().c, Instruction::CONSTANT_C)
    }

    /// The length of an instruction without a site, whose operands are `B` and `C`.
    #[inline(always)]
    pub(super) unsafe fn length<B: Source, C: Source>(&self) -> usize {
        match (B::WORDS, C::WORDS) {
            (Some(b), Some(c)) => 1 + b + c,
            _ => self.instruction().words.into(),
        }
    }

    /// Operand `b` with a count of its own, which it takes from a spent register. After a site of `site_words`, a
    /// `Constant` follows that.
    #[inline(always)]
    pub(super) unsafe fn claim_b<S: Source>(&self, site_words: usize) -> Raw {
        let slot = if S::WORDS == Some(1) { self.site::<Raw>().add(site_words) } else { self.b::<S>() };
        let value = read(slot);
        if value.is_counted() {
            if S::WORDS != Some(1) && self.instruction().has(Instruction::SPENT) {
                (*slot).tag = Tag::Null;
            } else {
                value.acquire();
            }
        }
        value
    }

    #[inline(always)]
    pub(super) unsafe fn advance(&mut self, words: usize) -> Step {
        self.pc = self.pc.add(words);
        Ok(())
    }

    /// Ends an instruction of `words` by storing `value` in `slot`.
    #[inline(always)]
    pub(super) unsafe fn store(&mut self, slot: *mut Raw, value: Raw, words: usize) -> Step {
        self.advance(words)?;
        overwrite(self.engine, slot, value)
    }

    /// Ends an instruction of `words` with the result `value`.
    #[inline(always)]
    pub(super) unsafe fn produce(&mut self, value: Raw, words: usize) -> Step {
        self.store(self.a(), value, words)
    }

    /// Like [`Self::produce`], for a number or a bool.
    #[inline(always)]
    pub(super) unsafe fn produce_number(&mut self, value: Raw, words: usize) -> Step {
        let slot = self.a();
        self.advance(words)?;
        overwrite_number(self.engine, slot, value)
    }

    /// Passes the poll of a jump. Only a jump backwards is a step.
    #[inline(always)]
    pub(super) unsafe fn poll(&self) -> Step {
        if self.engine.poll(|| self.instruction().extra <= 0) { Ok(()) } else { give_up() }
    }

    #[inline(always)]
    pub(super) unsafe fn take_jump(&mut self) {
        self.pc = self.pc.byte_offset(self.instruction().extra as isize);
    }

    #[inline(always)]
    pub(super) unsafe fn jump(&mut self) -> Step {
        self.poll()?;
        self.take_jump();
        Ok(())
    }

    #[inline(always)]
    pub(super) unsafe fn branch(&mut self, is_taken: bool, words: usize) -> Step {
        if is_taken { self.jump() } else { self.advance(words) }
    }

    #[inline(always)]
    pub(super) unsafe fn copy<S: Source>(&mut self) -> Step {
        self.produce(read(self.b::<S>()).acquire(), self.length::<S, Register>())
    }

    /// Loads a constant that is not counted.
    #[inline(always)]
    pub(super) unsafe fn load_plain(&mut self) -> Step {
        self.produce(read(self.site()), 2)
    }

    #[inline(always)]
    pub(super) unsafe fn take(&mut self) -> Step {
        self.produce(take(self.b::<Register>()), 1)
    }

    #[inline(always)]
    pub(super) unsafe fn clear(&mut self) -> Step {
        let first = self.a();
        if (0..self.instruction().c.into()).all(|index| try_vacate(first.add(index))) {
            self.advance(1)
        } else {
            give_up()
        }
    }

    #[inline(always)]
    pub(super) unsafe fn new_cell(&mut self) -> Step {
        self.produce(new_cell(self.engine, Value::NULL)?.into_raw(), 1)
    }

    #[inline(always)]
    pub(super) unsafe fn get_cell<const IS_CAPTURE: bool>(&mut self) -> Step {
        self.produce(read(cell_slot(self.base, self.instruction().c, IS_CAPTURE)).acquire(), 1)
    }

    #[inline(always)]
    pub(super) unsafe fn set_cell<const IS_CAPTURE: bool>(&mut self) -> Step {
        self.store(cell_slot(self.base, self.instruction().c, IS_CAPTURE), self.claim_b::<Register>(0), 1)
    }
}
