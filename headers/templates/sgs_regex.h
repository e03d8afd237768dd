/* Regular expressions on bytes. These functions need no engine, and this header needs no other.

   A context may be used by one thread at a time. */
#ifndef SGS_REGEX_H_INCLUDED
#define SGS_REGEX_H_INCLUDED

#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#ifndef SGS_APIFUNC
#define SGS_APIFUNC
#define SGS_REGEX_OWNS_APIFUNC
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The modifiers: m lets ^ and $ match at line breaks, i ignores case, and s lets . match line breaks. */
#define RX_ALLMODS "mis"

/* A compiled pattern and its latest match. */
typedef struct _srx_Context srx_Context;

@cbindgen src/regex.rs

#ifdef RX_NEED_DEFAULT_MEMFUNC
/* An srx_MemFunc on top of realloc and free. */
static void *srx_DefaultMemFunc(void *userdata, void *block, size_t size) {
    (void)userdata;
    if (size == 0) {
        free(block);
        return NULL;
    }
    return realloc(block, size);
}
#endif

/* Shorthands for texts that end in a NUL. srx_Create uses whichever srx_DefaultMemFunc is in scope. */
#ifndef RX_STRLENGTHFUNC
#define RX_STRLENGTHFUNC(str) strlen(str)
#endif
#define srx_Create(str, mods) srx_CreateExt(str, RX_STRLENGTHFUNC(str), mods, NULL, srx_DefaultMemFunc, NULL)
#define srx_Match(R, str, offset) srx_MatchExt(R, str, RX_STRLENGTHFUNC(str), offset)
#define srx_Replace(R, str, rep) srx_ReplaceExt(R, str, RX_STRLENGTHFUNC(str), rep, RX_STRLENGTHFUNC(rep), NULL)

#ifdef __cplusplus
}
#endif

#ifdef SGS_REGEX_OWNS_APIFUNC
#undef SGS_REGEX_OWNS_APIFUNC
#undef SGS_APIFUNC
#endif

#endif
