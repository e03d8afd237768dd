//! Calls: from native code into the engine, and the general way to begin and end any call.
//!
//! A call starts with the callee, `this` and the arguments on top of the stack, and ends with its results in their
//! place. The interpreter has short cuts for the common cases, and comes here for the rest.

use super::Context;
use super::frame::Frame;
use super::hook::HookEvent;
use super::stack::take;
use crate::engine::alarm::Alarm;
use crate::engine::native_stack;
use crate::function::Code;
use crate::limits::{MAX_CALL_REDIRECTS, MAX_NATIVE_DEPTH, MAX_NATIVE_DEPTH_UNMEASURED, NATIVE_STACK_RESERVE};
use crate::value::Raw;
use crate::{Closure, Failed, List, Metamethod, Object, Result, Value, View, interpreter};
use std::ffi::c_int;
use std::ptr;

/// Up to this depth re-entry cannot have used much stack, so it is not measured.
const UNCHECKED_DEPTH: u32 = 4;

/// How [`Context::call_stack`] should treat the items under the arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Called {
    /// The function is directly under them.
    Plainly,
    /// `this` is under them, and the function under that.
    AsMethod,
}

/// What came of beginning a call.
pub(crate) enum Begun {
    /// A script frame is ready to run.
    Script,
    /// The call is over, with this many results.
    Finished(usize),
}

/// A stay in the engine by native code. It keeps the context alive, and makes it the current one.
pub(crate) struct Entry<'a> {
    context: &'a Context,
    outer: *const Context,
}

impl Drop for Entry<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        let (context, engine) = (self.context, self.context.engine());
        context.barriers.set(context.barriers.get() - 1);
        engine.depth.set(engine.depth.get() - 1);
        context.settle();
        if !ptr::eq(self.outer, context) {
            engine.contexts.current.set(self.outer);
            engine.current().activate_globals();
        }
        // A host that lets go of a context inside a call of it gets no dangling pointer: the engine frees it later.
        context.count.set((context.count.get() - 1).max(1));
    }
}

impl Context {
    /// Passes if there is native stack left for one more level of recursion, and reports an error if not. Library code
    /// that recurses on a script's data calls this at each level.
    pub fn check_native_stack(&self) -> Result<()> {
        if self.has_native_stack() { Ok(()) } else { Err(self.too_deep()) }
    }

    fn has_native_stack(&self) -> bool {
        let depth = self.engine().depth.get();
        match native_stack::remaining() {
            Some(left) => left >= NATIVE_STACK_RESERVE && depth < MAX_NATIVE_DEPTH,
            None => depth < MAX_NATIVE_DEPTH_UNMEASURED,
        }
    }

    /// Runs `work` as one more level of native recursion, or reports an error if there is no room for that.
    #[inline]
    pub fn nested<T>(&self, work: impl FnOnce() -> T) -> Result<T> {
        let _entry = self.enter()?;
        Ok(work())
    }

    #[inline(always)]
    pub(crate) fn enter(&self) -> Result<Entry<'_>> {
        let engine = self.engine();
        let depth = engine.depth.get();
        if depth > UNCHECKED_DEPTH {
            self.check_native_stack()?;
        }
        if engine.is_stopping() {
            self.settle();
            if engine.heap.alarm.bits() & Alarm::STOPPING != 0 {
                return Err(Failed);
            }
        }
        engine.depth.set(depth + 1);
        self.barriers.set(self.barriers.get() + 1);
        self.count.set(self.count.get() + 1);
        self.activate_globals();
        Ok(Entry { context: self, outer: engine.contexts.current.replace(self) })
    }

    /// Calls `function`, and returns its first result or null. It fails only if the engine is stopping scripts, so a
    /// loop of calls ends by passing that on; after an error in the function the caller carries on, as in the original.
    #[inline]
    pub fn call(&self, function: &Value, this: Option<&Value>, arguments: &[Value]) -> Result<Value> {
        let count = self.push_and_invoke(function, this, arguments.len(), |index| arguments[index].clone())?;
        self.first_result(count)
    }

    /// [`Self::call`] without `this`, compiled into its caller for a loop that does little else.
    #[inline(always)]
    pub fn call_with<const COUNT: usize>(&self, function: &Value, mut arguments: [Value; COUNT]) -> Result<Value> {
        let count = self.push_and_invoke(function, None, COUNT, |index| std::mem::take(&mut arguments[index]))?;
        self.first_result(count)
    }

    #[inline(always)]
    fn first_result(&self, count: usize) -> Result<Value> {
        // SAFETY: the results are on top.
        unsafe {
            if count > 1 {
                self.stack.collapse(self.stack.height() - count + 1, 0);
            }
            Ok(if count == 0 { Value::NULL } else { self.stack.pop_unchecked() })
        }
    }

    /// Like [`Self::call`], but it returns all of the results.
    pub fn call_for_all(&self, function: &Value, this: Option<&Value>, arguments: &[Value]) -> Result<List<Value>> {
        let count = self.call_pushing(function, this, arguments)?;
        let (mut results, first) = (self.list(), self.stack.height() - count);
        let copied = results.extend((first..first + count).map(|index| self.stack.get(index)));
        // SAFETY: the results are on top.
        unsafe { self.stack.collapse(first, 0) };
        copied.map(|()| results)
    }

    /// Like [`Self::call`], but it leaves the results on the stack and returns how many there are.
    pub fn call_pushing(&self, function: &Value, this: Option<&Value>, arguments: &[Value]) -> Result<usize> {
        self.push_and_invoke(function, this, arguments.len(), |index| arguments[index].clone())
    }

    #[inline(always)]
    fn push_and_invoke(
        &self,
        function: &Value,
        this: Option<&Value>,
        count: usize,
        mut argument: impl FnMut(usize) -> Value,
    ) -> Result<usize> {
        self.reserve_stack(2 + count)?;
        let slot = self.stack.height();
        // SAFETY: there is room, and the call is laid out as `invoke` wants it.
        unsafe {
            let callee = self.stack.top.get();
            self.stack.top.set(callee.add(2 + count));
            callee.write(function.0.acquire());
            callee.add(1).write(this.map_or(Raw::NULL, |this| this.0.acquire()));
            (0..count).for_each(|index| callee.add(2 + index).write(argument(index).into_raw()));
            // The caller could not deal with a pause.
            self.barriers.set(self.barriers.get() + 1);
            let count = self.invoke(slot, this.is_some());
            self.barriers.set(self.barriers.get() - 1);
            if self.engine().is_stopping() {
                self.stack.collapse(slot, 0);
                return Err(Failed);
            }
            Ok(count)
        }
    }

    /// `sgs_XFCall`: calls with the top `arguments` items, which it replaces, together with the function, by the
    /// results. It returns how many there are, or None if the items are not there. If the context pauses, the results
    /// are what it yielded.
    #[inline]
    pub fn call_stack(&self, arguments: usize, called: Called) -> Option<usize> {
        let has_this = called == Called::AsMethod;
        let position = self.stack_len().checked_sub(arguments.checked_add(1 + usize::from(has_this))?)?;
        if !has_this && self.insert_stack_item(position + 1, Value::NULL).is_err() {
            self.truncate_stack(position);
            self.settle();
            return Some(0);
        }
        // SAFETY: the call is laid out as `invoke` wants it.
        Some(unsafe { self.invoke(self.stack.floor() + position, has_this) })
    }

    /// Like [`Self::call_stack`] for a plain call of a `function` that is not on the stack.
    #[inline]
    pub fn call_with_stack(&self, function: Value, arguments: usize) -> Option<usize> {
        let position = self.stack_len().checked_sub(arguments)?;
        if self.reserve_stack(2).is_err() {
            self.truncate_stack(position);
            self.settle();
            return Some(0);
        }
        // SAFETY: there is room to move the arguments up by two, which lays the call out as `invoke` wants it.
        unsafe {
            let (first, mut slot) = (self.stack.floor.get().add(position), self.stack.top.get());
            self.stack.top.set(slot.add(2));
            while slot > first {
                slot = slot.sub(1);
                slot.add(2).write(take(slot));
            }
            first.write(function.into_raw());
            first.add(1).write(Raw::NULL);
            Some(self.invoke(self.stack.index_of(first), false))
        }
    }

    /// `SGS_CNTL_NUMRETVALS`: how many results the last call from native code gave.
    pub fn last_result_count(&self) -> usize {
        self.last_result_count.get() as usize
    }

    /// Whether a native function that the running code called has failed, or returned results that it did not have,
    /// since this was last asked.
    pub fn take_refused_call(&self) -> bool {
        self.refused_depth.take() == self.innermost().depth + 1
    }

    /// Runs the call whose callee is at `slot`, and returns how many results are on top.
    #[inline(always)]
    unsafe fn invoke(&self, slot: usize, has_this: bool) -> usize {
        // SAFETY: the caller has laid the call out.
        unsafe { self.invoke_script(slot).unwrap_or_else(|| self.invoke_any(slot, has_this)) }
    }

    /// The short cut of [`Self::invoke`] for the usual callback: a script function on the context that is running, with
    /// no extra arguments, no hook and no alarm.
    #[inline(always)]
    unsafe fn invoke_script(&self, slot: usize) -> Option<usize> {
        let (engine, stack, depth) = (self.engine(), &self.stack, self.engine().depth.get());
        // SAFETY: the caller has laid the call out, and the frame is written only once it is known to fit.
        unsafe {
            let base = stack.slot(slot + 1);
            let arguments = stack.top.get().offset_from_unsigned(base) - 1;
            let code = interpreter::script_callee(engine, base.sub(1), arguments)?;
            let (frame, end) = (self.innermost().callee.get().as_ref()?, base.wrapping_add(code.frame_size as usize));
            let has_stack = depth <= UNCHECKED_DEPTH || self.has_native_stack();
            let is_current = ptr::eq(self, engine.contexts.current.get());
            if !(is_current && has_stack && end <= stack.end.get() && self.hook.get().is_none() && engine.poll(|| true))
            {
                return None;
            }
            frame.begin_script(code, base, arguments, Frame::ENTRY);
            frame.pc.set(code.start());
            frame.outer_floor.set(stack.floor() as u32);
            stack.top.set(end);
            self.frame.set(frame);

            engine.depth.set(depth + 1);
            self.barriers.set(self.barriers.get() + 1);
            let (count, aborted) = interpreter::run(self);
            self.barriers.set(self.barriers.get() - 1);
            engine.depth.set(depth);
            self.was_aborted.set(aborted);
            self.last_result_count.set(count as u32);
            self.settle();
            Some(count)
        }
    }

    #[inline(never)]
    unsafe fn invoke_any(&self, slot: usize, has_this: bool) -> usize {
        let floor = self.stack.floor();
        // SAFETY: the caller has laid the call out.
        let count = unsafe {
            if let Ok(_entry) = self.enter() {
                self.was_aborted.set(false);
                match self.begin_call(slot, has_this, Frame::ENTRY) {
                    Begun::Script => {
                        self.innermost().outer_floor.set(floor as u32);
                        let (count, aborted) = interpreter::run(self);
                        self.was_aborted.set(aborted);
                        count
                    }
                    Begun::Finished(count) => {
                        self.stack.set_floor(floor);
                        count
                    }
                }
            } else {
                self.stack.collapse(slot, 0);
                0
            }
        };
        self.last_result_count.set(count as u32);
        count
    }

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
            let call = || object.interface().call.map_or(-1, |call| call(self.as_pointer(), object.as_pointer()));
            self.run_native(slot, flags_with_this, "Object", call)
        }
    }

    /// Reports that the value at `slot` cannot be called. If a native function called it, the error comes from a frame
    /// of the callee's own, and so does not abort the script that called that function.
    #[cold]
    unsafe fn refuse_callee(&self, slot: usize, flags: u32, type_name: &str) -> Result<Begun> {
        let report = || self.error(("Variable of type '", type_name, "' cannot be called"));
        if self.speaks_v09() || !self.frames().next().is_some_and(Frame::is_native) {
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
        let count = function();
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
        self.frame.set(frame.caller);
        // SAFETY: the frame lies below the top.
        unsafe { self.stack.collapse(slot, count) };
        if is_entry {
            self.stack.set_floor(floor);
        }
        is_entry
    }

    /// Calls a closure with the items and `this` of the running native call, whatever its interface has become.
    pub(crate) fn forward_to_closure(&self, closure: &Closure) -> Result<usize> {
        let cells = closure.cells();
        // SAFETY: the closure has a live cell for each capture.
        let plain = unsafe { Closure::with_cells(self.engine(), closure.function(), |index| *cells.add(index))? };
        let mut arguments = self.list();
        arguments.extend((0..self.stack_len()).filter_map(|index| self.stack_item(index)))?;
        self.call_pushing(plain.as_value(), self.this().as_ref(), &arguments)
    }

    /// `sgs_Abort`: ends the script frames between the running native function, if there is one, and the next native
    /// frame. False if there are none.
    pub fn abort(&self) -> bool {
        let skipped = usize::from(self.innermost().is_native());
        let mut aborted = false;
        for frame in self.frames().skip(skipped).take_while(|frame| !frame.is_native()) {
            // A script that was paused before this one started has no part in it.
            if frame.has(Frame::PAUSED) && !ptr::eq(frame, self.innermost()) && aborted {
                break;
            }
            frame.set_flags(Frame::ABORTED, true);
            aborted = true;
            if self.is_called_through_object(frame) {
                break;
            }
        }
        // The original clears this again when a native function returns, which scripts can see in `was_aborted`.
        if self.has_frames() {
            self.was_aborted.set(aborted && skipped == 0);
        }
        aborted
    }

    /// If the last call from native code was aborted, aborts the script that called the running native function too, as
    /// if there were no native code between them.
    pub fn pass_on_abort(&self) -> Result<()> {
        if !self.was_aborted() {
            return Ok(());
        }
        // With no script to abort, it is for the native caller to see.
        self.was_aborted.set(!self.abort());
        Err(Failed)
    }

    /// Whether the last call from native code was aborted, or the context has been since.
    pub fn was_aborted(&self) -> bool {
        self.was_aborted.get()
    }

    /// Runs the `destruct` callback of `object`, as `sgs_ObjCallDtor` does.
    pub fn run_destructor(&self, object: &Object) {
        if let Some(destruct) = object.interface().destruct {
            // SAFETY: the callback is the object's own.
            if self.in_empty_frame(0, || unsafe { destruct(self.as_pointer(), object.as_pointer()) }) < 0 {
                self.error("failed to call the destructor");
            }
        }
    }
}
