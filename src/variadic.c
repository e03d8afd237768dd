/* The variadic entry points of the 1.4 library. Each has a variadic_body! beside its Rust function. */
#include "variadic.h"

VARIADIC(sgs_Writef, (void *context), (context))
VARIADIC(sgs_ErrWritef, (void *context), (context))
VARIADIC(sgs_Msg, (void *context, int level), (context, level))
VARIADIC(sgs_LoadArgs, (void *context), (context))
VARIADIC(sgs_LoadArgsExt, (void *context, int first), (context, first))
VARIADIC(sgs_PushPath, (void *context, Variable root), (context, root))
VARIADIC(sgs_StorePath, (void *context, Variable root, Variable value), (context, root, value))
