//! The numbers of the 1.4 API. Compiled hosts contain them, so none may change.

use std::ffi::c_int;

/// No error.
pub const SGS_SUCCESS: c_int = 0;
/// Nothing has that name or key.
pub const SGS_ENOTFND: c_int = -1;
/// The source does not compile.
pub const SGS_ECOMP: c_int = -2;
/// The operation is not supported.
pub const SGS_ENOTSUP: c_int = -4;
/// An index is out of range.
pub const SGS_EBOUNDS: c_int = -5;
/// A value cannot be used.
pub const SGS_EINVAL: c_int = -6;
/// The operation started and could not finish.
pub const SGS_EINPROC: c_int = -7;

/// Message level: a remark.
pub const SGS_INFO: c_int = 100;
/// Message level: a problem that the script survives.
pub const SGS_WARNING: c_int = 200;
/// Message level: from here up, the default message function stops the script.
pub const SGS_ERROR: c_int = 300;
/// Message level: the host misused this API.
pub const SGS_APIERR: c_int = 330;
/// Message level: a fault in the engine.
pub const SGS_INTERR: c_int = 360;

/// Sets a state.
pub const SGS_TRUE: c_int = 1;
/// Clears a state.
pub const SGS_FALSE: c_int = 0;
/// Reads a state without changing it.
pub const SGS_QUERY: c_int = -1;
/// The serialization mode in use, or mode 2 when there is none.
pub const SGS_SERIALIZE_DEFAULT: c_int = 0;

/// Variable type: null, with no payload.
pub const SGS_VT_NULL: u32 = 0;
/// Variable type: `data.B`.
pub const SGS_VT_BOOL: u32 = 1;
/// Variable type: `data.I`.
pub const SGS_VT_INT: u32 = 2;
/// Variable type: `data.R`.
pub const SGS_VT_REAL: u32 = 3;
/// Variable type: `data.S`, counted.
pub const SGS_VT_STRING: u32 = 4;
/// Variable type: `data.F`, counted.
pub const SGS_VT_FUNC: u32 = 5;
/// Variable type: `data.C`.
pub const SGS_VT_CFUNC: u32 = 6;
/// Variable type: `data.O`, counted.
pub const SGS_VT_OBJECT: u32 = 7;
/// Variable type: `data.P`.
pub const SGS_VT_PTR: u32 = 8;
/// Variable type: `data.T`, counted.
pub const SGS_VT_THREAD: u32 = 9;
/// The number of variable types.
pub const SGS_VT__COUNT: u32 = 10;

/// Asks `getnext` to push the current key.
pub const SGS_GETNEXT_KEY: c_int = 1;
/// Asks `getnext` to push the current value.
pub const SGS_GETNEXT_VALUE: c_int = 2;

/// Operation: `a + b`.
pub const SGS_EOP_ADD: c_int = 0;
/// Operation: `a - b`.
pub const SGS_EOP_SUB: c_int = 1;
/// Operation: `a * b`.
pub const SGS_EOP_MUL: c_int = 2;
/// Operation: `a / b`.
pub const SGS_EOP_DIV: c_int = 3;
/// Operation: `a % b`.
pub const SGS_EOP_MOD: c_int = 4;
/// Operation: `a <=> b`.
pub const SGS_EOP_COMPARE: c_int = 5;
/// Operation: `-a`.
pub const SGS_EOP_NEGATE: c_int = 6;

/// Asks `convert` to push a copy.
pub const SGS_CONVOP_CLONE: c_int = 0x10000;
/// Asks `convert` to push an iterator.
pub const SGS_CONVOP_TOITER: c_int = 0x30000;

/// Hook event: a function starts.
pub const SGS_HOOK_ENTER: c_int = 1;
/// Hook event: a function ends.
pub const SGS_HOOK_EXIT: c_int = 2;
/// Hook event: an instruction is about to run.
pub const SGS_HOOK_STEP: c_int = 3;
/// Hook event: the context pauses.
pub const SGS_HOOK_PAUSE: c_int = 4;
/// Hook event: the context resumes.
pub const SGS_HOOK_CONT: c_int = 5;
/// Hook event: a context was made from this one, with an empty state.
pub const SGS_HOOK_CREAT: c_int = 6;
/// Hook event: a context was made from this one, with a copy of its state.
pub const SGS_HOOK_CFORK: c_int = 7;
/// Hook event: the context is about to be freed.
pub const SGS_HOOK_CFREE: c_int = 8;

/// File operation: succeed if `filename` exists.
pub const SGS_SFS_FILE_EXISTS: c_int = 1;
/// File operation: open `filename`, and set `userhandle` and `size`.
pub const SGS_SFS_FILE_OPEN: c_int = 2;
/// File operation: copy the first `size` bytes of the file to `output`.
pub const SGS_SFS_FILE_READ: c_int = 3;
/// File operation: close `userhandle`.
pub const SGS_SFS_FILE_CLOSE: c_int = 4;

/// Statistic: `SGS_VERSION_INT` of the library.
pub const SGS_STAT_VERSION: c_int = 0;
/// Statistic: live contexts.
pub const SGS_STAT_STATECOUNT: c_int = 1;
/// Statistic: live objects.
pub const SGS_STAT_OBJCOUNT: c_int = 2;
/// Statistic: bytes in use.
pub const SGS_STAT_MEMSIZE: c_int = 3;
/// Statistic: allocations so far.
pub const SGS_STAT_NUMALLOCS: c_int = 4;
/// Statistic: frees so far.
pub const SGS_STAT_NUMFREES: c_int = 5;
/// Statistic: blocks in use.
pub const SGS_STAT_NUMBLOCKS: c_int = 6;
/// Prints the stack.
pub const SGS_STAT_DUMP_STACK: c_int = 10;
/// Prints the globals.
pub const SGS_STAT_DUMP_GLOBALS: c_int = 11;
/// Prints every object.
pub const SGS_STAT_DUMP_OBJECTS: c_int = 12;
/// Prints the call stack.
pub const SGS_STAT_DUMP_FRAMES: c_int = 13;
/// Prints the memory statistics.
pub const SGS_STAT_DUMP_STATS: c_int = 14;
/// Prints the symbol table.
pub const SGS_STAT_DUMP_SYMBOLS: c_int = 15;
/// Prints the contexts and the objects.
pub const SGS_STAT_DUMP_RSRC: c_int = 16;
/// Prints the stack, with the contents of its items.
pub const SGS_STAT_XDUMP_STACK: c_int = 20;

/// Control: sets the state flags.
pub const SGS_CNTL_STATE: c_int = 1;
/// Control: reads the state flags.
pub const SGS_CNTL_GET_STATE: c_int = 2;
/// Control: sets the level below which messages are dropped.
pub const SGS_CNTL_MINLEV: c_int = 3;
/// Control: reads that level.
pub const SGS_CNTL_GET_MINLEV: c_int = 4;
/// Control: sets the level that replaces it during look-ups from C.
pub const SGS_CNTL_APILEV: c_int = 5;
/// Control: reads that level.
pub const SGS_CNTL_GET_APILEV: c_int = 6;
/// Control: saves C's `errno` for scripts, or 0 if the value is true.
pub const SGS_CNTL_ERRNO: c_int = 7;
/// Control: saves the given number as `errno` for scripts.
pub const SGS_CNTL_SET_ERRNO: c_int = 8;
/// Control: reads the saved `errno`.
pub const SGS_CNTL_GET_ERRNO: c_int = 9;
/// Control: sets how many `@` operators are in force in the running function.
pub const SGS_CNTL_ERRSUP: c_int = 10;
/// Control: reads that count.
pub const SGS_CNTL_GET_ERRSUP: c_int = 11;
/// Control: reads how many values the last call returned.
pub const SGS_CNTL_NUMRETVALS: c_int = 13;
/// Control: reads whether the context is paused.
pub const SGS_CNTL_GET_PAUSED: c_int = 14;
/// Control: reads whether the last call was aborted.
pub const SGS_CNTL_GET_ABORT: c_int = 15;

/// Code kind: a result.
pub const SGS_CODE_ER: c_int = 0;
/// Code kind: a variable type.
pub const SGS_CODE_VT: c_int = 1;
/// Code kind: an instruction of SGScript 1.4.1.
pub const SGS_CODE_OP: c_int = 2;

/// Error information: the backtrace.
pub const SGS_ERRORINFO_STACK: c_int = 1;
/// Error information: the level and the message.
pub const SGS_ERRORINFO_ERROR: c_int = 2;
/// Error information: both.
pub const SGS_ERRORINFO_FULL: c_int = SGS_ERRORINFO_STACK | SGS_ERRORINFO_ERROR;

/// Registry table: the one that scripts see as `_R`.
pub const SGS_REG_ROOT: c_int = 0;
/// Registry table: names to values and values to names, for serialization.
pub const SGS_REG_SYM: c_int = 1;
/// Registry table: the files already included.
pub const SGS_REG_INC: c_int = 2;

/// Checker flag: allow no conversion.
pub const SGS_LOADARG_STRICT: c_int = 1;
/// Checker flag: read an output pointer from the list and store the result.
pub const SGS_LOADARG_WRITE: c_int = 2;
/// Checker flag: the argument may be missing.
pub const SGS_LOADARG_OPTIONAL: c_int = 4;
/// Checker flag: integers are signed.
pub const SGS_LOADARG_INTSIGN: c_int = 8;
/// Checker flag: refuse an integer that does not fit.
pub const SGS_LOADARG_INTRANGE: c_int = 16;
/// Checker flag: clamp an integer that does not fit.
pub const SGS_LOADARG_INTCLAMP: c_int = 32;

/// Loader result: there is no such file.
pub const SGS_XPC_NOFILE: c_int = -1;
/// Loader result: the library has no such function.
pub const SGS_XPC_NOPROC: c_int = -2;
/// Loader result: this platform loads no libraries.
pub const SGS_XPC_NOTSUP: c_int = -3;
/// Loader result: the file is not a library.
pub const SGS_XPC_NOTLIB: c_int = -4;
/// Loader result: the system refused to load the library.
pub const SGS_XPC_LDFAIL: c_int = -5;
