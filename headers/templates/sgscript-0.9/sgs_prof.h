/* The profiler. It is part of the library, so a host that compiled the original's sgs_prof.c drops that file. */
#ifndef SGS_PROF_H_INCLUDED
#define SGS_PROF_H_INCLUDED

#include "sgscript.h"
#include "sgs_util.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct _sgs_Prof sgs_Prof;

/* Declares a parameter or variable, as SGS_CTX does. */
#define SGS_PROF sgs_Prof *P

@tag sgs_Prof _sgs_Prof
@cbindgen crates/api-0.9/src/profiler.rs

#ifdef __cplusplus
}
#endif

#endif
