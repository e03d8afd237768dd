//! The numbers of the 0.9 API. Compiled hosts contain them, so none may change.

use std::ffi::c_int;

/// No error.
pub const SGS_SUCCESS: c_int = 0;
/// Nothing has that name or key.
pub const SGS_ENOTFND: c_int = -1;
/// The source does not compile.
pub const SGS_ECOMP: c_int = -2;
/// A value is not an object.
pub const SGS_ENOTOBJ: c_int = -3;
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
/// Message level: from here up, the default print function stops the script.
pub const SGS_ERROR: c_int = 300;

/// Base type: null.
pub const SGS_VT_NULL: c_int = 0;
/// Base type: bool.
pub const SGS_VT_BOOL: c_int = 1;
/// Base type: int.
pub const SGS_VT_INT: c_int = 2;
/// Base type: real.
pub const SGS_VT_REAL: c_int = 4;
/// Base type: string.
pub const SGS_VT_STRING: c_int = 8;
/// Base type: script function.
pub const SGS_VT_FUNC: c_int = 16;
/// Base type: C function.
pub const SGS_VT_CFUNC: c_int = 32;
/// Base type: object.
pub const SGS_VT_OBJECT: c_int = 64;
/// The bits of a complete type that hold its base type.
pub const SGS_VTYPE_MASK: c_int = 255;
/// Type flag: an int or a real.
pub const SGS_VTF_NUM: c_int = 256;
/// Type flag: a function.
pub const SGS_VTF_CALL: c_int = 512;
/// Type flag: it has a reference count.
pub const SGS_VTF_REF: c_int = 1024;
/// Type flag: an array.
pub const SGS_VTF_ARRAY: c_int = 4096;
/// Type flag: the iterator of an array.
pub const SGS_VTF_ARRAY_ITER: c_int = 8192;
/// Type flag: a dict.
pub const SGS_VTF_DICT: c_int = 16384;
/// Complete type: null.
pub const SGS_VTC_NULL: c_int = SGS_VT_NULL;
/// Complete type: bool.
pub const SGS_VTC_BOOL: c_int = SGS_VT_BOOL;
/// Complete type: int.
pub const SGS_VTC_INT: c_int = SGS_VT_INT | SGS_VTF_NUM;
/// Complete type: real.
pub const SGS_VTC_REAL: c_int = SGS_VT_REAL | SGS_VTF_NUM;
/// Complete type: string.
pub const SGS_VTC_STRING: c_int = SGS_VT_STRING | SGS_VTF_REF;
/// Complete type: script function.
pub const SGS_VTC_FUNC: c_int = SGS_VT_FUNC | SGS_VTF_CALL | SGS_VTF_REF;
/// Complete type: C function.
pub const SGS_VTC_CFUNC: c_int = SGS_VT_CFUNC | SGS_VTF_CALL;
/// Complete type: any object but the three below.
pub const SGS_VTC_OBJECT: c_int = SGS_VT_OBJECT | SGS_VTF_REF;
/// Complete type: array.
pub const SGS_VTC_ARRAY: c_int = SGS_VTC_OBJECT | SGS_VTF_ARRAY;
/// Complete type: the iterator of an array.
pub const SGS_VTC_ARRAY_ITER: c_int = SGS_VTC_OBJECT | SGS_VTF_ARRAY_ITER;
/// Complete type: dict.
pub const SGS_VTC_DICT: c_int = SGS_VTC_OBJECT | SGS_VTF_DICT;

/// For a getnext callback: push the key.
pub const SGS_GETNEXT_KEY: c_int = 1;
/// For a getnext callback: push the value.
pub const SGS_GETNEXT_VALUE: c_int = 2;
/// For an expr callback: `a + b`.
pub const SGS_EOP_ADD: c_int = 0;
/// For an expr callback: `a - b`.
pub const SGS_EOP_SUB: c_int = 1;
/// For an expr callback: `a * b`.
pub const SGS_EOP_MUL: c_int = 2;
/// For an expr callback: `a / b`.
pub const SGS_EOP_DIV: c_int = 3;
/// For an expr callback: `a % b`.
pub const SGS_EOP_MOD: c_int = 4;
/// For an expr callback: a number below, at or above 0 as `a` is less than, equal to or more than `b`.
pub const SGS_EOP_COMPARE: c_int = 5;
/// For an expr callback: `-a`.
pub const SGS_EOP_NEGATE: c_int = 6;
/// For `sgs_SerializeExt`: the mode of the running serializing callback, or mode 1 outside one.
pub const SGS_SERIALIZE_DEFAULT: c_int = 0;
/// For a convert callback: push a copy.
pub const SGS_CONVOP_CLONE: c_int = 0x10000;
/// For a convert callback: push the name of the type.
pub const SGS_CONVOP_TOTYPE: c_int = 0x20000;
/// For a convert callback: push an iterator.
pub const SGS_CONVOP_TOITER: c_int = 0x30000;

/// Object action: moves the top `argument` items to the end of the array.
pub const SGS_ACT_ARRAY_PUSH: c_int = 1;
/// Object action: removes the array's last `argument` items.
pub const SGS_ACT_ARRAY_POP: c_int = 2;
/// Object action: moves the array's last `argument` items onto the stack, in order.
pub const SGS_ACT_ARRAY_POPRET: c_int = 3;
/// Object action: removes the dict's key that is the string at the stack index `argument`.
pub const SGS_ACT_DICT_UNSET: c_int = 11;

/// For an argument checker: `!` came before it.
pub const SGS_LOADARG_STRICT: c_int = 1;
/// For an argument checker: `?` came before it, so the list has no pointer for it.
pub const SGS_LOADARG_NOWRITE: c_int = 2;
/// For an argument checker: it comes after `|`.
pub const SGS_LOADARG_OPTIONAL: c_int = 4;
/// For an argument checker: integers are signed.
pub const SGS_LOADARG_INTSIGN: c_int = 8;
/// For an argument checker: `#` is in force.
pub const SGS_LOADARG_INTRANGE: c_int = 16;
/// For an argument checker: `^` is in force.
pub const SGS_LOADARG_INTCLAMP: c_int = 32;

/// Hook event: a call has begun.
pub const SGS_HOOK_ENTER: c_int = 1;
/// Hook event: a call is ending.
pub const SGS_HOOK_EXIT: c_int = 2;
/// Hook event: an instruction is about to run.
pub const SGS_HOOK_STEP: c_int = 3;

/// A bit of the compilation state, which the library only stores.
pub const SGS_STOP_ON_FIRST_ERROR: c_int = 1;
/// A bit of the compilation state: the source that the host last compiled or ran had errors.
pub const SGS_HAS_ERRORS: c_int = 0x10000;
/// Bits of the compilation state, of which the library sets only `SGS_HAS_ERRORS`.
pub const SGS_MUST_STOP: c_int = 0x20000 | SGS_HAS_ERRORS;

/// Statistic: `SGS_VERSION_INT`.
pub const SGS_STAT_VERSION: c_int = 0;
/// Statistic: `SGS_API_VERSION`.
pub const SGS_STAT_APIVERSION: c_int = 1;
/// Statistic: the number of live objects.
pub const SGS_STAT_OBJCOUNT: c_int = 2;
/// Statistic: the bytes in live blocks.
pub const SGS_STAT_MEMSIZE: c_int = 3;
/// Statistic: the allocations so far.
pub const SGS_STAT_NUMALLOCS: c_int = 4;
/// Statistic: the frees so far.
pub const SGS_STAT_NUMFREES: c_int = 5;
/// Statistic: the number of live blocks.
pub const SGS_STAT_NUMBLOCKS: c_int = 6;
/// Statistic: writes the stack to the output.
pub const SGS_STAT_DUMP_STACK: c_int = 10;
/// Statistic: writes the globals to the output.
pub const SGS_STAT_DUMP_GLOBALS: c_int = 11;
/// Statistic: writes every object to the output.
pub const SGS_STAT_DUMP_OBJECTS: c_int = 12;
/// Statistic: writes the call frames to the output.
pub const SGS_STAT_DUMP_FRAMES: c_int = 13;
/// Statistic: writes the counters to the output.
pub const SGS_STAT_DUMP_STATS: c_int = 14;

/// Control: sets the compilation state.
pub const SGS_CNTL_STATE: c_int = 1;
/// Control: gets the compilation state.
pub const SGS_CNTL_GET_STATE: c_int = 2;
/// Control: sets the level below which messages are dropped.
pub const SGS_CNTL_MINLEV: c_int = 3;
/// Control: gets that level.
pub const SGS_CNTL_GET_MINLEV: c_int = 4;
/// Control: sets the engine's error number to 0 if the value is true, and otherwise to C's `errno`.
pub const SGS_CNTL_ERRNO: c_int = 5;
/// Control: sets the engine's error number.
pub const SGS_CNTL_SET_ERRNO: c_int = 6;
/// Control: gets the engine's error number.
pub const SGS_CNTL_GET_ERRNO: c_int = 7;

/// For `sgs_CodeString`: result codes and message levels.
pub const SGS_CODE_ER: c_int = 0;
/// For `sgs_CodeString`: types.
pub const SGS_CODE_VT: c_int = 1;
/// For `sgs_CodeString`: the instructions of the original.
pub const SGS_CODE_OP: c_int = 2;
/// For `sgs_CodeString`: the `SGS_OP_*` operations.
pub const SGS_CODE_OI: c_int = 3;
