/* The profiler in a host: its reports, other contexts, and hooks that were there first. */
#include <stdio.h>
#include <string.h>
#include <sgs_prof.h>

static const char *SCRIPT = "function leaf() { return [1]; } function work() { leaf(); leaf(); }"
                            "function slice() { leaf(); yield(); work(); }";

/* Measurements vary, so each run of digits is printed as one #. */
static void mask(void *userdata, sgs_Context *C, const void *bytes, size_t size) {
    const char *text = bytes;
    for (size_t i = 0; i < size; i++) {
        if (!sgs_decchar(text[i])) putchar(text[i]);
        else if (i + 1 == size || !sgs_decchar(text[i + 1])) putchar('#');
    }
}

static void count_calls(void *calls, sgs_Context *C, int event) { *(int *)calls += event == SGS_HOOK_ENTER; }

int main(void) {
    sgs_Context *C = sgs_CreateEngine(), *other = sgs_ForkState(C, 0);
    sgs_Prof first, second;
    sgs_HookFunc hook;
    void *userdata;
    int calls = 0;
    printf("the original's size: %d\n", sizeof(sgs_Prof) == (sizeof(void *) == 8 ? 88 : 60));
    sgs_SetOutputFunc(C, mask, NULL);
    sgs_ExecString(C, SCRIPT);

    puts("= calls and coroutines, on top of a hook");
    sgs_SetHookFunc(C, count_calls, &calls);
    sgs_ProfInit(C, &first, SGS_PROF_FUNCTIME);
    sgs_ExecString(C, "work();");
    printf("the hook saw %d calls\n", calls);
    sgs_ExecString(C, "c = co_create(slice); c.resume(); c.resume();");
    sgs_ProfDump(C, &first);
    sgs_ProfDumpFolded(C, &first);

    puts("= closed in the order of opening");
    sgs_ProfInit(C, &second, SGS_PROF_FUNCTIME);
    sgs_ProfClose(C, &first);
    sgs_ExecString(C, "leaf();");
    sgs_ProfDump(C, &first);
    sgs_ProfDump(C, &second);
    sgs_ProfClose(C, &second);
    sgs_ProfClose(C, &second);
    printf("the hook is back: %d\n", sgs_GetHookFunc(C, &hook, &userdata) && hook == count_calls && userdata == &calls);

    puts("= only while attached");
    sgs_ProfInit(C, &first, SGS_PROF_MEMUSAGE);
    sgs_ProfDetach(C, &first);
    sgs_ExecString(C, "work();");
    sgs_ExecString(other, "work();");
    sgs_ProfAttach(other, &first);
    sgs_ProfAttach(other, &first);
    sgs_GlobalCall(other, "leaf", 0, 0);
    sgs_ReleaseState(other);
    sgs_ProfDump(C, &first);
    sgs_ProfClose(C, &first);

    puts("= misuse");
    sgs_ProfInit(C, &first, 9);
    sgs_ProfDump(C, &first);
    sgs_ProfClose(C, &first);
    sgs_ProfInit(C, NULL, SGS_PROF_FUNCTIME);
    sgs_ProfDump(NULL, &first);

    /* One that is never closed goes with its engine. */
    sgs_ProfInit(C, &first, SGS_PROF_OPTIME);
    sgs_ExecString(C, "work();");
    sgs_DestroyEngine(C);
    return 0;
}
