/* The C API of SGScript 1.4.1.

   A context has a stack of variables. Index 0 is the first item of the running C function's frame, and -1 is the top.
   A variable is "borrowed" when the receiver must not release it, and "owned" when the receiver must pass it to
   sgs_Release. Variables passed by value are always borrowed by the library. A wrong index, type, count or NULL is
   reported through the message function, and the call returns a harmless result. */
#ifndef SGSCRIPT_H_INCLUDED
#define SGSCRIPT_H_INCLUDED

#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The release of SGScript whose interface this is. */
#define SGS_VERSION_MAJOR 1
#define SGS_VERSION_MINOR 4
#define SGS_VERSION_INCR 1
#define SGS_VERSION "1.4.1"
#define SGS_VERSION_OFFSET 8
#define SGS_VERSION_INT \
    (SGS_VERSION_MAJOR << 2 * SGS_VERSION_OFFSET | SGS_VERSION_MINOR << SGS_VERSION_OFFSET | SGS_VERSION_INCR)

@include headers/templates/parts/configuration.inc

/* The original's build settings, for source that reads them. Changing one changes nothing in the library. */
#define SGS_ERRMSG_CALLSTACKLIMIT "max. call stack size reached"
#define SGS_MAX_CALL_STACK_SIZE 200
#define SGS_STRINGTABLE_MAXLEN 0x7fffffff
#define SGS_TOKENLIST_PREALLOC 1024
#define SGS_OUTPUT_STACKBUF_SIZE 128
#define SGS_MSG_EXTRASTRING "(): "
#define SGS_MSG_EXTRABYTES 4
#define SGS_OBJPOOL_SIZE 64
#define SGS_OBJPOOL_MAX_APPMEM 256
#define SGS_STACKFRAMEPOOL_SIZE 512

/* The default search path of `include`. In an entry, ? is the name, | the calling file's folder and @ the program's. */
#define SGS_INCLUDE_FILEPATHS(folder) \
    folder "?;" folder "?" SGS_MODULE_EXT ";" folder "lib?" SGS_MODULE_EXT ";" folder "?.sgc;" folder "?.sgs"
#define SGS_INCLUDE_PATH SGS_INCLUDE_FILEPATHS("|/") ";" SGS_INCLUDE_FILEPATHS("") ";" SGS_INCLUDE_FILEPATHS("@/")

@include headers/templates/parts/platform.inc

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Constants ---- */

@cbindgen src/constants.rs

#define SGS_FAILED(result) ((result) < 0)
#define SGS_SUCCEEDED(result) ((result) >= 0)

/* ---- Types ---- */

/* An engine, or one of its coroutines. */
typedef struct sgs_Context sgs_Context;
/* A running function. */
typedef struct sgs_StackFrame sgs_StackFrame;
/* A script function. Only its first field, the reference count, is public. */
typedef struct sgs_iFunc sgs_iFunc;
typedef struct sgs_iStr sgs_iStr;
typedef struct sgs_ObjData sgs_VarObj;
typedef struct sgs_ObjInterface sgs_ObjInterface;
typedef union sgs_VarData sgs_VarData;
typedef struct sgs_Variable sgs_Variable;
typedef struct sgs_ScriptFSData sgs_ScriptFSData;
typedef struct sgs_RegFuncConst sgs_RegFuncConst;
typedef struct sgs_RegIntConst sgs_RegIntConst;
typedef struct sgs_RegRealConst sgs_RegRealConst;

@cbindgen src/callbacks.rs

/* The type of setindex and expr, which find their operands on the stack. They may also take them as parameters after
   the object: (sgs_Variable *key, sgs_Variable *value), and (sgs_Variable *left, sgs_Variable *right or NULL, int
   operation). The library releases those variables afterwards. C++ and C23 need a cast for these longer forms. */
#if defined(__cplusplus) || (defined(__STDC_VERSION__) && __STDC_VERSION__ > 201710L)
typedef sgs_OC_Self sgs_OC_Operands;
#elif defined(__GNUC__) || defined(__clang__)
#  pragma GCC diagnostic push
#  pragma GCC diagnostic ignored "-Wstrict-prototypes"
typedef int (*sgs_OC_Operands)();
#  pragma GCC diagnostic pop
#else
typedef int (*sgs_OC_Operands)();
#endif

@tag sgs_VarObj sgs_ObjData
@cbindgen src/types.rs

/* Prints like fprintf, for sgs_WriteErrorInfo. */
typedef int (*sgs_ErrorOutputFunc)(void *userdata, const char *format, ...);

#define sgs_Integer sgs_Int
#define sgs_Float sgs_Real

/* Declares the context parameter under the name that the macros below expect. */
#define SGS_CTX sgs_Context *C

/* The bytes of a string, which follow its header and end in a NUL. */
#define sgs_str_cstr(string) ((char *)(string) + sizeof(sgs_iStr))
#define sgs_str_c_cstr(string) ((const char *)(string) + sizeof(sgs_iStr))
#define sgs_var_cstr(variable) sgs_str_cstr((variable)->data.S)
/* A string literal as two arguments: its bytes and its size. */
#define SGS_STRLITBUF(literal) literal, sizeof(literal) - 1

/* ---- Engines ---- */

@cbindgen src/engine.rs

/* The allocator of sgs_CreateEngine. */
static SGS_INLINE void *sgs_DefaultMemFunc(void *userdata, void *block, size_t size) {
    SGS_UNUSED(userdata);
    if (size) return realloc(block, size);
    free(block);
    return NULL;
}

/* Makes an engine that uses the C library's heap. */
static SGS_INLINE sgs_Context *sgs_CreateEngine(void) { return sgs_CreateEngineExt(sgs_DefaultMemFunc, NULL); }

#define sgs_Malloc(C, size) sgs_Memory(C, NULL, size)
#define sgs_Realloc sgs_Memory
#define sgs_Free(C, block) sgs_Memory(C, block, 0)
/* These four use the context named C. */
#define sgs_Alloc(type) (type *)sgs_Malloc(C, sizeof(type))
#define sgs_Alloc_n(type, count) (type *)sgs_Malloc(C, sizeof(type) * (count))
#define sgs_Alloc_a(type, extra) (type *)sgs_Malloc(C, sizeof(type) + (extra))
#define sgs_Dealloc(block) sgs_Free(C, block)

/* ---- Running code ---- */

@cbindgen src/eval.rs

/* The Exec forms drop what the code returns, and give its count or a negative error. */
#define sgs_EvalString(C, code) sgs_EvalBuffer(C, code, SGS_STRINGLENGTHFUNC(code))
#define sgs_ExecBuffer(C, code, size) sgs_AdjustStack(C, 0, sgs_EvalBuffer(C, code, size))
#define sgs_ExecString(C, code) sgs_AdjustStack(C, 0, sgs_EvalString(C, code))
#define sgs_ExecFile(C, path) sgs_AdjustStack(C, 0, sgs_EvalFile(C, path))
#define sgs_Include(C, name) sgs_IncludeExt(C, name, NULL)

/* Reads scripts with stdio. A file system of your own can pass requests on to it. */
static SGS_INLINE SGSRESULT sgs_StdScriptFSFunc(void *userdata, SGS_CTX, int operation, sgs_ScriptFSData *request) {
    FILE *file;
    long size;
    SGS_UNUSED(userdata);
    SGS_UNUSED(C);
    if (operation == SGS_SFS_FILE_READ) {
        file = (FILE *)request->userhandle;
        rewind(file);
        return fread(request->output, 1, request->size, file) < request->size ? SGS_EINPROC : SGS_SUCCESS;
    }
    if (operation == SGS_SFS_FILE_CLOSE) {
        fclose((FILE *)request->userhandle);
        request->userhandle = NULL;
        return SGS_SUCCESS;
    }
    if (operation != SGS_SFS_FILE_EXISTS && operation != SGS_SFS_FILE_OPEN) return SGS_ENOTSUP;
    file = fopen(request->filename, "rb");
    if (!file) return SGS_ENOTFND;
    if (operation == SGS_SFS_FILE_OPEN && fseek(file, 0, SEEK_END) == 0 && (size = ftell(file)) >= 0) {
        request->userhandle = file;
        request->size = (size_t)size;
        return SGS_SUCCESS;
    }
    fclose(file);
    return operation == SGS_SFS_FILE_EXISTS ? SGS_SUCCESS : SGS_EINPROC;
}

#if !SGS_NO_STDLIB
@cbindgen src/libraries.rs
#endif

/* ---- The stack ---- */

@cbindgen src/stack.rs

@cbindgen src/push.rs

#define sgs_PushNull(C) sgs_PushNulls(C, 1)
#define sgs_PushItem(C, index) sgs_PushVariable(C, sgs_StackItem(C, index))

/* ---- Variables ---- */

/* These make variables that own nothing, so there is nothing to release. */
#define SGS_DEFINE_MAKER(name, parameter, kind, member, payload) \
    static SGS_INLINE sgs_Variable name(parameter) {             \
        sgs_Variable made;                                       \
        made.type = kind;                                        \
        made.data.member = payload;                              \
        return made;                                             \
    }
SGS_DEFINE_MAKER(sgs_MakeNull, void, SGS_VT_NULL, I, 0)
SGS_DEFINE_MAKER(sgs_MakeBool, sgs_Bool value, SGS_VT_BOOL, B, value != 0)
SGS_DEFINE_MAKER(sgs_MakeInt, sgs_Int value, SGS_VT_INT, I, value)
SGS_DEFINE_MAKER(sgs_MakeReal, sgs_Real value, SGS_VT_REAL, R, value)
SGS_DEFINE_MAKER(sgs_MakeCFunc, sgs_CFunc value, SGS_VT_CFUNC, C, value)
SGS_DEFINE_MAKER(sgs_MakeObjPtrNoRef, sgs_VarObj *value, SGS_VT_OBJECT, O, value)
SGS_DEFINE_MAKER(sgs_MakePtr, void *value, SGS_VT_PTR, P, value)
#undef SGS_DEFINE_MAKER

@cbindgen src/ownership.rs

@cbindgen src/operators.rs

/* ---- Conversions ---- */

@cbindgen src/convert.rs

#define sgs_ToString(C, index) sgs_ToStringBuf(C, index, NULL)
#define sgs_ToStringFast(C, index) sgs_ToStringBufFast(C, index, NULL)
#define sgs_ToStringP(C, variable) sgs_ToStringBufP(C, variable, NULL)
#define sgs_ToStringFastP(C, variable) sgs_ToStringBufFastP(C, variable, NULL)

/* ---- Strings ---- */

@cbindgen src/strings.rs

#define sgs_DebugDumpVar(C, variable) sgs_DebugDumpVarExt(C, variable, 5)
#define sgs_DebugPrintVar(C, variable) sgs_DebugDumpVarExt(C, variable, -1)

/* ---- Calls ---- */

@cbindgen src/calls.rs

/* The X forms leave every result. The others leave exactly `expected`, and give the count that was returned. */
#define sgs_XCall(C, arguments) sgs_XFCall(C, arguments, 0)
#define sgs_XThisCall(C, arguments) sgs_XFCall(C, arguments, 1)
#define sgs_FCall(C, arguments, expected, has_this) sgs_AdjustStack(C, expected, sgs_XFCall(C, arguments, has_this))
#define sgs_Call(C, arguments, expected) sgs_FCall(C, arguments, expected, 0)
#define sgs_ThisCall(C, arguments, expected) sgs_FCall(C, arguments, expected, 1)

/* Name the running C function in messages. SGSBASEFN keeps a name that is already set. Both use the context named C. */
#define SGSFN(name) sgs_FuncName(C, name)
#define SGSBASEFN(name) if (!sgs_HasFuncName(C)) sgs_FuncName(C, name)
/* Ends a method by returning `this`. */
#define SGS_RETURN_THIS(C) sgs_Method(C); sgs_SetStackSize(C, 1); return 1;

/* ---- Arguments ---- */

@cbindgen src/arguments.rs

#define sgs_FuncArgError(C, index, type, strict) sgs_ArgError(C, index, 0, type, strict)
#define sgs_MethodArgError(C, index, type, strict) sgs_ArgError(C, index, 1, type, strict)
#define SGS_PARSE_METHOD(C, iface, data, type, method) sgs_ParseMethod(C, iface, (void **)&data, #type "." #method)

/* ---- Indices and properties ---- */

@cbindgen src/index.rs

/* ---- Globals and the registry ---- */

@cbindgen src/globals.rs

#define sgs_GlobalString(C, name) sgs_GlobalStringBuf(C, name, NULL)

@cbindgen src/registry.rs

/* Ends a list of constants. */
#define SGS_RC_END() {NULL, NULL}
/* Existing source may rely on the semicolon. */
#define sgs_RegFuncConsts(C, list, count) sgs_RegFuncConstsExt(C, list, count, "");

/* ---- Arrays, dicts, maps and iterators ---- */

@cbindgen src/containers.rs

@cbindgen src/iterators.rs

/* ---- Objects ---- */

@cbindgen src/objects.rs

@cbindgen src/object_fields.rs

#define sgs_IsType(C, index, name) sgs_IsObject(C, index, sgs_FindType(C, name))
#define sgs_IsTypeP(C, variable, name) sgs_IsObjectP(variable, sgs_FindType(C, name))

/* The parameters of a callback. */
#define SGS_ARGS_OBJFUNC SGS_CTX, sgs_VarObj *obj
#define SGS_ARGS_GETINDEXFUNC SGS_ARGS_OBJFUNC
#define SGS_ARGS_SETINDEXFUNC SGS_ARGS_OBJFUNC
/* The body of a getindex or setindex: SGS_BEGIN_INDEXFUNC SGS_CASE("x") return ...; SGS_END_INDEXFUNC */
#define SGS_BEGIN_INDEXFUNC char *str; if (sgs_ParseString(C, 0, &str, NULL)) {
#define SGS_CASE(name) if (strcmp(str, name) == 0)
#define SGS_END_INDEXFUNC } return SGS_ENOTFND;

/* ---- Coroutines, threads and events ---- */

@cbindgen src/threads.rs

#define sgs_ResumeState(C) sgs_ResumeStateExp(C, 0, 0)
#define sgs_CreatePooledEvent(C, out, pool, name) sgs_CreatePooledEventBuf(C, out, pool, name, SGS_STRINGLENGTHFUNC(name))

/* ---- Serialization ---- */

@cbindgen src/serialize.rs

#define sgs_Serialize(C, variable) sgs_SerializeExt(C, variable, SGS_SERIALIZE_DEFAULT)
#define sgs_Unserialize(C, variable) sgs_UnserializeExt(C, variable, SGS_SERIALIZE_DEFAULT)
#define sgs_UnserializeSGSON(C, text) sgs_UnserializeSGSONExt(C, text, SGS_STRINGLENGTHFUNC(text))

/* ---- Inspection and control ---- */

@cbindgen src/control.rs

@cbindgen src/statistics.rs

/* Records the outcome of a system call for the script function errno(), and returns `succeeded`. */
static SGS_INLINE int sgs_Errno(SGS_CTX, int succeeded) {
    sgs_Cntl(C, SGS_CNTL_ERRNO, succeeded);
    return succeeded;
}
#define sgs_SetErrno(C, number) sgs_Cntl(C, SGS_CNTL_SET_ERRNO, number)
#define sgs_GetLastErrno(C) sgs_Cntl(C, SGS_CNTL_GET_ERRNO, 0)

/* ---- Output ---- */

/* Selects the output function that writes to the FILE* given as userdata. */
#define SGSOUTPUTFN_DEFAULT ((sgs_OutputFunc)-1)

@cbindgen src/output.rs

#define sgs_WriteStr(C, text) sgs_Write(C, text, SGS_STRINGLENGTHFUNC(text))
#define sgs_ErrWriteStr(C, text) sgs_ErrWrite(C, text, SGS_STRINGLENGTHFUNC(text))

static SGS_INLINE void sgs_StdOutputFunc(void *file, SGS_CTX, const void *bytes, size_t size) {
    SGS_UNUSED(C);
    fwrite(bytes, 1, size, (FILE *)file);
}

/* ---- Messages ---- */

/* Select the message functions that write to the error output. The first also aborts the script on an error. */
#define SGSMSGFN_DEFAULT ((sgs_MsgFunc)-1)
#define SGSMSGFN_DEFAULT_NOABORT ((sgs_MsgFunc)-2)

@cbindgen src/messages.rs

static SGS_INLINE void sgs_StdMsgFunc_NoAbort(void *userdata, SGS_CTX, int level, const char *text) {
    SGS_UNUSED(userdata);
    sgs_WriteErrorInfo(C, SGS_ERRORINFO_FULL, (sgs_ErrorOutputFunc)sgs_ErrWritef, C, level, text);
}

static SGS_INLINE void sgs_StdMsgFunc(void *userdata, SGS_CTX, int level, const char *text) {
    sgs_StdMsgFunc_NoAbort(userdata, C, level, text);
    if (level >= SGS_ERROR) sgs_Abort(C);
}

/* ---- Native modules ---- */

/* The function that `include` calls in a native module. It returns an SGSRESULT. */
#define SGS_LIB_ENTRY_POINT "sgscript_main"

/* Defines that function as a call of `start`, when this file is compiled as a module. */
#ifdef SGS_COMPILE_MODULE
#  define SGS_MODULE_ENTRY_POINT(start) SGS_CLINK SGS_APIFUNC int sgscript_main(SGS_CTX) { return start(C); }
#else
#  define SGS_MODULE_ENTRY_POINT(start)
#endif

/* Returns SGS_ENOTSUP from the function that it is in, unless the library has the version of this header. */
#define SGS_MODULE_CHECK_VERSION(C)                                                              \
    if (sgs_Stat(C, SGS_STAT_VERSION) != SGS_VERSION_INT) {                                      \
        sgs_Msg(C, SGS_ERROR, "SGScript version mismatch: module compiled for %06X, loaded in %06X", \
                (int)SGS_VERSION_INT, (int)sgs_Stat(C, SGS_STAT_VERSION));                       \
        return SGS_ENOTSUP;                                                                      \
    }

@cbindgen src/platform.rs

#ifdef __cplusplus
}
#endif

#endif
