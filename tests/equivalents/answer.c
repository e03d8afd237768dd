/* The native module that a row of docs/equivalents.md loads. */
#include <sgscript.h>

int sgscript_main(sgs_Context *C) {
    sgs_SetGlobalByName(C, "answer", sgs_MakeInt(42));
    return SGS_SUCCESS;
}
