/* A fatal message function closes the engine and exits. It is told of the error once, and sees the failing call's items. */
#include "host.h"

static void fatal(void *userdata, sgs_Context *C, int level, const char *text) {
    printf("fatal: %s, with %d item: %d\n", text, (int)sgs_StackSize(C), (int)sgs_GetInt(C, 0));
    sgs_DestroyEngine(C);
    exit(0);
}

static int fail(sgs_Context *C) { return sgs_Msg(C, SGS_ERROR, "no such level"); }

int main(void) {
    static sgs_Context *C;
    C = sgs_CreateEngine();
    sgs_SetMsgFunc(C, fatal, NULL);
    define(C, "fail", fail);
    sgs_ExecString(C, "fail(7);");
    return 1;
}
