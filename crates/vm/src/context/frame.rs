//! Call frames. Each context keeps a chain of them for the calls to come, so a call as a rule allocates nothing. A frame
//! never moves, so a host's `sgs_StackFrame*` is valid until its call returns.
//!
//! On the stack a frame is the callee, `this`, and then the arguments and other registers. A script function that is
//! given more arguments than it has parameters leaves the extra ones where they are, and starts its frame above them.

use super::Context;
use crate::function::Code;
use crate::lower::Instruction;
use crate::value::{Raw, Tag};
use crate::{Function, Result, Value};
use std::cell::Cell;
use std::ffi::{CStr, c_char};
use std::ops::{Deref, Range};
use std::ptr::{self, NonNull};

/// One call that is under way: `sgs_StackFrame`.
#[repr(C)]
pub struct Frame {
    /// The instruction that a script frame is at. The interpreter writes it only before other code can look.
    pub(crate) pc: Cell<*mut Instruction>,
    /// Register 0, which holds `this`. The callee is below it.
    pub(crate) base: Cell<*mut Raw>,
    /// Null in a native frame.
    pub(crate) code: Cell<*const Code>,
    pub(crate) arguments: Cell<u32>,
    pub(crate) flags: Cell<u32>,
    pub(crate) caller: *const Frame,
    /// The frame for the next call, or null if it is not made yet or would be past the depth limit.
    pub(crate) callee: Cell<*const Frame>,
    /// What a native function calls itself, or null.
    pub(crate) name: Cell<*const c_char>,
    /// The next frame in the chain, whatever the limit.
    next: Cell<Option<NonNull<Frame>>>,
    /// For an `ENTRY` script frame, the floor of the native code that it returns to.
    pub(crate) outer_floor: Cell<u32>,
    /// With `SETS_SUPPRESSION`, the level that the host set.
    pub(crate) suppression: Cell<i32>,
    /// 0 for the frame that stands for "no call".
    pub(crate) depth: u32,
}

impl Frame {
    /// Native code made the call, so the interpreter returns when it ends.
    pub(crate) const ENTRY: u32 = 1;
    /// Extra arguments lie below the callee.
    pub(crate) const EXTRA_ARGUMENTS: u32 = 2;
    /// It must end without running another instruction.
    pub(crate) const ABORTED: u32 = 4;
    /// It waits in a call for the context to be resumed.
    pub(crate) const PAUSED: u32 = 8;
    /// A hook wants to see each instruction.
    pub(crate) const TRACED: u32 = 16;
    pub(crate) const HAS_THIS: u32 = 32;
    pub(crate) const SHOWS_THIS: u32 = 64;
    pub(crate) const SETS_SUPPRESSION: u32 = 128;
    /// A callback runs on top of it, and cannot reach its `this`.
    pub(crate) const IN_CALLBACK: u32 = 256;
    /// The stack is large, and much of it will be spare once this frame ends.
    pub(crate) const SHRINKS: u32 = 512;

    pub(super) fn after(caller: Option<&Self>) -> Self {
        Self {
            pc: Cell::new(ptr::null_mut()),
            base: Cell::new(ptr::null_mut()),
            code: Cell::new(ptr::null()),
            arguments: Cell::new(0),
            flags: Cell::new(0),
            caller: caller.map_or(ptr::null(), ptr::from_ref),
            callee: Cell::new(ptr::null()),
            name: Cell::new(ptr::null()),
            next: Cell::new(None),
            outer_floor: Cell::new(0),
            suppression: Cell::new(0),
            depth: caller.map_or(0, |caller| caller.depth + 1),
        }
    }

    #[inline(always)]
    pub(crate) fn has(&self, flags: u32) -> bool {
        self.flags.get() & flags != 0
    }

    #[inline(always)]
    pub(crate) fn set_flags(&self, flags: u32, on: bool) {
        self.flags.set(if on { self.flags.get() | flags } else { self.flags.get() & !flags });
    }

    /// Readies it for `code`, and sets the variables after the `arguments` to null. The stack has room for them.
    #[inline(always)]
    pub(crate) unsafe fn begin_script(&self, code: &Code, base: *mut Raw, arguments: usize, flags: u32) {
        let mut unset = 1 + arguments;
        while unset < code.variables as usize {
            // SAFETY: the slot is in the frame, and holds nothing counted. Volatile, or the loop gets vectorised.
            unsafe { (&raw mut (*base.add(unset)).tag).write_volatile(Tag::Null) };
            unset += 1;
        }
        self.base.set(base);
        self.code.set(code);
        self.arguments.set(arguments as u32);
        self.flags.set(flags);
    }

    /// Readies it for a native function, whose `this` is at `base`.
    #[inline(always)]
    pub(crate) fn begin_native(&self, base: *mut Raw, arguments: u32, flags: u32) {
        self.base.set(base);
        self.code.set(ptr::null());
        self.name.set(ptr::null());
        self.arguments.set(arguments);
        self.flags.set(flags);
    }

    /// Whether it is a call of a native function.
    #[inline(always)]
    pub fn is_native(&self) -> bool {
        self.code.get().is_null()
    }

    /// How many frames there are up to and including this one.
    pub fn depth(&self) -> usize {
        self.depth as usize
    }

    /// The number of arguments that it was called with.
    pub fn argument_count(&self) -> usize {
        self.arguments.get() as usize
    }

    /// The slots from its base on that a live frame may write to without asking for room.
    pub(super) fn size(&self) -> usize {
        // SAFETY: the callee's slot keeps the code of a live frame alive.
        unsafe { self.code.get().as_ref() }.map_or(0, |code| code.frame_size as usize)
    }

    /// The slot that the caller put the callee in, where the results go.
    #[inline(always)]
    pub(crate) fn result_slot(&self) -> *mut Raw {
        let below = if self.has(Self::EXTRA_ARGUMENTS) { 3 + self.arguments.get() as usize } else { 1 };
        self.base.get().wrapping_sub(below)
    }

    /// The frame that called it.
    #[inline]
    pub fn caller(&self) -> Option<&Self> {
        // SAFETY: a chain is freed from its far end, so a frame's caller outlives it.
        unsafe { self.caller.as_ref() }.filter(|caller| caller.depth > 0)
    }
}

/// A frame that has been lent out. No context of its engine frees a frame while one of these exists, so it stays
/// readable even if its call returns.
pub struct FrameRef<'a> {
    frame: &'a Frame,
    loans: &'a Cell<usize>,
}

impl Clone for FrameRef<'_> {
    #[inline]
    fn clone(&self) -> Self {
        self.loans.update(|loans| loans + 1);
        Self { ..*self }
    }
}

impl Drop for FrameRef<'_> {
    #[inline]
    fn drop(&mut self) {
        self.loans.update(|loans| loans - 1);
    }
}

impl Deref for FrameRef<'_> {
    type Target = Frame;

    #[inline]
    fn deref(&self) -> &Frame {
        self.frame
    }
}

/// What a frame was doing when it was asked.
#[derive(Clone)]
pub struct FrameInfo {
    /// The script function, or None in a native frame.
    pub function: Option<Function>,
    /// The line that a script frame is at, or 0.
    pub line: u32,
    /// The number of arguments that it was called with.
    pub arguments: usize,
    /// The name of the instruction that a script frame is at, for profilers.
    pub instruction: &'static str,
    native_name: *const c_char,
    /// The object whose interface holds that name, if one does.
    _callee: Option<Value>,
}

impl FrameInfo {
    /// Its name in a backtrace. The text lives as long as the function does.
    pub fn name(&self) -> &CStr {
        match &self.function {
            Some(function) if function.name().is_empty() => c"<anonymous function>",
            Some(function) => function.name().as_c_str(),
            None if self.native_name.is_null() => c"[C function]",
            // SAFETY: see `Context::set_function_name_pointer`.
            None => unsafe { CStr::from_ptr(self.native_name) },
        }
    }

    /// Its file in a backtrace. The text lives as long as the function does.
    pub fn file(&self) -> &CStr {
        self.function.as_ref().map_or(c"[C code]", |function| function.file().as_c_str())
    }
}

impl Context {
    #[inline(always)]
    pub(crate) fn innermost(&self) -> &Frame {
        // SAFETY: a frame is freed only after it has been cut from the chain, beyond the innermost.
        unsafe { &*self.frame.get() }
    }

    /// The calls that are under way, innermost first.
    #[inline]
    pub fn frames(&self) -> impl Iterator<Item = FrameRef<'_>> {
        self.lend(self.live_frames())
    }

    /// [`Self::frames`] for code that runs no foreign code while it has one.
    pub(crate) fn live_frames(&self) -> impl Iterator<Item = &Frame> {
        std::iter::successors(Some(self.innermost()).filter(|frame| frame.depth > 0), |frame| frame.caller())
    }

    /// The calls that are under way, outermost first.
    pub fn frames_from_outermost(&self) -> impl Iterator<Item = FrameRef<'_>> {
        self.lend(self.chain().skip(1).take_while(|frame| frame.depth <= self.innermost().depth))
    }

    #[inline]
    fn lend<'a>(&'a self, frames: impl Iterator<Item = &'a Frame>) -> impl Iterator<Item = FrameRef<'a>> {
        let loans = &self.engine().contexts.lent_frames;
        loans.update(|loans| loans + 1);
        // The iterator points to its next frame, so it holds a loan too.
        let own = FrameRef { frame: &self.bottom_frame, loans };
        frames.map(move |frame| {
            let mut lent = own.clone();
            lent.frame = frame;
            lent
        })
    }

    fn chain(&self) -> impl Iterator<Item = &Frame> {
        // SAFETY: a frame is freed only after it has been cut from the chain, beyond the innermost.
        std::iter::successors(Some(&self.bottom_frame), |frame| Some(unsafe { frame.next.get()?.as_ref() }))
    }

    /// The frame for a new call, which is not yet the innermost. It reports an error at the depth limit.
    #[inline(always)]
    pub(crate) fn next_frame(&self) -> Result<&Frame> {
        // SAFETY: a frame is freed only after it has been cut from the chain, beyond the innermost.
        unsafe { self.innermost().callee.get().as_ref() }.map_or_else(|| self.extend_chain(), Ok)
    }

    #[cold]
    pub(super) fn extend_chain(&self) -> Result<&Frame> {
        let (engine, last) = (self.engine(), self.innermost());
        if last.depth >= engine.call_depth_limit.get() {
            return Err(self.too_deep());
        }
        let next = match last.next.get() {
            Some(next) => next,
            None => engine.heap.boxed(Frame::after(Some(last)))?,
        };
        last.next.set(Some(next));
        last.callee.set(next.as_ptr());
        // SAFETY: a frame is freed only after it has been cut from the chain, beyond the innermost.
        Ok(unsafe { next.as_ref() })
    }

    /// Cuts the short cuts, so that the next call at each depth checks the limit.
    pub(crate) fn apply_call_depth_limit(&self) {
        self.chain().for_each(|frame| frame.callee.set(ptr::null()));
    }

    /// Frees the unused frames past `depth`.
    pub(super) fn free_frames_beyond(&self, depth: u32) {
        // A call that the host was thought to have left may yet return, with a frame of any depth in hand.
        if !self.engine().heap.has_strays()
            && self.engine().contexts.lent_frames.get() == 0
            && let Some(last) = self.chain().nth(depth.max(self.innermost().depth) as usize)
        {
            // SAFETY: those calls have ended.
            unsafe { self.free_frames_after(last) };
        }
    }

    pub(super) unsafe fn free_frames(&self) {
        // SAFETY: the context is going.
        unsafe { self.free_frames_after(&self.bottom_frame) }
    }

    /// Frees the rest of the chain, to which nothing may refer.
    unsafe fn free_frames_after(&self, last: &Frame) {
        last.callee.set(ptr::null());
        let mut next = last.next.take();
        while let Some(frame) = next {
            // SAFETY: the context owns the chain.
            unsafe {
                next = frame.as_ref().next.get();
                self.engine().heap.unbox(frame);
            }
        }
    }

    /// The function of a script frame of this context, if that call is still under way.
    fn function_of(&self, frame: &Frame) -> Option<Function> {
        let is_live = frame.depth <= self.innermost().depth && !frame.is_native();
        let callee = self.callee_of(frame).filter(|_| is_live)?;
        let function = callee.as_object().and_then(|object| object.as_closure()).map(|closure| closure.function());
        function.or(callee.as_function()).filter(|function| ptr::eq(function.code(), frame.code.get())).cloned()
    }

    /// The function or closure that a script frame of this context is running.
    pub fn callee_of(&self, frame: &Frame) -> Option<Value> {
        Some(self.stack.get(self.base_index(frame)?.checked_sub(1)?))
    }

    fn base_index(&self, frame: &Frame) -> Option<usize> {
        let base = frame.base.get();
        (self.stack.start.get()..=self.stack.top.get()).contains(&base).then(|| self.stack.index_of(base))
    }

    /// Describes a frame of this context.
    pub fn describe(&self, frame: &Frame) -> FrameInfo {
        let function = self.function_of(frame);
        let at = function.as_ref().and_then(|function| function.code().locate(frame.pc.get()));
        FrameInfo {
            line: at.map_or(0, |(origin, _)| origin.line),
            instruction: at.map_or("", |(_, instruction)| instruction.kind.name()),
            arguments: frame.arguments.get() as usize,
            native_name: if frame.is_native() { self.native_name(frame) } else { ptr::null() },
            _callee: frame.is_native().then(|| self.callee_of(frame)).flatten(),
            function,
        }
    }

    /// A call of an object goes by the name of its interface, and a native function by the name that it gave itself.
    fn native_name(&self, frame: &Frame) -> *const c_char {
        match self.callee_of(frame).as_ref().and_then(Value::as_object).map(|object| object.interface().name) {
            Some(name) if name.is_null() || self.speaks_v09() => c"<object>".as_ptr(),
            name => name.unwrap_or(frame.name.get()),
        }
    }

    /// The name that a native frame has given itself, or null.
    pub fn given_name(&self, frame: &Frame) -> *const c_char {
        if frame.is_native() { frame.name.get() } else { ptr::null() }
    }

    /// Whether a frame is at an instruction under `@`.
    pub(super) fn is_quiet(&self, frame: &Frame) -> bool {
        // SAFETY: the caller passes a frame that is under way, and so at one of its instructions.
        !frame.is_native() && unsafe { (*frame.pc.get()).is_quiet() }
    }

    /// Argument `index` of a script frame of this context. For a declared parameter it is the present value.
    pub fn frame_argument(&self, frame: &Frame, index: usize) -> Option<Value> {
        let (function, count) = (self.function_of(frame)?, frame.arguments.get() as usize);
        let base = self.base_index(frame)?;
        let slot =
            if index < function.parameters() { base + 1 + index } else { (base + index).checked_sub(1 + count)? };
        (index < count).then(|| self.stack.get(slot))
    }

    /// A register of a script frame of this context, numbered as in [`Function::program`]. Only variables can be read.
    pub fn frame_variable(&self, frame: &Frame, register: usize) -> Option<Value> {
        let variables = self.function_of(frame)?.code().variables as usize;
        (register < variables).then_some(self.stack.get(self.base_index(frame)? + register))
    }

    /// The slots that a debugger may see: a script frame's variables, or the arguments of an innermost native frame.
    fn item_slots(&self, frame: &Frame) -> Option<Range<usize>> {
        let base = self.base_index(frame)?;
        if frame.is_native() {
            let end = (base + 1 + frame.argument_count()).min(self.stack.height());
            return ptr::eq(frame, self.innermost()).then_some(base + 1..end);
        }
        let function = self.function_of(frame)?;
        Some(base + usize::from(!function.uses_this())..base + function.code().variables as usize)
    }

    /// For debuggers: `this` if a script frame uses it, and then its variables; or the arguments of a native frame that
    /// is innermost.
    pub fn frame_items(&self, frame: &Frame) -> impl ExactSizeIterator<Item = Value> {
        self.item_slots(frame).unwrap_or(0..0).map(|slot| self.stack.get(slot))
    }

    /// Replaces one of [`Self::frame_items`], and returns the old value.
    ///
    /// # Safety
    /// The frame's code may have borrowed the old value, so the caller keeps it until that call has ended.
    pub unsafe fn replace_frame_item(&self, frame: &Frame, index: usize, value: Value) -> Option<Value> {
        let slot = self.item_slots(frame)?.nth(index).filter(|&slot| slot < self.stack.height())?;
        // SAFETY: slots below the top own their values.
        Some(Value(unsafe { self.stack.slot(slot).replace(value.into_raw()) }))
    }

    /// A captured variable of a script frame of this context, numbered as in [`Function::program`].
    pub fn frame_cell(&self, frame: &Frame, cell: usize) -> Option<Value> {
        let function = self.function_of(frame)?;
        let Some(own) = cell.checked_sub(function.captures()) else {
            return Some(self.callee_of(frame)?.as_object()?.as_closure()?.captured().nth(cell)?.0.get());
        };
        let slot = self.stack.get((self.base_index(frame)? + function.code().variables as usize).checked_add(own)?);
        Some(slot.as_cell()?.value.get())
    }

    /// Names the running native function, for backtraces and as the prefix of its messages.
    #[inline(always)]
    pub fn set_function_name(&self, name: Option<&'static CStr>) {
        // SAFETY: the name lives for ever.
        unsafe { self.set_function_name_pointer(name.map_or(ptr::null(), CStr::as_ptr)) }
    }

    /// `sgs_FuncName`
    ///
    /// # Safety
    /// `name` is null, or a C string that outlives the call and whatever describes it.
    #[inline(always)]
    pub unsafe fn set_function_name_pointer(&self, name: *const c_char) {
        self.innermost().name.set(name);
    }

    /// The name that the running native function or callback has given itself.
    pub fn function_name(&self) -> Option<&CStr> {
        let is_foreign = |frame: &&Frame| frame.is_native() || frame.has(Frame::IN_CALLBACK);
        let frame = self.live_frames().next().filter(is_foreign).filter(|frame| !frame.name.get().is_null())?;
        // SAFETY: see `set_function_name_pointer`.
        Some(unsafe { CStr::from_ptr(frame.name.get()) })
    }
}
