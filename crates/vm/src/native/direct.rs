//! Running the short cut of a library function.
//!
//! The interpreter calls a short cut in the middle of a fast path. It lends it slots of the stack, and afterwards goes
//! on with the pointers that it had before. But a short cut is safe code, which can push, pop and call like any other.
//! So each one is compiled into a wrapper. The floor hides the registers from it, a stack that it outgrows is kept, and
//! its result counts only if the interpreter's pointers are still good. Where a short cut only computes, the compiler
//! removes most of that.

use super::drop_panic;
use crate::context::frame::Frame;
use crate::value::Raw;
use crate::{Context, Engine, Heap, Result, Value};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::{self, NonNull};

/// A short cut inside its wrapper. After a result the stack is where it was, and after None it may have moved.
///
/// # Safety
/// The caller does not rely on the floor afterwards. It has no meaning while a script's frame is innermost.
pub(crate) type Direct = unsafe fn(vm: &Context, this: &Value, arguments: &[Value]) -> Option<Value>;

/// What overwrites the first slot of an outgrown stack. That slot holds the outermost callee or an item under it, so it
/// is never lent.
struct Outgrown {
    older: Option<NonNull<Outgrown>>,
    size: usize,
}

const _: () = assert!(size_of::<Outgrown>() <= size_of::<Raw>());

/// The blocks that a context's stack has left during a short cut. A stack doubles, so together they are smaller than
/// the present one.
#[derive(Default)]
pub(crate) struct OutgrownStacks(Cell<Option<NonNull<Outgrown>>>);

impl OutgrownStacks {
    /// [`Heap::resize`] for a stack that grows. If some of it may be lent, the old block stays until [`Self::free`].
    pub(crate) unsafe fn grow(
        &self,
        engine: &Engine,
        block: NonNull<u8>,
        old: usize,
        new: usize,
    ) -> Result<NonNull<u8>> {
        let heap = &engine.heap;
        // SAFETY: the caller's stack has `old` bytes, at least one slot, and it uses only the result afterwards.
        unsafe {
            if engine.contexts.open_short_cuts.get() == 0 {
                return heap.resize(block, old, new);
            }
            let moved = heap.allocate(new)?;
            moved.copy_from_nonoverlapping(block, old);
            block.cast().write(Outgrown { older: self.0.replace(Some(block.cast())), size: old });
            Ok(moved)
        }
    }

    /// Frees the outgrown stacks of a context on which no call goes on.
    pub(crate) unsafe fn free(&self, heap: &Heap) {
        while let Some(block) = self.0.get() {
            // SAFETY: `grow` wrote the block's start, and no short cut is left to read the rest.
            unsafe {
                let Outgrown { older, size } = block.read();
                self.0.set(older);
                heap.free(block.cast(), size);
            }
        }
    }
}

/// The wrapper of `short_cut`, which finds the function by its type alone.
pub(super) const fn wrap<F>(_short_cut: F) -> Direct
where
    F: Fn(&Context, &Value, &[Value]) -> Option<Value> + Copy + Sync + 'static,
{
    const { assert!(size_of::<F>() == 0, "a short cut is a function, or a closure that captures nothing") };
    run::<F>
}

unsafe fn run<F>(vm: &Context, this: &Value, arguments: &[Value]) -> Option<Value>
where
    F: Fn(&Context, &Value, &[Value]) -> Option<Value> + Copy,
{
    // SAFETY: `wrap` was given an `F`, which is `Copy` and has no bytes.
    let short_cut = unsafe { NonNull::<F>::dangling().read() };
    let (top, caller, contexts) = (vm.stack.top.get(), vm.innermost(), &vm.engine().contexts);
    let open = &contexts.open_short_cuts;
    vm.stack.floor.set(top);
    open.set(open.get().wrapping_add(1));
    // After a panic the function itself runs, under the guard that reports one.
    let result = catch_unwind(AssertUnwindSafe(|| short_cut(vm, this, arguments))).unwrap_or_else(|panic| {
        drop_panic(panic);
        None
    });
    open.set(open.get().wrapping_sub(1));
    // The top is elsewhere if a frame has been left on the stack, or if that has moved, since the old block is kept.
    if result.is_some() && vm.stack.top.get() == top && ptr::eq(contexts.current.get(), vm) {
        return result;
    }
    decline(vm, caller, result);
    None
}

/// Readies the context for the call of the function itself.
#[cold]
#[inline(never)]
fn decline(vm: &Context, caller: &Frame, result: Option<Value>) {
    vm.regain_control(caller, vm.barriers.get());
    drop(result);
    if caller.callee.get().is_null() {
        // A new depth limit has cut the link to the function's frame, which the interpreter has already counted on. The
        // frame exists, so without the limit this cannot fail.
        let limit = vm.engine().call_depth_limit.replace(u32::MAX);
        let _ = vm.next_frame();
        vm.engine().call_depth_limit.set(limit);
    }
}
