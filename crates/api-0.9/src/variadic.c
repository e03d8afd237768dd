/* The variadic entry points of the 0.9 library. Each has a variadic_body! beside its Rust function. */
#include "variadic.h"

VARIADIC(sgs_Writef, (void *context), (context))
VARIADIC(sgs_Printf, (void *context, int level), (context, level))
VARIADIC(sgs_LoadArgs, (void *context), (context))
VARIADIC(sgs_LoadArgsExt, (void *context, int first), (context, first))
VARIADIC(sgs_LoadArgsObj, (void *context), (context))
VARIADIC(sgs_LoadArgsObjExt, (void *context, int first), (context, first))
VARIADIC(sgs_PushPath, (void *context, int item), (context, item))
VARIADIC(sgs_StorePath, (void *context, int item), (context, item))
