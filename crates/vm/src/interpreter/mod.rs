//! The interpreter.
//!
//! It has two levels. The *general path* ([`general`]) carries out any instruction on any operands, and may report
//! messages, call metamethods and run destructors. The *fast paths* ([`operations`] lists them) each handle the common
//! case of one instruction, and run no foreign code. So they keep the position and the frame's base in machine
//! registers, and never ask whether the script was aborted or the stack has moved. A fast path that meets anything else
//! [leaves](Leave) the inner loop having changed nothing. The outer loop saves the position, lets the general path do
//! the work, and looks around before it comes back. A context with a hook simply never enters the inner loop.
//!
//! # Safety
//! Nearly every line here reads or writes through a pointer, always for the same reasons, so they are given once:
//! - The verifier has checked each register, cell, constant and jump, and lowering has laid out after each instruction
//!   the site and constants that its kind and its `Op` call for.
//! - A call reserves the whole frame, whose slots each hold a valid value. Those in use own their counts.
//! - The callee's slot keeps the running code alive, and is a closure if the code has captures.
//! - A cache is trusted only while its layout or its epoch is the present one.
//! - Nothing that is known about the stack or a container is used again after foreign code has run.

#![allow(unsafe_op_in_unsafe_fn, reason = "the module's comment gives the reasons once")]

mod building;
mod calls;
mod general;
mod joining;
mod machine;
mod members;
mod numbers;
mod operations;
mod sites;

pub(crate) use calls::{MAX_FAST_RESULTS, script_callee};
pub(crate) use general::deliver_results;
pub(crate) use operations::Op;

use crate::Context;
use crate::context::frame::Frame;
use crate::native_stack::Anchor;
use machine::{Leave, Machine};

/// How a run ended: the number of results or yielded values on top of the stack, and whether it was aborted.
pub(crate) type Exit = (usize, bool);

/// Runs the innermost frame, a script frame, until the context pauses or a frame that native code called ends.
#[inline(never)]
pub(crate) unsafe fn run(vm: &Context) -> Exit {
    let engine = vm.engine();
    loop {
        let exit = if vm.innermost().has(Frame::ABORTED | Frame::TRACED) || engine.is_stopping() {
            attend(vm)
        } else {
            let mut machine = Machine::load(vm, engine);
            let Err(leave) = operations::dispatch(&mut machine);
            match leave {
                Leave::ExitWithResult => return (1, false),
                Leave::Exit => return (0, false),
                Leave::Reload => None,
                Leave::NativeReturned => {
                    // The function may have left a call of its own unfinished, which has lost the anchor of this one.
                    if vm.anchor.get() == Anchor::NONE {
                        vm.anchor.set(Anchor::here());
                    }
                    general::end_native_call(vm)
                }
                Leave::Destroy => {
                    machine.save();
                    engine.dying.get().destroy();
                    None
                }
                Leave::Call => {
                    vm.innermost().pc.set(machine.pc);
                    general::call(vm)
                }
                Leave::HostMember => {
                    machine.save();
                    general::access_host_member(vm);
                    None
                }
                Leave::General => {
                    machine.save();
                    if operations::widen(machine.pc) { None } else { general::step(vm) }
                }
            }
        };
        if let Some(exit) = exit {
            return exit;
        }
        // A destructor or a message function may have used another context.
        vm.make_current();
    }
}

/// Runs instructions one at a time for as long as the hook watches, and ends the innermost frame if it must stop.
#[cold]
#[inline(never)]
unsafe fn attend(vm: &Context) -> Option<Exit> {
    let must_stop = || vm.innermost().has(Frame::ABORTED) || vm.engine().is_stopping();
    while !must_stop() {
        vm.notify_step();
        if !must_stop() {
            let exit = general::step(vm);
            if exit.is_some() || !vm.innermost().has(Frame::TRACED) {
                return exit;
            }
            vm.make_current();
        }
    }
    if vm.engine().is_stopping() {
        vm.report_stop();
    }
    if vm.end_script_frame(0) {
        return Some((0, true));
    }
    deliver_results(vm, 0);
    None
}
