/* Endless recursion through C stops with an error on the main stack, on a small thread's, and on a fiber's. */
#include <sgs_limits.h>
#include <stdio.h>
#include <windows.h>

enum { SMALL_STACK = 256 << 10 };

static int errors;
static void *main_fiber;

static void count(void *unused, sgs_Context *C, int level, const char *text) { errors += level >= SGS_ERROR; }

static int reenter(sgs_Context *C) {
    volatile char ballast[4096];
    ballast[0] = 0;
    sgs_GlobalCall(C, "deeper", 0, 0);
    return ballast[0];
}

static DWORD WINAPI recurse(void *where) {
    sgs_Context *C = sgs_CreateEngine();
    errors = 0;
    sgs_SetMsgFunc(C, count, NULL);
    sgs_SetCallDepthLimit(C, 0);
    sgs_SetGlobalByName(C, "reenter", sgs_MakeCFunc(reenter));
    sgs_ExecString(C, "function deeper() { reenter(); } deeper();");
    printf("%s: stopped %d, ", (const char *)where, errors > 0);
    sgs_ExecString(C, "println('usable');");
    sgs_DestroyEngine(C);
    return 0;
}

static void WINAPI recurse_on_fiber(void *where) {
    recurse(where);
    SwitchToFiber(main_fiber);
}

int main(void) {
    recurse("main");
    WaitForSingleObject(CreateThread(NULL, SMALL_STACK, recurse, "thread", STACK_SIZE_PARAM_IS_A_RESERVATION, NULL), INFINITE);
    main_fiber = ConvertThreadToFiber(NULL);
    SwitchToFiber(CreateFiberEx(0, SMALL_STACK, 0, recurse_on_fiber, "fiber"));
    return 0;
}
