/* NULLs, negative counts and an empty stack, on which the original crashes, get a message and a safe result. */
#include <sgscript.h>

static void print_message(void *unused, sgs_Context *C, int level, const char *text) { printf("  %d: %s\n", level, text); }
static int destroy_early(sgs_Context *C) { sgs_DestroyEngine(C); return sgs_PushInt(C, 1); }

#define CALL(...) do { puts(#__VA_ARGS__); __VA_ARGS__; printf("  stack %d\n", sgs_StackSize(C)); sgs_SetStackSize(C, 0); } while (0)
#define CHECK(...) do { if (!(__VA_ARGS__)) printf("wrong: %s\n", #__VA_ARGS__); } while (0)

int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    sgs_Variable one = sgs_MakeInt(1), out = one, list, unknown = one, hollow = sgs_MakeObjPtrNoRef(NULL);
    const char *name = NULL;
    sgs_SetMsgFunc(C, print_message, NULL);
    sgs_CreateArray(C, &list, 0);

    CALL(sgs_PushString(C, NULL)); CALL(sgs_PushStringBuf(C, NULL, 3)); CALL(sgs_PushStringBuf(C, "abc", -1));
    CALL(sgs_PushObjectPtr(C, NULL)); CALL(sgs_PushThreadPtr(C, NULL));
    CALL(CHECK(!sgs_PushStringAlloc(C, -1))); CALL(sgs_InitString(C, &out, NULL)); CHECK(out.type == SGS_VT_NULL);
    CALL(sgs_InitString(C, NULL, "x")); CALL(sgs_StoreVariable(C, &out)); CALL(sgs_AdjustStack(C, 0, 99));
    CALL(sgs_Acquire(C, NULL)); CALL(sgs_Release(C, NULL)); CALL(sgs_ReleaseArray(C, NULL, 2)); CALL(sgs_Assign(C, &out, NULL));
    CALL(sgs_ObjRelease(C, NULL)); CALL(sgs_ObjAssign(C, NULL, NULL)); CALL(sgs_ObjCallDtor(C, NULL));
    CALL(sgs_ArithOp(C, &out, &one, NULL, SGS_EOP_ADD)); CALL(sgs_Compare(C, NULL, &one)); CALL(sgs_GetIntP(C, NULL));
    CALL(sgs_CreateObject(C, NULL, NULL, NULL)); CALL(sgs_PushInterface(C, NULL)); CALL(sgs_FindType(C, NULL));
    CALL(sgs_PushProperty(C, list, NULL)); CALL(sgs_GetIndex(C, list, one, NULL, 0)); CALL(sgs_PushPath(C, list, NULL));
    CALL(sgs_PushPath(C, list, "s", -1, "x")); CALL(sgs_PushGlobalByName(C, NULL)); CALL(sgs_SetGlobalByName(C, NULL, one));
    CALL(sgs_GlobalCall(C, NULL, 0, 0)); CALL(sgs_GlobalCall(C, "print", 2, 0)); CALL(sgs_GlobalCall(C, "print", -1, 0));
    CALL(sgs_CreateSubthread(C, C, NULL, 1, 0)); CALL(sgs_StringConcat(C, -1)); CALL(sgs_ArrayPop(C, list, 1, 1));
    CALL(sgs_LoadArgs(C, NULL)); CALL(sgs_LoadArgs(C, "x", NULL)); CALL(sgs_LoadArgsExtVA(C, 0, "i", NULL));
    CALL(sgs_ParseMethod(C, NULL, NULL, NULL)); CALL(sgs_ArgError(C, 0, 0, 99, 0)); CALL(sgs_RegIntConsts(C, NULL, -1));
    CALL(CHECK(sgs_EvalBuffer(C, NULL, 5) == SGS_EINVAL));
    CALL(sgs_Compile(C, "", 0, NULL, NULL)); CALL(sgs_Include(C, NULL));
    CALL(sgs_Msg(C, SGS_INFO, NULL));
    CALL(sgs_Write(C, NULL, 1)); CALL(sgs_WriteErrorInfo(C, SGS_ERRORINFO_FULL, NULL, NULL, 0, NULL));
    CALL(sgs_StackFrameInfo(C, NULL, &name, NULL, NULL)); CHECK(name && !*name);
    CALL(sgs_PushCFunc(C, destroy_early); sgs_Call(C, 0, 1));

    /* A variable of no known type, or with a NULL reference, counts as null. */
    unknown.type = 77;
    CALL(sgs_PushVariable(C, unknown); sgs_PushVariable(C, hollow); CHECK(!sgs_ItemType(C, 0) && !sgs_ItemType(C, 1)));

    /* Without a context there is nowhere to report. */
    CHECK(!sgs_PushInt(NULL, 1) && !sgs_StackSize(NULL) && !sgs_LoadArgs(NULL, "i") && sgs_EvalString(NULL, "") < 0);
    CHECK(!sgs_GetStringPtrP(NULL) && !sgs_GetObjectDataP(NULL) && !sgs_ObjGetMetaObj(NULL) && !sgs_IsCallableP(NULL));
    sgs_ReleaseState(NULL);
    sgs_DestroyEngine(NULL);

    /* What goes to a NULL function is dropped. */
    sgs_SetErrOutputFunc(C, NULL, NULL);
    sgs_ExecString(C, "errprint('dropped'); println('printed');");
    sgs_SetMsgFunc(C, NULL, NULL);
    sgs_ExecString(C, "ERROR('dropped'); println('goes on');");
    sgs_SetOutputFunc(C, NULL, NULL);
    sgs_ExecString(C, "println('dropped');");

    sgs_Release(C, &list);
    sgs_DestroyEngine(C);
    return 0;
}
