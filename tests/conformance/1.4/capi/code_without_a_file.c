/* Functions from a buffer have no file to name. */
#include "observe.h"

int main(void) {
    sgs_Context *C = engine();
    run(C, "function named() { return sys_curfile(); }\nprintvar(named, function() {});\nprintvar(named());");
    sgs_DestroyEngine(C);
    return 0;
}
