/* The C API of SGScript 0.9.

   An engine has a stack of variables. Index 0 is the first item of the running C function's frame, and -1 is the top.
   A wrong index, count or NULL gives a negative SGS_E* code or a harmless result, and leaves the stack as it was.
   An sgs_Variable that the library fills in holds no reference until it is passed to sgs_Acquire, except where a
   function says that the caller releases it.

   The 0.9 manual and release 0.9.0 disagree on what sgs_GetObjectData and the letter o of sgs_LoadArgs give: the
   manual says the sgs_VarObj, and the release gives its data. This header follows the manual. Source that was written
   for the release defines SGS_RELEASE_0_9_0 first. Compiled programs need nothing. */
#ifndef SGSCRIPT_H_INCLUDED
#define SGSCRIPT_H_INCLUDED

#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The release of SGScript whose interface this is. */
#define SGS_VERSION_MAJOR 0
#define SGS_VERSION_MINOR 9
#define SGS_VERSION_INCR 0
#define SGS_VERSION "0.9.0"
#define SGS_API_VERSION 2
#define SGS_VERSION_OFFSET 8
#define SGS_VERSION_INT \
    (SGS_VERSION_MAJOR << 2 * SGS_VERSION_OFFSET | SGS_VERSION_MINOR << SGS_VERSION_OFFSET | SGS_VERSION_INCR)

@include headers/templates/parts/configuration.inc

/* The original's build settings, for source that reads them. Changing one changes nothing in the library. */
#define SGS_MAX_CALL_STACK_SIZE 256
#define SGS_STRINGTABLE_MAXLEN 16
#define SGS_TOKENLIST_PREALLOC 1024
#define SGS_OUTPUT_STACKBUF_SIZE 128
#define SGS_PRINTF_EXTRASTRING "(): "
#define SGS_PRINTF_EXTRABYTES 4

/* The function that `include` calls in a native module. It is an sgs_CFunc that returns SGS_SUCCESS. */
#define SGS_LIB_ENTRY_POINT "sgscript_main"
/* The default search path of `include`. In an entry, ? is the name and | the calling file's folder. */
#define SGS_INCLUDE_PATH "|/?;|/?" SGS_MODULE_EXT ";|/?.sgc;|/?.sgs;?;?" SGS_MODULE_EXT ";?.sgc;?.sgs"

@include headers/templates/parts/platform.inc
#define SGSMIXED int32_t /* a count or a size on success, a negative SGS_E* code on failure */

#ifndef UNUSED
#  define UNUSED(value) (void)(value)
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Constants ---- */

@cbindgen crates/api-0.9/src/constants.rs

#define SGS_BASETYPE(type) ((type) & SGS_VTYPE_MASK)

/* The original's instructions, which sgs_CodeString names. The engine has others. */
enum {
    SGS_SI_NOP, SGS_SI_PUSH, SGS_SI_POPR, SGS_SI_RETN, SGS_SI_JUMP, SGS_SI_JMPT, SGS_SI_JMPF, SGS_SI_CALL,
    SGS_SI_FORPREP, SGS_SI_FORLOAD, SGS_SI_FORJUMP, SGS_SI_LOADCONST, SGS_SI_GETVAR, SGS_SI_SETVAR, SGS_SI_GETPROP,
    SGS_SI_SETPROP, SGS_SI_GETINDEX, SGS_SI_SETINDEX, SGS_SI_GENCLSR, SGS_SI_PUSHCLSR, SGS_SI_MAKECLSR, SGS_SI_GETCLSR,
    SGS_SI_SETCLSR, SGS_SI_SET, SGS_SI_CLONE, SGS_SI_CONCAT, SGS_SI_NEGATE, SGS_SI_BOOL_INV, SGS_SI_INVERT, SGS_SI_INC,
    SGS_SI_DEC, SGS_SI_ADD, SGS_SI_SUB, SGS_SI_MUL, SGS_SI_DIV, SGS_SI_MOD, SGS_SI_AND, SGS_SI_OR, SGS_SI_XOR,
    SGS_SI_LSH, SGS_SI_RSH, SGS_SI_SEQ, SGS_SI_SNEQ, SGS_SI_EQ, SGS_SI_NEQ, SGS_SI_LT, SGS_SI_GTE, SGS_SI_GT,
    SGS_SI_LTE, SGS_SI_ARRAY, SGS_SI_DICT, SGS_SI_COUNT
};

/* Other spellings that the manual uses. */
#define SGS_TOITER SGS_CONVOP_TOITER
#define SGS_STATE_APIVERSION SGS_STAT_APIVERSION
#define sgs_Typeof sgs_TypeOf
#define SVT_NULL SGS_VT_NULL
#define SVT_BOOL SGS_VT_BOOL
#define SVT_INT SGS_VT_INT
#define SVT_REAL SGS_VT_REAL
#define SVT_STRING SGS_VT_STRING
#define SVT_FUNC SGS_VT_FUNC
#define SVT_CFUNC SGS_VT_CFUNC
#define SVT_OBJECT SGS_VT_OBJECT

/* ---- Types ---- */

/* An engine. */
typedef struct _sgs_Context sgs_Context;
typedef struct _sgs_iStr sgs_iStr;
typedef struct _sgs_iFunc sgs_iFunc;
typedef struct sgs_ObjData sgs_VarObj;
typedef union _sgs_VarData sgs_VarData;
typedef struct _sgs_Variable sgs_Variable;
typedef struct _sgs_StackFrame sgs_StackFrame;
typedef struct _sgs_RegFuncConst sgs_RegFuncConst;
typedef struct _sgs_RegIntConst sgs_RegIntConst;
typedef struct _sgs_RegRealConst sgs_RegRealConst;

/* An interface that the library hands back: an SGS_OP_* list or an sgs_ObjInterface. */
#ifdef SGS_RELEASE_0_9_0
typedef int (**sgs_IfacePtr)(sgs_Context *, sgs_VarObj *, int);
#else
typedef void *sgs_IfacePtr;
#endif

@tag sgs_VarObj sgs_ObjData
@tag sgs_VarData _sgs_VarData
@tag sgs_Variable _sgs_Variable
@tag sgs_StackFrame _sgs_StackFrame
@tag sgs_RegFuncConst _sgs_RegFuncConst
@tag sgs_RegIntConst _sgs_RegIntConst
@tag sgs_RegRealConst _sgs_RegRealConst
@cbindgen crates/api-0.9/src/types.rs

#define sgs_Integer sgs_Int
#define sgs_Float sgs_Real

/* Declares the context parameter under the name that the macros below expect. */
#define SGS_CTX sgs_Context *C

@include headers/templates/parts/interfaces-0.9.inc

@rename VariablePointer sgs_Variable*
@rename InterfacePointer const void*
/* ---- Engines and memory ---- */

@cbindgen crates/api-0.9/src/engine.rs

/* An sgs_MemFunc on top of realloc and free. */
static SGS_INLINE void *sgs_DefaultMemFunc(void *userdata, void *block, size_t size) {
    (void)userdata;
    if (size) return realloc(block, size);
    free(block);
    return NULL;
}

/* Starts an engine on the C library's allocator. NULL if there is not enough memory. */
static SGS_INLINE sgs_Context *sgs_CreateEngine(void) { return sgs_CreateEngineExt(sgs_DefaultMemFunc, NULL); }

#define sgs_Malloc(C, size) sgs_Memory(C, NULL, size)
#define sgs_Free(C, block) sgs_Memory(C, block, 0)
#define sgs_Realloc sgs_Memory
/* These use the context named C: one `type`, `count` of them, and one with `extra` bytes after it. */
#define sgs_Alloc(type) ((type *)sgs_Malloc(C, sizeof(type)))
#define sgs_Alloc_n(type, count) ((type *)sgs_Malloc(C, sizeof(type) * (size_t)(count)))
#define sgs_Alloc_a(type, extra) ((type *)sgs_Malloc(C, sizeof(type) + (size_t)(extra)))
#define sgs_Dealloc(block) sgs_Free(C, block)

/* Ends a list of constants of any of the three kinds. */
#define SGS_RC_END() { NULL, 0 }

/* ---- Running code ---- */

@cbindgen crates/api-0.9/src/code.rs

/* The Exec forms drop the results. */
#define sgs_ExecBuffer(C, code, size) sgs_EvalBuffer(C, code, size, NULL)
#define sgs_ExecString(C, code) sgs_EvalString(C, code, NULL)
#define sgs_EvalString(C, code, count) sgs_EvalBuffer(C, code, (sgs_SizeVal)SGS_STRINGLENGTHFUNC(code), count)
#define sgs_ExecFile(C, name) sgs_EvalFile(C, name, NULL)
#define sgs_Include(C, name) sgs_IncludeExt(C, name, NULL)

/* ---- The stack ---- */

@cbindgen crates/api-0.9/src/stack.rs

/* ---- Members and globals ---- */

@cbindgen crates/api-0.9/src/members.rs

#define sgs_PushIndex(C, owner, key) sgs_PushIndexExt(C, owner, key, 0)
#define sgs_StoreIndex(C, owner, key) sgs_StoreIndexExt(C, owner, key, 0)

/* ---- Conversions ---- */

@cbindgen crates/api-0.9/src/conversions.rs

#define sgs_ToString(C, index) sgs_ToStringBuf(C, index, NULL)
#define sgs_ToStringFast(C, index) sgs_ToStringBufFast(C, index, NULL)

/* ---- Arguments ---- */

@cbindgen crates/api-0.9/src/arguments.rs

#define sgs_FuncArgError(C, index, expected, strict) sgs_ArgError(C, index, 0, expected, strict)
#define sgs_MethodArgError(C, index, expected, strict) sgs_ArgError(C, index, 1, expected, strict)

/* ---- Calls ---- */

@cbindgen crates/api-0.9/src/calls.rs

#define sgs_Call(C, arguments, expected) sgs_FCall(C, arguments, expected, 0)
#define sgs_ThisCall(C, arguments, expected) sgs_FCall(C, arguments, expected, 1)

/* ---- Operations ---- */

@cbindgen crates/api-0.9/src/operations.rs

/* The sign of sgs_CompareF: -1, 0 or 1. */
static SGS_INLINE int sgs_Compare(sgs_Context *C, sgs_Variable *left, sgs_Variable *right) {
    sgs_Real difference = sgs_CompareF(C, left, right);
    return (difference > 0) - (difference < 0);
}

/* ---- Serialization ---- */

@cbindgen crates/api-0.9/src/serialization.rs

/* ---- Containers and iterators ---- */

@cbindgen crates/api-0.9/src/iterators.rs

/* ---- Objects ---- */

@cbindgen crates/api-0.9/src/objects.rs

#define sgs_IsType(C, index, name) sgs_IsObject(C, index, sgs_FindType(C, name))

/* ---- Output and messages ---- */

#define SGSOUTPUTFN_DEFAULT ((sgs_OutputFunc)-1)
#define SGSPRINTFN_DEFAULT ((sgs_PrintFunc)-1)
#define SGSPRINTFN_DEFAULT_NOABORT ((sgs_PrintFunc)-2)

@cbindgen crates/api-0.9/src/messages.rs

#define sgs_WriteStr(C, text) sgs_Write(C, text, (sgs_SizeVal)SGS_STRINGLENGTHFUNC(text))
/* These name the running C function of the context named C. The second keeps a name that it already has. */
#define SGSFN(name) sgs_FuncName(C, name)
#define SGSBASEFN(name) (sgs_HasFuncName(C) ? (void)0 : sgs_FuncName(C, name))

/* ---- Frames and hooks ---- */

@cbindgen crates/api-0.9/src/frames.rs

/* ---- Statistics and settings ---- */

@cbindgen crates/api-0.9/src/control.rs

/* Sets the engine's error number to 0 if `succeeded`, and otherwise to C's errno. It returns `succeeded`. */
static SGS_INLINE int sgs_Errno(sgs_Context *C, int succeeded) {
    sgs_Cntl(C, SGS_CNTL_ERRNO, succeeded);
    return succeeded;
}
#define sgs_SetErrno(C, number) sgs_Cntl(C, SGS_CNTL_SET_ERRNO, number)
#define sgs_GetLastErrno(C) sgs_Cntl(C, SGS_CNTL_GET_ERRNO, 0)

/* The manual's meanings: see the top of this file. */
#ifndef SGS_RELEASE_0_9_0
#  define sgs_GetObjectData sgs_GetObjectStruct
#  define sgs_LoadArgs sgs_LoadArgsObj
#  define sgs_LoadArgsExt sgs_LoadArgsObjExt
#  define sgs_LoadArgsExtVA sgs_LoadArgsObjExtVA
#endif

#ifdef __cplusplus
}
#endif

#endif
