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

#ifdef __cplusplus
}
#endif

#endif
