/* A native module. It must get the sgscript.dll that its host has loaded. */
#define SGS_DLL 1
#include <sgscript.h>

__declspec(dllexport) int sgscript_main(sgs_Context *C) {
    sgs_Writef(C, "module: %d %.1f %s\n", 42, 0.5, "started");
    return SGS_SUCCESS;
}
