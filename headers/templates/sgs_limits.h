/* Limits on what scripts may use and do. The original library has none of these functions.

   Each setting covers the engine and all its coroutines. A script that is stopped reports one SGS_ERROR to the host's
   message function and returns to the host, whatever pcall, @, defer or coroutines it is in. The engine stays usable. */
#ifndef SGS_LIMITS_H_INCLUDED
#define SGS_LIMITS_H_INCLUDED

#include "sgscript.h"

#ifdef __cplusplus
extern "C" {
#endif

@cbindgen crates/ffi/src/limits.rs

#ifdef __cplusplus
}
#endif

#endif
