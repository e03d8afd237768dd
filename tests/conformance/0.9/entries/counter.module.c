/* A native module that counts how often it is started. */
#include <sgscript.h>

int counter_twice(SGS_CTX) {
    sgs_PushInt(C, 2 * sgs_GetInt(C, 0));
    return 1;
}

int sgscript_main(SGS_CTX) {
    static int loads;
    sgs_PushInt(C, ++loads);
    return sgs_StoreGlobal(C, "loads");
}
