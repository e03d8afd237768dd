/* A table of globals that inherits from the engine's own, as a host makes for each of its scripts. */
#include "observe.h"

int main(void) {
    sgs_Context *C = engine();
    sgs_PushEnv(C);
    sgs_CreateDict(C, NULL, 0);
    sgs_ObjSetMetaObj(C, at(C, 1).data.O, at(C, 0).data.O);
    sgs_ObjSetMetaMethodEnable(at(C, 1).data.O, 1);
    run(C, "global shared = 1; function __setindex(key, value) { println('writes ', key); return false; }");
    sgs_SetEnv(C, at(C, 1));

    run(C, "global shared; shared += 10; println(shared);");
    for (int i = 0; i < 2; i++) sgs_SetGlobalByName(C, "mine", sgs_MakeInt(i));
    INT(sgs_GlobalInt(C, "mine"));
    INT(sgs_GlobalInt(C, "SGS_ERROR"));
    INT(sgs_GlobalCall(C, "nothing", 0, 0));
    sgs_PushString(C, "called");
    INT(sgs_GlobalCall(C, "println", 1, 0));
    VAR(at(C, 1));

    sgs_SetEnv(C, at(C, 0));
    INT(sgs_GlobalInt(C, "shared"));
    sgs_DestroyEngine(C);
    return 0;
}
