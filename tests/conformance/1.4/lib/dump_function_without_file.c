/* A function that came from no file is dumped without a place. */
#include <sgscript.h>

int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    sgs_ExecString(C, "function named(){} printvar(named, function(){});");
    sgs_DestroyEngine(C);
    return 0;
}
