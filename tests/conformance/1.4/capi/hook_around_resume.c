/* A hook sees its context pause while a coroutine runs, and a fork starts with its parent's error number. */
#include "observe.h"

static void hook(void *unused, sgs_Context *C, int event) {
    if (event == SGS_HOOK_PAUSE || event == SGS_HOOK_CONT) printf("%s\n", event == SGS_HOOK_PAUSE ? "pause" : "continue");
}

int main(void) {
    sgs_Context *C = engine(), *fork;
    sgs_SetHookFunc(C, hook, NULL);
    run(C, "c = co_create(function() { println('first'); yield(); println('second'); }); c.resume(); c.resume(); c.resume();");

    sgs_SetErrno(C, 7);
    fork = sgs_ForkState(C, 0);
    INT(sgs_GetLastErrno(fork));
    sgs_ReleaseState(fork);
    sgs_DestroyEngine(C);
    return 0;
}
