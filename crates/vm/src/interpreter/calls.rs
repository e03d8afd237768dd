//! Fast paths for calls and returns. A call between script functions changes a few pointers and stays in the loop.

use super::general::deliver_results;
use super::joining::entry_slot;
use super::machine::{Leave, Machine, Register, Step, destroy, give_up, peek, read, slot_at, try_vacate};
use crate::context::frame::Frame;
use crate::context::stack::take;
use crate::engine::alarm::cold;
use crate::function::{Code, MIN_FRAME_SIZE};
use crate::lower::Instruction;
use crate::lower::instruction::{CallCache, Entry};
use crate::value::{COUNTED, Raw, Tag};
use crate::{Array, Context, Engine, NativeFunction, Value};
use std::ptr;

/// The most values of a return that has a fast path.
pub(crate) const MAX_FAST_RESULTS: usize = 4;

/// What a return gives.
#[derive(PartialEq, Eq)]
pub(super) enum Returned {
    Nothing,
    Register,
    Constant,
}

/// The code of `callee`, if it is a script function or a plain closure that takes as many `arguments`.
#[inline(always)]
pub(crate) unsafe fn script_callee<'a>(engine: &Engine, callee: *const Raw, arguments: usize) -> Option<&'a Code> {
    if (*callee).tag == Tag::Function {
        let code = &*(*callee).pointer::<Code>();
        return (arguments as isize <= code.bare_parameters as isize).then_some(code);
    }
    let closure = peek(callee).as_object()?.as_closure()?;
    let is_plain = ptr::eq(closure.interface_pointer(), engine.interfaces.closure) && !closure.has_metamethods();
    Some(closure.function().code()).filter(|code| is_plain && arguments <= code.parameters as usize)
}

/// Ends a direct call in which releasing an argument destroys it.
#[cold]
#[inline(never)]
unsafe fn finish_direct_call(vm: &Context, callee: *mut Raw, result: Value) {
    vm.stack.collapse(vm.stack.index_of(callee), 0);
    vm.stack.push_unchecked(result.into_raw());
    deliver_results(vm, 1);
}

/// Empties the slots from `first` to `end`, which are at least one, as far as that destroys nothing.
#[inline(always)]
unsafe fn try_vacate_all(first: *mut Raw, end: *mut Raw) -> bool {
    let mut slot = first;
    while try_vacate(slot) {
        slot = slot.add(1);
        if slot == end {
            return true;
        }
    }
    false
}

/// Makes the call of a native function that the innermost frame is at, with the stack ending at its arguments. This is
/// the one fast path that runs foreign code, so it looks around afterwards as the outer loop would.
#[inline(never)]
unsafe fn call_in_frame(vm: &Context, flags: u32) -> Step {
    let (stack, caller) = (&vm.stack, vm.innermost());
    let (pc, frame) = (caller.pc.get(), &*caller.callee.get());
    let this = slot_at(caller.base.get(), (*pc).a).add(1);
    frame.begin_native(this, (*pc).b.into(), flags);
    stack.floor.set(this.add(1));
    vm.frame.set(frame);
    let function = std::mem::transmute::<*mut (), NativeFunction>((*this.sub(1)).pointer());
    let barriers = vm.barriers.get();
    let count = function(vm.as_pointer());
    if vm.barriers.get() != barriers || !ptr::eq(vm.engine().current(), vm) {
        vm.regain_control(frame, barriers);
        vm.last_result_count.set(count as u32);
        return Err(Leave::NativeReturned);
    }

    let (callee, top) = (slot_at(caller.base.get(), (*pc).a), stack.top.get());
    let has_result = count == 1 && top > stack.floor.get();
    let end = if has_result { top.sub(1) } else { top };
    let is_simple =
        (has_result || count == 0) && !caller.has(Frame::ABORTED | Frame::TRACED) && !vm.engine().is_stopping();
    if !is_simple || (end > callee.add(1) && !try_vacate_all(callee.add(1), end)) {
        vm.last_result_count.set(count as u32);
        return Err(Leave::NativeReturned);
    }
    vm.frame.set(caller);
    let result = if has_result { take(end) } else { Raw::NULL };
    if caller.has(Frame::PAUSED) {
        callee.write(result);
        stack.floor.set(callee);
        stack.top.set(callee.add(has_result.into()));
        return Err(if has_result { Leave::ExitWithResult } else { Leave::Exit });
    }
    let mut machine = Machine::load(vm, vm.engine());
    let flow = machine.land(callee, result);
    caller.pc.set(machine.pc);
    flow
}

/// Carries out the `Return` at `pc`, if its caller is a script that wants just that many values and nothing has to be
/// destroyed. If not, it may have released other registers, which the general path does not mind.
#[inline(never)]
unsafe fn try_return_several(vm: &Context, pc: *mut Instruction, base: *mut Raw) -> bool {
    let (frame, callee, count) = (vm.innermost(), base.sub(1), (*pc).extra as usize);
    let caller = &*frame.caller;
    if frame.flags.get() != 0 || usize::from((*caller.pc.get()).c) != count {
        return false;
    }
    let entries = pc.add(1).cast::<Entry>();
    let mut results = [Raw::NULL; MAX_FAST_RESULTS];
    let results = results.get_unchecked_mut(..count);
    for (index, result) in results.iter_mut().enumerate() {
        *result = read(entry_slot(entries.add(index), base)).acquire();
    }
    if !(try_vacate_all(base, base.add((*pc).a.max(1).into())) && try_vacate(callee)) {
        for (index, result) in results.iter().enumerate() {
            // One of the two counts goes, and the other stays in the slot.
            let _ = entry_slot(entries.add(index), base).replace(*result).release();
        }
        return false;
    }
    results.iter().enumerate().for_each(|(index, result)| callee.add(index).write(read(result)));
    caller.pc.set(caller.pc.get().add(Instruction::CALL_WORDS));
    vm.frame.set(caller);
    true
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) unsafe fn return_several(&mut self) -> Step {
        if !try_return_several(self.vm, self.pc, self.base) {
            return give_up();
        }
        *self = Self::load(self.vm, self.engine);
        Ok(())
    }

    #[inline(always)]
    pub(super) unsafe fn call<const HAS_THIS: bool>(&mut self) -> Step {
        let (callee, arguments) = (self.a(), usize::from(self.instruction().b));
        let base = callee.add(1);
        if !HAS_THIS {
            if (*base).is_counted() {
                cold();
                if !try_vacate(base) {
                    return give_up();
                }
            }
            (*base).tag = Tag::Null;
        }
        let Some(code) = script_callee(self.engine, callee, arguments) else {
            if (*callee).tag == Tag::Native {
                return self.call_native(callee, arguments, if HAS_THIS { Frame::HAS_THIS } else { 0 });
            }
            cold();
            return Err(Leave::Call);
        };
        let caller = self.vm.innermost();
        let next = caller.callee.get();
        if next.is_null()
            || base.wrapping_add(code.frame_size as usize) > self.vm.stack.end.get()
            || !self.engine.poll(|| true)
        {
            cold();
            return Err(Leave::Call);
        }
        caller.pc.set(self.pc);
        let frame = &*next;
        frame.begin_script(code, base, arguments, 0);
        self.vm.frame.set(frame);
        (self.base, self.pc) = (base, code.start());
        Ok(())
    }

    #[inline(always)]
    unsafe fn call_native(&mut self, callee: *mut Raw, arguments: usize, flags: u32) -> Step {
        let (cache, this, caller) = (&*self.site::<CallCache>(), callee.add(1), self.vm.innermost());
        if cache.native == 0 || caller.callee.get().is_null() || !self.engine.poll(|| true) {
            cold();
            return Err(Leave::Call);
        }
        let end = this.add(1 + arguments);
        caller.pc.set(self.pc);
        self.vm.stack.top.set(end);
        if let Some(direct) = cache.direct.filter(|_| cache.native == (*callee).bits)
            && let Some(result) = direct(self.vm, peek(this), std::slice::from_raw_parts(this.add(1).cast(), arguments))
        {
            if !try_vacate_all(this, end) {
                finish_direct_call(self.vm, callee, result);
                return Err(Leave::Reload);
            }
            return self.land(callee, result.into_raw());
        }
        let flow = call_in_frame(self.vm, flags);
        *self = Self::load(self.vm, self.engine);
        flow
    }

    /// `array.push(item)`, where the array has room.
    #[inline(always)]
    pub(super) unsafe fn call_append(&mut self) -> Step {
        let callee = self.a();
        if (*callee).tag != Tag::Native || (*callee).bits != (*self.site::<CallCache>()).native {
            return give_up();
        }
        let Some(slots) = self.array_in(callee.add(1)).map(Array::slots) else { return give_up() };
        if slots.is_full() {
            cold();
            return self.call::<true>();
        }
        if self.vm.innermost().callee.get().is_null() || !self.engine.poll(|| true) {
            cold();
            return Err(Leave::Call);
        }
        slots.push(take(callee.add(2)));
        self.land(callee, take(callee.add(1)))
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
        let (frame, source) = (self.vm.innermost(), self.b::<Register>());
        if frame.has(!Frame::ENTRY) {
            return give_up();
        }
        let mut result = Raw::NULL;
        if returned == Returned::Register {
            result = read(source);
            (*source).tag = Tag::Null;
        }
        // What is released before something has to be destroyed stays released, which the general path does not mind.
        let (callee, occupied) = (self.base.sub(1), usize::from(self.instruction().a));
        // Most small functions hold nothing counted but `this`, which one test of their first registers shows.
        let tags = (1..MIN_FRAME_SIZE).fold(0, |tags, index| tags | (*self.base.add(index)).tag as u64);
        let is_released = try_vacate(self.base)
            && ((occupied <= MIN_FRAME_SIZE && tags & COUNTED == 0)
                || try_vacate_all(self.base, self.base.add(occupied)))
            && (*callee).count().get() > 1;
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
        (self.base, self.pc) = (caller.base.get(), caller.pc.get());
        self.land(callee, result)
    }
}
