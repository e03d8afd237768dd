//! Calls that native code makes: hosts, libraries and the engine's own operations.

use super::Context;
use super::call::Begun;
use super::entry::{PAUSABLE, UNPAUSABLE};
use super::frame::Frame;
use super::stack::take;
use crate::value::Raw;
use crate::{Closure, Failed, List, Object, Result, Value, interpreter};
use std::ptr;

/// How [`Context::call_stack`] should treat the items under the arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Called {
    /// The function is directly under them.
    Plainly,
    /// `this` is under them, and the function under that.
    AsMethod,
}

impl Context {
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
            let count = self.invoke(slot, this.is_some(), UNPAUSABLE);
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
        Some(unsafe { self.invoke(self.stack.floor() + position, has_this, PAUSABLE) })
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
            Some(self.invoke(self.stack.index_of(first), false, PAUSABLE))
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
    unsafe fn invoke(&self, slot: usize, has_this: bool, weight: u32) -> usize {
        // SAFETY: the caller has laid the call out.
        unsafe { self.invoke_script(slot, weight).unwrap_or_else(|| self.invoke_any(slot, has_this, weight)) }
    }

    /// The short cut of [`Self::invoke`] for the usual callback: a script function on the context that is running, with
    /// no extra arguments, no hook and no alarm.
    #[inline(always)]
    unsafe fn invoke_script(&self, slot: usize, weight: u32) -> Option<usize> {
        let (engine, stack) = (self.engine(), &self.stack);
        if engine.must_measure_stack() && !self.has_native_stack() {
            return None;
        }
        // SAFETY: the caller has laid the call out, and the frame is written only once it is known to fit.
        unsafe {
            let base = stack.slot(slot + 1);
            let arguments = stack.top.get().offset_from_unsigned(base) - 1;
            let code = interpreter::script_callee(engine, base.sub(1), arguments)?;
            let (frame, end) = (self.innermost().callee.get().as_ref()?, base.wrapping_add(code.frame_size as usize));
            if !ptr::eq(self, engine.contexts.current.get())
                || (weight == PAUSABLE && self.innermost().has(Frame::IN_CALLBACK))
                || end > stack.end.get()
                || self.hook.get().is_some()
                || !engine.poll(|| true)
            {
                return None;
            }
            frame.begin_script(code, base, arguments, Frame::ENTRY);
            frame.pc.set(code.start());
            frame.outer_floor.set(stack.floor() as u32);
            stack.top.set(end);
            self.frame.set(frame);

            let outer = self.open_call(weight);
            let (count, aborted) = interpreter::run(self);
            self.was_aborted.set(aborted);
            self.last_result_count.set(count as u32);
            self.close_entry(outer, weight);
            Some(count)
        }
    }

    #[inline(always)]
    unsafe fn invoke_any(&self, slot: usize, has_this: bool, weight: u32) -> usize {
        // SAFETY: the caller has laid the call out.
        let call = || unsafe { self.enter_and_call(slot, has_this, weight) };
        // The callback that seems to be making this call may be one that the host has left.
        let is_alone = weight == PAUSABLE && self.innermost().has(Frame::IN_CALLBACK) && !self.is_running();
        if is_alone { self.stand_alone(call) } else { call() }
    }

    #[inline(never)]
    unsafe fn enter_and_call(&self, slot: usize, has_this: bool, weight: u32) -> usize {
        let floor = self.stack.floor();
        // SAFETY: the caller has laid the call out.
        let count = self.enter(weight, || unsafe {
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
        });
        let count = count.unwrap_or_else(|Failed| {
            // SAFETY: the call is still as it was laid out.
            unsafe { self.stack.collapse(slot, 0) };
            0
        });
        self.last_result_count.set(count as u32);
        count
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

    /// Runs the `destruct` callback of `object`, as `sgs_ObjCallDtor` does.
    ///
    /// # Safety
    /// The object is being destroyed, or its destructor may run more than once.
    pub unsafe fn run_destructor(&self, object: &Object) {
        if let Some(destruct) = object.interface().destruct {
            // SAFETY: the callback is the object's own.
            if self.in_empty_frame(0, || unsafe { destruct(self.as_pointer(), object.as_pointer()) }) < 0 {
                self.error("failed to call the destructor");
            }
        }
    }
}
