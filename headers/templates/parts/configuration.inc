/* ---- Configuration ----
   A host may define any of the guarded macros before it includes this file. They change what the headers declare and
   never the library, which is one binary for every configuration. */

#ifndef SGS_DEBUG
#  ifdef _DEBUG
#    define SGS_DEBUG 1
#  else
#    define SGS_DEBUG 0
#  endif
#endif
/* Hides the sgs_LoadLib_* functions. */
#ifndef SGS_NO_STDLIB
#  define SGS_NO_STDLIB 0
#endif
/* With SGS_DEBUG, turns on sgs_BreakIf. */
#ifndef SGS_DEBUG_VALIDATE
#  define SGS_DEBUG_VALIDATE 1
#endif
/* With SGS_DEBUG, turns on the SGS_FN_* tracing macros. */
#ifndef SGS_DEBUG_FLOW
#  define SGS_DEBUG_FLOW 0
#endif
/* How the macros that take a C string measure it. */
#ifndef SGS_STRINGLENGTHFUNC
#  define SGS_STRINGLENGTHFUNC strlen
#endif

/* These have no effect here. They are defined because existing source may test them. */
#ifndef SGS_DEBUG_DATA
#  define SGS_DEBUG_DATA 0
#endif
#ifndef SGS_DEBUG_INSTR
#  define SGS_DEBUG_INSTR 0
#endif
#ifndef SGS_DEBUG_STATE
#  define SGS_DEBUG_STATE 0
#endif
#ifndef SGS_DEBUG_EXTRA
#  define SGS_DEBUG_EXTRA 0
#endif
#ifndef SGS_DEBUG_LEAKS
#  define SGS_DEBUG_LEAKS 1
#endif
#ifndef SGS_DUMP_BYTECODE
#  define SGS_DUMP_BYTECODE 0
#endif
#ifndef SGS_PERFEVENT
#  define SGS_PERFEVENT(event)
#endif
