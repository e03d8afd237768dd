/* NULLs and negative counts that do no harm are no errors, so the script that is running goes on. */
#include <sgscript.h>

/* Pads its arguments to two, and returns how many it then has. */
static int pad(sgs_Context *C) {
    sgs_PushNulls(C, 2 - sgs_StackSize(C));
    return sgs_PushInt(C, sgs_StackSize(C));
}

static int run_optional_file(sgs_Context *C) { return sgs_PushBool(C, sgs_ExecFile(C, NULL) == SGS_ENOTFND); }
static int write_nothing(sgs_Context *C) { return sgs_PushBool(C, sgs_Writef(C, NULL) || sgs_ErrWritef(C, NULL)); }
static int placeholder(sgs_Context *C) { sgs_PushCFunc(C, NULL); return sgs_PushInt(C, sgs_StackSize(C)); }

int main(void) {
    sgs_RegFuncConst functions[] = {
        {"pad", pad}, {"run_optional_file", run_optional_file}, {"write_nothing", write_nothing}, {"placeholder", placeholder}};
    sgs_Context *C = sgs_CreateEngine();
    sgs_RegFuncConsts(C, functions, 4);
    sgs_ExecString(C, "println(pad(1), pad(1, 2, 3)); println(run_optional_file()); println(write_nothing());"
                      "println(placeholder());");

    /* A host takes its functions away before it destroys the engine. */
    sgs_SetOutputFunc(C, NULL, NULL);
    sgs_SetErrOutputFunc(C, NULL, NULL);
    sgs_SetMsgFunc(C, NULL, NULL);
    sgs_DestroyEngine(C);
    puts("closed");
    return 0;
}
