/* A native module that says which engine it was given. */
#define SGS_COMPILE_MODULE
#define SGS_DLL 1
#include <sgscript.h>

static int start(sgs_Context *C) {
    sgs_Writef(C, "module: %d %.1f %s\n", 42, 0.5, "started");
    return SGS_SUCCESS;
}
SGS_MODULE_ENTRY_POINT(start)
