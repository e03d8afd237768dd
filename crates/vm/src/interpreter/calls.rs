//! Fast paths for calls and returns. A call between script functions changes a few pointers and stays in the loop.

use super::general::deliver_results;
use super::machine::{Leave, Machine, Register, Step, destroy, give_up, peek, read, try_vacate};
use crate::context::frame::Frame;
use crate::engine::alarm::cold;
use crate::function::Code;
use crate::lower::Instruction;
use crate::lower::instruction::CallCache;
use crate::object::Layout;
use crate::value::{Raw, Tag};
use crate::{Closure, Context, Value};
use std::ptr;

/// What a return gives.
#[derive(PartialEq, Eq)]
pub(super) enum Returned {
    Nothing,
    Register,
    Constant,
}

/// Ends a direct call in which releasing an argument destroys it.
#[cold]
#[inline(never)]
unsafe fn finish_direct_call(vm: &Context, callee: *mut Raw, result: Value) {
    vm.stack.collapse(vm.stack.index_of(callee), 0);
    vm.stack.push_unchecked(result.into_raw());
    deliver_results(vm, 1);
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) unsafe fn call<const HAS_THIS: bool>(&mut self) -> Step {
        let (callee, arguments) = (self.a(), usize::from(self.instruction().b));
        let base = callee.add(1);
        if !HAS_THIS {
            if (*base).is_counted() && !try_vacate(base) {
                return give_up();
            }
            (*base).tag = Tag::Null;
        }
        let code: &Code;
        if (*callee).tag == Tag::Function {
            code = &*(*callee).pointer();
            if arguments as i32 > code.bare_parameters {
                cold();
                return Err(Leave::Call);
            }
        } else if (*callee).tag == Tag::Native {
            return self.call_native(callee, arguments);
        } else if let Some(closure) = self.plain_closure(callee) {
            code = closure.function().code();
            if arguments > code.parameters as usize {
                cold();
                return Err(Leave::Call);
            }
        } else {
            cold();
            return Err(Leave::Call);
        }

        let next = self.frame.callee.get();
        if next.is_null()
            || base.wrapping_add(code.frame_size as usize) > self.vm.stack.end.get()
            || !self.engine.poll(|| true)
        {
            cold();
            return Err(Leave::Call);
        }
        let mut unset = base.add(1 + arguments);
        while unset < base.add(code.variables as usize) {
            // Volatile, or this short loop becomes a long vectorised one.
            (&raw mut (*unset).tag).write_volatile(Tag::Null);
            unset = unset.add(1);
        }
        self.frame.pc.set(self.pc);
        let frame = &*next;
        frame.base.set(base);
        frame.code.set(code);
        frame.arguments.set(arguments as u32);
        frame.flags.set(0);
        self.vm.frame.set(frame);
        (self.frame, self.base, self.pc) = (frame, base, code.start());
        Ok(())
    }

    #[inline(always)]
    unsafe fn plain_closure<'a>(&self, callee: *const Raw) -> Option<&'a Closure> {
        let object = peek(callee).as_object()?;
        let is_plain = object.layout() == Layout::CLOSURE
            && ptr::eq(object.interface_pointer(), self.engine.interfaces.closure)
            && !object.has_metamethods();
        is_plain.then(|| object.as_value().cast())
    }

    #[inline(always)]
    unsafe fn call_native(&mut self, callee: *mut Raw, arguments: usize) -> Step {
        let (cache, this) = (&*self.site::<CallCache>(), callee.add(1));
        let Some(direct) = cache.direct.filter(|_| cache.native == (*callee).bits) else { return Err(Leave::Call) };
        // With an alarm the general path counts the step, or stops.
        if self.engine.heap.alarm.bits() != 0 {
            cold();
            return Err(Leave::Call);
        }
        let end = this.add(1 + arguments);
        self.frame.pc.set(self.pc);
        self.vm.stack.top.set(end);
        let result = direct(self.vm, peek(this), std::slice::from_raw_parts(this.add(1).cast(), arguments));
        let Some(result) = result else { return Err(Leave::Call) };
        let mut argument = this;
        while argument < end {
            if !try_vacate(argument) {
                finish_direct_call(self.vm, callee, result);
                return Err(Leave::Reload);
            }
            argument = argument.add(1);
        }
        self.land(callee, result.into_raw())
    }

    /// Ends the call that it is at, by putting the one `result` into the empty `slot`.
    #[inline(always)]
    unsafe fn land(&mut self, slot: *mut Raw, result: Raw) -> Step {
        let wanted = usize::from(self.instruction().c);
        self.advance(Instruction::CALL_WORDS)?;
        if wanted == 0 {
            (*slot).tag = Tag::Null;
            return if result.release() { destroy(self.engine, result) } else { Ok(()) };
        }
        slot.write(result);
        if wanted > 1 {
            cold();
            (1..wanted).for_each(|index| slot.add(index).write_volatile(Raw::NULL));
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) unsafe fn leave_function(&mut self, returned: Returned) -> Step {
        let (frame, source) = (self.frame, self.b::<Register>());
        if frame.has(!Frame::ENTRY) {
            return give_up();
        }
        let mut result = Raw::NULL;
        if returned == Returned::Register {
            result = read(source);
            (*source).tag = Tag::Null;
        }
        // What is released before something has to be destroyed stays released, which the general path does not mind.
        let (callee, end) = (self.base.sub(1), self.base.add(self.instruction().a.into()));
        let mut slot = self.base;
        let is_released = loop {
            if !try_vacate(slot) {
                break false;
            }
            slot = slot.add(1);
            if slot == end {
                break (*callee).count().get() > 1;
            }
        };
        if !is_released {
            if returned == Returned::Register {
                source.write(result);
            }
            return give_up();
        }
        (*callee).count().set((*callee).count().get() - 1);
        if returned == Returned::Constant {
            result = read(self.site()).acquire();
        }

        let caller = &*frame.caller;
        self.vm.frame.set(caller);
        if frame.has(Frame::ENTRY) {
            let count = usize::from(returned != Returned::Nothing);
            callee.write(result);
            self.vm.stack.top.set(callee.add(count));
            self.vm.stack.set_floor(frame.outer_floor.get() as usize);
            return Err(if count == 1 { Leave::ExitWithResult } else { Leave::Exit });
        }
        (self.frame, self.base, self.pc) = (caller, caller.base.get(), caller.pc.get());
        self.land(callee, result)
    }
}
