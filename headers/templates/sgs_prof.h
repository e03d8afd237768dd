/* The profiler. It is part of the library, so a host that compiled the original's sgs_prof.c drops that file. */
#ifndef SGS_PROF_H_INCLUDED
#define SGS_PROF_H_INCLUDED

#include "sgscript.h"
#include "sgs_util.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct _sgs_Prof sgs_Prof;

@tag sgs_Prof _sgs_Prof
@cbindgen src/profiler.rs

/* The original's record of one context. No function takes one. */
typedef struct _sgs_ProfData {
    sgs_Prof *prof;
    sgs_HookFunc hfn;
    void *hctx;
    sgs_MemBuf keytmp;
    sgs_MemBuf frametmp;
    int prev;
    int32_t instr;
    double starttime;
} sgs_ProfData;

#ifdef __cplusplus
}
#endif

#endif
