/* The interactive debugger. It is part of the library, so a host that compiled the original's sgs_idbg.c drops that file. */
#ifndef SGS_IDBG_H_INCLUDED
#define SGS_IDBG_H_INCLUDED

#include "sgscript.h"
#include "sgs_util.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct _sgs_IDbg sgs_IDbg;

/* Declares a parameter or variable, as SGS_CTX does. */
#define SGS_IDBG sgs_IDbg *D

@tag sgs_IDbg _sgs_IDbg
@cbindgen src/debugger.rs

#ifdef __cplusplus
}
#endif

#endif
