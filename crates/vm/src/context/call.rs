//! The general way to begin and end any call. The interpreter has short cuts for the common cases.
//!
//! A call starts with the callee, `this` and the arguments on top of the stack, and ends with its results in their place.

use super::Context;
use super::frame::Frame;
use super::hook::HookEvent;
use super::spare_room::LARGE_STACK;
use super::stack::take;
use crate::function::Code;
use crate::limits::MAX_CALL_REDIRECTS;
use crate::value::Raw;
use crate::{Metamethod, Object, Result, Value, View};
use std::ffi::c_int;

/// What came of beginning a call.
pub(crate) enum Begun {
    /// A script frame is ready to run.
    Script,
    /// The call is over, with this many results.
    Finished(usize),
}

impl Context {
    /// Begins the call whose callee is at `slot`, with `this` and the arguments from there to the top.
    #[inline(always)]
    pub(crate) unsafe fn begin_call(&self, slot: usize, has_this: bool, flags: u32) -> Begun {
        // SAFETY: the caller has laid the call out.
        unsafe {
            self.try_begin_call(slot, has_this, flags).unwrap_or_else(|_| {
                self.stack.collapse(slot, 0);
                Begun::Finished(0)
            })
        }
    }

    #[inline(always)]
    unsafe fn try_begin_call(&self, slot: usize, mut has_this: bool, flags: u32) -> Result<Begun> {
        self.engine().step()?;
        for _ in 0..=MAX_CALL_REDIRECTS {
            // SAFETY: the slot keeps the callee alive, and it is not used once a redirect has replaced it.
            unsafe {
                let callee = std::mem::ManuallyDrop::new(Value(self.stack.slot(slot).read()));
                let flags_with_this = flags | if has_this { Frame::HAS_THIS } else { 0 };
                return match callee.view() {
                    View::Function(function) if function.captures() == 0 => {
                        self.push_script_frame(slot, function.code(), flags)
                    }
                    View::Native(function) => {
                        self.run_native(slot, flags_with_this, "Function", || function(self.as_pointer()))
                    }
                    View::Object(object) if object.has_metamethods() && self.redirect_call(slot)? => {
                        has_this = true;
                        continue;
                    }
                    View::Object(object) => self.call_object(slot, object, flags, flags_with_this),
                    _ => self.refuse_callee(slot, flags_with_this, callee.type_of().name()),
                };
            }
        }
        Err(self.too_deep())
    }

    #[inline(never)]
    unsafe fn call_object(&self, slot: usize, object: &Object, flags: u32, flags_with_this: u32) -> Result<Begun> {
        // SAFETY: the caller has laid the call out, and the callback is the object's own.
        unsafe {
            if let Some(closure) = object.as_closure().filter(|closure| closure.is_builtin()) {
                return self.push_script_frame(slot, closure.function().code(), flags);
            }
            // What SGScript tries to call here is the `__call` that it did not find.
            if object.has_metamethods() && object.interface().call.is_none() {
                return self.refuse_callee(slot, flags_with_this, "null");
            }
            let call = || object.interface().call.map_or(-1, |call| call(self.as_pointer(), object.as_pointer()));
            self.run_native(slot, flags_with_this, "Object", call)
        }
    }

    /// Reports that the value at `slot` cannot be called. If a native function called it, the error comes from a frame
    /// of the callee's own, and so does not abort the script that called that function.
    #[cold]
    unsafe fn refuse_callee(&self, slot: usize, flags: u32, type_name: &str) -> Result<Begun> {
        let report = || self.error(("Variable of type '", type_name, "' cannot be called"));
        if self.speaks_v09() || !self.live_frames().next().is_some_and(Frame::is_native) {
            return Err(report());
        }
        let name = self.innermost().name.get();
        // SAFETY: the caller has laid the call out, and the name is that of a frame further out.
        unsafe {
            self.run_native(slot, flags, "Function", || {
                self.set_function_name_pointer(name);
                report();
                0
            })
        }
    }

    /// Turns a call of the object at `slot` into a call of its `__call`, if it has one. The object becomes `this`, and
    /// the old `this` the first argument.
    #[inline(never)]
    unsafe fn redirect_call(&self, slot: usize) -> Result<bool> {
        // Unlike the other metamethods, this one may be a member of the object itself.
        let (callee, name) = (self.stack.get(slot), self.engine().name(Metamethod::Call));
        let method = callee.as_object().and_then(|object| self.member_without_metamethods(object, name));
        let Some(method) = method else { return Ok(false) };
        self.stack.set_floor(slot);
        self.insert_stack_item(0, method)?;
        Ok(true)
    }

    #[inline(always)]
    unsafe fn push_script_frame(&self, mut slot: usize, code: &Code, mut flags: u32) -> Result<Begun> {
        code.ensure_lowered(self)?;
        let (stack, frame) = (&self.stack, self.next_frame()?);
        let (arguments, parameters) = (stack.height() - slot - 2, code.parameters as usize);
        self.reserve_stack(1 + code.frame_size as usize)?;
        // SAFETY: there is room for a whole frame above the top.
        unsafe {
            if arguments > parameters {
                let start = stack.height();
                (slot..slot + 2 + parameters).for_each(|index| stack.push_unchecked(take(stack.slot(index))));
                slot = start;
                flags |= Frame::EXTRA_ARGUMENTS;
            }
            frame.begin_script(code, stack.slot(slot + 1), arguments, flags);
            stack.top.set(frame.base.get().add(code.frame_size as usize));
            // The extra arguments are not where the variables are.
            (1 + parameters..code.variables as usize).for_each(|index| frame.base.get().add(index).write(Raw::NULL));
        }
        frame.pc.set(code.start());
        self.frame.set(frame);
        if self.hook.get().is_some() {
            frame.set_flags(Frame::TRACED, true);
            self.notify(HookEvent::Enter);
        }
        Ok(Begun::Script)
    }

    /// Runs `function` in a frame of its own, and puts its results at `slot`. It leaves the floor wherever it is.
    #[inline(always)]
    pub(crate) unsafe fn run_native(
        &self,
        slot: usize,
        flags: u32,
        kind: &'static str,
        function: impl FnOnce() -> c_int,
    ) -> Result<Begun> {
        let (stack, frame) = (&self.stack, self.next_frame()?);
        let base = stack.slot(slot + 1);
        stack.floor.set(base.wrapping_add(1));
        frame.begin_native(base, self.stack_len() as u32, flags);
        self.frame.set(frame);
        self.notify(HookEvent::Enter);
        let (barriers, anchor) = (self.barriers.get(), self.anchor.get());
        let count = function();
        self.regain_control(frame, barriers);
        self.anchor.set(anchor);
        // SAFETY: the frame is the one just made.
        Ok(Begun::Finished(unsafe { self.end_native_frame(slot, kind, count) }))
    }

    /// Ends the innermost frame, whose function has returned `count`, and moves its results to `slot`.
    #[inline(never)]
    pub(crate) unsafe fn end_native_frame(&self, slot: usize, kind: &str, count: c_int) -> usize {
        let count = if count as usize > self.stack_len() { self.refuse_results(kind, count) } else { count as usize };
        self.notify(HookEvent::Exit);
        self.frame.set(self.innermost().caller);
        // SAFETY: the function could not pop below `this`, and the results are on top.
        unsafe { self.stack.collapse(slot, count) };
        count
    }

    #[cold]
    fn refuse_results(&self, kind: &str, count: c_int) -> usize {
        self.refused_depth.set(self.innermost().depth);
        if count < 0 {
            self.error(("The ", kind.to_ascii_lowercase(), " could not be called"));
        } else {
            self.error((kind, " returned more variables than there was on the stack"));
        }
        0
    }

    /// Ends the innermost frame, a script frame, whose `count` results are on top. True if native code had called it.
    #[inline]
    pub(crate) unsafe fn end_script_frame(&self, count: usize) -> bool {
        self.notify(HookEvent::Exit);
        let frame = self.innermost();
        let (slot, is_entry) = (self.stack.index_of(frame.result_slot()), frame.has(Frame::ENTRY));
        let floor = frame.outer_floor.get() as usize;
        let flags = frame.flags.get();
        self.frame.set(frame.caller);
        // SAFETY: the frame lies below the top.
        unsafe { self.stack.collapse(slot, count) };
        if flags & Frame::SHRINKS != 0 {
            self.shrink_if_large();
            self.plan_to_shrink();
        } else if flags & Frame::EXTRA_ARGUMENTS != 0 && self.stack.capacity() >= LARGE_STACK {
            self.shrink_if_large();
        }
        if is_entry {
            self.stack.set_floor(floor);
        }
        is_entry
    }
}
