/* Stack utilities, references, output, messages, hooks, memory, statistics and settings. */
#include <errno.h>
#include "check.h"

static int destroyed, events[4];
static int destruct(SGS_CTX, sgs_VarObj *self, int free_children) {
    destroyed++;
    if (self->data) sgs_ReleaseOwned(C, (sgs_Variable *)self->data, free_children);
    return SGS_SUCCESS;
}
static int mark(SGS_CTX, sgs_VarObj *self, int unused) { return self->data ? sgs_GCMark(C, (sgs_Variable *)self->data) : 0; }
static void *holder[] = { SGS_OP_DESTRUCT, destruct, SGS_OP_GCMARK, mark, SGS_OP_END };

static int method(SGS_CTX) {
    int is_method = sgs_Method(C);
    sgs_Writef(C, "%d:%s;", is_method, frame_text(C));
    return 0;
}

static int named(SGS_CTX) {
    CHECK(!sgs_HasFuncName(C));
    SGSBASEFN("first");
    SGSBASEFN("second");
    CHECK(sgs_HasFuncName(C));
    sgs_Printf(C, SGS_INFO, "%d", 1);
    SGSFN("third");
    sgs_Printf(C, SGS_WARNING, "%s", "two");
    sgs_FuncName(C, "fourth");
    return sgs_Printf(C, 1234, "three");
}

static int stop(SGS_CTX) { sgs_Writef(C, "%d", sgs_Abort(C)); return 0; }

static int frames(SGS_CTX) {
    sgs_StackFrame *first = sgs_GetFramePtr(C, 0), *last = sgs_GetFramePtr(C, 1);
    CHECK(!first->prev && !last->next && first->next == last->prev && first->next->next == last);
    CHECK(first->func->type == SGS_VTC_FUNC && last->func->data.C == frames);
    CHECK(*first->iptr == SGS_SI_NOP && !last->iptr);
    sgs_Stat(C, SGS_STAT_DUMP_FRAMES);
    return 0;
}

static void hook(void *counts, SGS_CTX, int event) { ((int *)counts)[event]++; }

static void references(SGS_CTX) {
    static sgs_Variable held;
    sgs_Variable v;
    given(C, "'four', [], 1");
    CHECK(sgs_StackSize(C) == 3 && sgs_IsValidIndex(C, 2) && sgs_IsValidIndex(C, -3));
    CHECK(!sgs_IsValidIndex(C, 3) && !sgs_IsValidIndex(C, -4) && !sgs_GetStackItem(C, 3, &v));
    CHECK(sgs_GetStackItem(C, -1, &v) && v.type == SGS_VTC_INT && v.data.I == 1);
    CHECK(sgs_ItemType(C, 1) == SGS_VT_OBJECT && sgs_ItemTypeExt(C, 1) == SGS_VTC_ARRAY && !sgs_ItemType(C, 3) && !sgs_ItemTypeExt(C, 3));
    CHECK(!strcmp(sgs_GetStringPtr(C, 0), "four") && sgs_GetStringSize(C, 0) == 4);
    CHECK(sgs_GetObjectData(C, 1)->iface == sgs_FindType(C, "array"));
    /* Where the original stops the program. */
    CHECK(!sgs_GetStringPtr(C, 2) && !sgs_GetStringSize(C, 9) && !sgs_GetObjectData(C, 0));

    sgs_PushObject(C, NULL, holder);
    sgs_GetStackItem(C, -1, &held);
    sgs_Acquire(C, &held);
    sgs_Pop(C, 1);
    sgs_PushObject(C, &held, holder);
    CHECK(!sgs_GCExecute(C) && destroyed == 0);
    sgs_GetStackItem(C, -1, &v);
    sgs_Acquire(C, &v);
    sgs_Pop(C, 1);
    sgs_ReleaseOwned(C, &v, 0);
    CHECK(destroyed == 0);
    sgs_Release(C, &v);
    CHECK(destroyed == 2);
}

static void output(SGS_CTX) {
    char text[200] = { 0 };
    FILE *file = tmpfile();
    define(C, "method", method);
    define(C, "named", named);
    sgs_ExecString(C, "method( 1 ); o = { m = method }; o.m( 2 ); named();");
    PRINTED("0:1;1:{m=C Function} 2;");
    HEARD("100 first(): 1;200 third(): two;1234 fourth(): three;");
    sgs_Write(C, "abc", 2);
    sgs_WriteStr(C, "de");
    sgs_Writef(C, "%03d%.1f", 7, 0.5);
    PRINTED("abde0070.5");

    sgs_SetOutputFunc(C, SGSOUTPUTFN_DEFAULT, file);
    sgs_SetPrintFunc(C, SGSPRINTFN_DEFAULT, file);
    sgs_ExecString(C, "sys_print( SGS_ERROR, 'a' ); print 'stopped';");
    sgs_SetPrintFunc(C, SGSPRINTFN_DEFAULT_NOABORT, file);
    sgs_ExecString(C, "sys_print( SGS_ERROR, 'b' ); print 'goes on';");
    rewind(file);
    fread(text, 1, sizeof text - 1, file);
    fclose(file);
    TEXT(text, "- \"<main>\" in <buffer>, line 1\nError: a\n- \"<main>\" in <buffer>, line 1\nError: b\ngoes on");
    sgs_SetOutputFunc(C, keep, NULL);
    sgs_SetPrintFunc(C, hear, NULL);
}

static void running(SGS_CTX) {
    sgs_HookFunc function = NULL;
    void *userdata = NULL;
    int others[4] = { 0 };
    define(C, "stop", stop);
    define(C, "frames", frames);
    sgs_ExecString(C, "function f(){ stop(); print 'f'; } f(); print 'main';");
    sgs_GlobalCall(C, "stop", 0, 0);
    PRINTED("0-1");
    sgs_ExecString(C, "function g(){ frames(); } g();");
    CHECK(strstr(printed, "FRAME \"g\" in <buffer>, line 1") && !sgs_GetFramePtr(C, 1));
    printed[0] = 0;

    CHECK(!sgs_GetHookFunc(C, &function, &userdata) && !function);
    sgs_SetHookFunc(C, hook, others);
    sgs_SetHookFunc(C, hook, events);
    CHECK(sgs_GetHookFunc(C, &function, &userdata) && function == hook && userdata == events);
    sgs_ExecString(C, "toint( 1 );");
    sgs_SetHookFunc(C, NULL, NULL);
    CHECK(events[SGS_HOOK_ENTER] == 2 && events[SGS_HOOK_EXIT] == 2 && events[SGS_HOOK_STEP] > 0 && !others[SGS_HOOK_ENTER]);
}

static int dump_has(SGS_CTX, int which, const char *text) {
    int found = sgs_Stat(C, which) == SGS_SUCCESS && strstr(printed, text);
    printed[0] = 0;
    return found;
}

static void memory_and_statistics(SGS_CTX) {
    int bytes = sgs_Stat(C, SGS_STAT_MEMSIZE), blocks = sgs_Stat(C, SGS_STAT_NUMBLOCKS), objects;
    int allocations = sgs_Stat(C, SGS_STAT_NUMALLOCS), frees = sgs_Stat(C, SGS_STAT_NUMFREES);
    char *text = sgs_Realloc(C, strcpy(sgs_Malloc(C, 3), "ok"), 1000);
    int *one = sgs_Alloc(int), *four = sgs_Alloc_n(int, 2 + 2), *padded = sgs_Alloc_a(int, 4);
    *one = four[3] = padded[1] = 1;
    TEXT(text, "ok");
    CHECK(sgs_Stat(C, SGS_STAT_MEMSIZE) >= bytes + 1000 && sgs_Stat(C, SGS_STAT_NUMBLOCKS) == blocks + 4);
    CHECK(!sgs_Memory(C, text, 0) && !sgs_Memory(C, NULL, 0));
    sgs_Free(C, one);
    sgs_Dealloc(four);
    sgs_Dealloc(padded);
    CHECK(sgs_Stat(C, SGS_STAT_NUMALLOCS) == allocations + 5 && sgs_Stat(C, SGS_STAT_NUMFREES) == frees + 5);

    CHECK(sgs_Stat(C, SGS_STAT_VERSION) == SGS_VERSION_INT && sgs_Stat(C, SGS_STATE_APIVERSION) == SGS_API_VERSION);
    given(C, "'on the stack'");
    objects = sgs_Stat(C, SGS_STAT_OBJCOUNT);
    sgs_PushArray(C, 0);
    CHECK(sgs_Stat(C, SGS_STAT_OBJCOUNT) == objects + 1);
    CHECK(dump_has(C, SGS_STAT_DUMP_STACK, "on the stack") && dump_has(C, SGS_STAT_DUMP_GLOBALS, "'printvars'"));
    CHECK(dump_has(C, SGS_STAT_DUMP_OBJECTS, "array") && dump_has(C, SGS_STAT_DUMP_STATS, "# objects: "));
}

static void settings(SGS_CTX) {
    static const char *operations[] = { "end", "destruct", "getindex", "setindex", "convert", "serialize", "dump", "gcmark", "getnext", "call", "expr" };
    int op;
    for (op = 0; op <= (int)(size_t)SGS_OP_EXPR; op++) TEXT(sgs_CodeString(SGS_CODE_OI, op), operations[op]);
    TEXT(sgs_CodeString(SGS_CODE_ER, SGS_INFO), "INFO");
    TEXT(sgs_CodeString(SGS_CODE_ER, SGS_WARNING), "WARNING");
    TEXT(sgs_CodeString(SGS_CODE_ER, SGS_ERROR), "ERROR");
    TEXT(sgs_CodeString(SGS_CODE_ER, SGS_ENOTOBJ), "ENOTOBJ");
    TEXT(sgs_CodeString(SGS_CODE_VT, SGS_VT_FUNC), "function");
    TEXT(sgs_CodeString(SGS_CODE_OP, SGS_SI_PUSH), "push");
    TEXT(sgs_CodeString(SGS_CODE_OP, SGS_SI_FORPREP), "for_prep");
    CHECK(sgs_CodeString(SGS_CODE_OP, SGS_SI_COUNT - 1) && !sgs_CodeString(SGS_CODE_OP, SGS_SI_COUNT));

    CHECK(sgs_Cntl(C, SGS_CNTL_STATE, 1) == 0 && sgs_Cntl(C, SGS_CNTL_GET_STATE, 0) == 1 && sgs_Cntl(C, -5, 1) == 0);
    CHECK(sgs_Cntl(C, SGS_CNTL_MINLEV, SGS_ERROR) == SGS_INFO && sgs_Cntl(C, SGS_CNTL_GET_MINLEV, 0) == SGS_ERROR);
    sgs_Printf(C, SGS_WARNING, "dropped");
    CHECK(sgs_SetErrno(C, 5) == 0 && sgs_GetLastErrno(C) == 5 && sgs_Cntl(C, SGS_CNTL_SET_ERRNO, 6) == 5);
    errno = EDOM;
    CHECK(sgs_Cntl(C, SGS_CNTL_ERRNO, 0) == 6 && sgs_Cntl(C, SGS_CNTL_GET_ERRNO, 0) == EDOM);
    CHECK(sgs_Errno(C, 3) == 3 && sgs_GetLastErrno(C) == 0);
    errno = ERANGE;
    CHECK(sgs_Errno(C, 0) == 0 && sgs_GetLastErrno(C) == ERANGE);
}

int main(void) {
    sgs_Context *C = start();
    references(C);
    output(C);
    running(C);
    memory_and_statistics(C);
    settings(C);
    return finish(C);
}
