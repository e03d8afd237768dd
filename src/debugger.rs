//! `sgs_idbg.h`

use crate::prelude::*;
use crate::util::buffer::sgs_MemBuf;
use sgs_tooling::debugger::{self, Gate};
use sgs_vm::{Handler, Level, Status};
use std::ffi::CStr;

/// A debugger, laid out as the original's. It must stay where it is until it is closed.
#[repr(C)]
pub struct sgs_IDbg {
    /// The context that it was attached to.
    pub C: *mut sgs_Context,
    /// The message function that it replaced, which still gets every message.
    pub pfn: sgs_MsgFunc,
    /// The userdata of that function.
    pub pctx: *mut c_void,
    /// Unused.
    pub input: sgs_MemBuf,
    /// Unused.
    pub iword: [c_char; 32],
    /// Whether its prompt is open.
    pub inside: c_int,
    /// Unused.
    pub stkoff: isize,
    /// Unused.
    pub stksize: isize,
    /// The lowest level of message that opens the prompt. It starts as `SGS_WARNING`, and the host may change it.
    pub minlev: c_int,
}

impl sgs_IDbg {
    fn printer(&self) -> Handler {
        self.pfn.map_or(Handler::DEFAULT, |function| Handler { function, userdata: self.pctx })
    }
}

unsafe extern "C" fn on_message(userdata: *mut c_void, context: *mut Context, level: c_int, text: *const c_char) {
    let state = userdata.cast::<sgs_IDbg>();
    // SAFETY: the host keeps the debugger, and the function that it replaced, usable until it closes it. The engine
    // passes a live context and a C string.
    guard(|| unsafe {
        let gate = Gate { is_open: &raw mut (*state).inside, minimum_level: &raw const (*state).minlev };
        debugger::relay(&*context, (*state).printer(), gate, Level(level), CStr::from_ptr(text));
    });
}

/// Makes each warning or error of this context, and of those that are made from it later, open a prompt that reads
/// `stdin`. It also defines the script functions `dbg_stackitem` and `dbg_setstackitem`. Returns `SGS_SUCCESS`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_InitIDbg(context: ContextPointer, state: *mut sgs_IDbg) -> SGSRESULT {
    // SAFETY: the host's debugger is writable, and stays until it is closed. All zeros is a valid one.
    context.attempt(|vm| unsafe {
        let state = required(vm, "sgs_InitIDbg: D", ptr::NonNull::new(state))?.as_ptr();
        let Handler { function, userdata } = vm.handler();
        let minlev = Level::WARNING.0;
        state.write(sgs_IDbg { C: vm.as_pointer(), pfn: Some(function), pctx: userdata, minlev, ..std::mem::zeroed() });
        vm.set_handler(Handler { function: on_message, userdata: state.cast() });
        debugger::define_functions(vm).map(|()| Status(0).into())
    })
}

/// Gives the replaced message function back to every context that has the debugger's. Returns `SGS_SUCCESS`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn sgs_CloseIDbg(context: ContextPointer, state: *mut sgs_IDbg) -> SGSRESULT {
    // SAFETY: the host's debugger is NULL or came from `sgs_InitIDbg`, and the function that it replaced is usable.
    context.attempt(|vm| unsafe {
        debugger::detach(vm, state.cast(), required(vm, "sgs_CloseIDbg: D", state.as_ref())?.printer());
        Ok(Status(0).into())
    })
}
