/* An interrupt that finds the engine idle has no effect on the next call, and one that comes later is never lost. */
#include "harness.h"
#include <setjmp.h>
#include <ucontext.h>

static sgs_Context *engine;

static void push_global(SGS_CTX, const char *name) {
#if V14
    sgs_PushGlobalByName(C, name);
#else
    sgs_PushGlobal(C, name);
#endif
}

static int top_starts_with(SGS_CTX, const char *start) {
    const char *text = sgs_StackSize(C) ? sgs_ToString(C, -1) : NULL;
    return text && !strncmp(text, start, strlen(start));
}

/* Each of these makes one call right after an interrupt, and says whether it worked. */

static int report(SGS_CTX) {
    sgs_Interrupt(C);
#if V14
    sgs_Msg(C, SGS_WARNING, "own");
#else
    sgs_Printf(C, SGS_WARNING, "own");
#endif
    int is_reported = strstr(seen.messages, "own") != NULL;
    forget();
    return is_reported;
}

static int dump(SGS_CTX) {
    push_global(C, "nested");
#if V14
    sgs_Variable nested = sgs_StackItem(C, -1);
    sgs_Interrupt(C);
    sgs_DumpVar(C, nested, 5);
#else
    sgs_Interrupt(C);
    sgs_DumpVar(C, 5);
#endif
    return top_starts_with(C, V14 ? "array (2)" : "object");
}

static int serialize(SGS_CTX) {
    push_global(C, "nested");
#if V14
    sgs_Variable nested = sgs_StackItem(C, -1);
    sgs_Interrupt(C);
    sgs_Serialize(C, nested);
#else
    sgs_Interrupt(C);
    sgs_Serialize(C);
#endif
    return top_starts_with(C, "P");
}

static int convert_long_array(SGS_CTX) {
    push_global(C, "long");
    sgs_Interrupt(C);
    return top_starts_with(C, "[null,");
}

static int convert_by_metamethod(SGS_CTX) {
    push_global(C, "seven");
    sgs_Interrupt(C);
    return top_starts_with(C, "seven");
}

static int call(SGS_CTX) {
    sgs_Interrupt(C);
    sgs_GlobalCall(C, "word", 0, 1);
    return top_starts_with(C, "seven");
}

static int execute(SGS_CTX) {
    sgs_Interrupt(C);
    sgs_ExecString(C, "print word();");
    return !strcmp(seen.output, "seven");
}

static int include(SGS_CTX) {
    sgs_Interrupt(C);
    return sgs_Include(C, "math");
}

static int compile(SGS_CTX) {
    char *bytecode = NULL;
    OutputSize size = 0;
    sgs_Interrupt(C);
    sgs_Compile(C, "print 1;", 8, &bytecode, &size);
    sgs_Free(C, bytecode);
    return size > 0;
}

static int (*const CALLS[])(SGS_CTX) = {
    report, dump, serialize, convert_long_array, convert_by_metamethod, call, execute, include, compile,
};

/* The ways in which the engine may have become idle. */

static jmp_buf outside;
static ucontext_t host, fiber;

static int jump_out(SGS_CTX) { longjmp(outside, 1); }

static void jump_out_of_message(void *userdata, SGS_CTX, int level, const char *text) { longjmp(outside, 1); }

static int stop(SGS_CTX) {
    sgs_Interrupt(C);
    return 0;
}

static int switch_to_host(SGS_CTX) { return swapcontext(&fiber, &host); }

static void returned(SGS_CTX) {}

static void left_a_call(SGS_CTX) {
    if (!setjmp(outside)) sgs_ExecString(C, "pcall(function() { jump_out(); });");
}

static void left_a_stop(SGS_CTX) {
    sgs_SetMsgFunc(C, jump_out_of_message, NULL);
    if (!setjmp(outside)) sgs_ExecString(C, "stop(); for (;;);");
    sgs_SetMsgFunc(C, record_message, NULL);
}

static void wait_on_fiber(void) { sgs_ExecString(engine, "switch_to_host();"); }

static void left_a_fiber_waiting(SGS_CTX) {
    static char stack[MB];
    getcontext(&fiber);
    fiber.uc_stack = (stack_t){ .ss_sp = stack, .ss_size = sizeof stack };
    makecontext(&fiber, wait_on_fiber, 0);
    swapcontext(&host, &fiber);
}

static void (*const HISTORIES[])(SGS_CTX) = { returned, left_a_call, left_a_stop, left_a_fiber_waiting };

static void idle_interrupts_are_forgotten(void) {
    for (size_t history = 0; history < COUNT(HISTORIES); history++) {
        for (size_t i = 0; i < COUNT(CALLS); i++) {
            SGS_CTX = engine = start();
            define(C, "jump_out", jump_out);
            define(C, "stop", stop);
            define(C, "switch_to_host", switch_to_host);
            run(C, "global nested = [1, [2]], long = [].resize(20000), word = function() { return 'seven'; };"
                   "global seven = class({}, {__tostring = word});");
            HISTORIES[history](C);
            check(CALLS[i](C) && !seen.messages[0], "call %zu should work after history %zu", i, history);
            finish(C, "an idle interrupt");
        }
    }
}

static long interrupting_request;

static void *allocate_and_interrupt(void *userdata, void *block, size_t size) {
    if (size && memory.requests + 1 == interrupting_request) sgs_Interrupt(engine);
    return allocate(userdata, block, size);
}

/* A watchdog fires once. At whichever request that is, from opening the file on, the endless script must not outlast it. */
static void later_interrupts_are_kept(int is_file) {
    static const char *const ENDLESS = "function f(n) { return [n]; } for (i = 0; ; i++) f(i);";
    FILE *file = fopen("endless.sgs", "w");
    fputs(ENDLESS, file);
    fclose(file);
    for (long request = 1; request < 80; request++) {
        SGS_CTX = engine = sgs_CreateEngineExt(allocate_and_interrupt, NULL);
        sgs_SetMsgFunc(C, record_message, NULL);
        sgs_SetStepLimit(C, 10000);
        forget();
        interrupting_request = memory.requests + request;
        is_file ? sgs_ExecFile(C, "endless.sgs") : sgs_ExecString(C, ENDLESS);
        check(!strcmp(seen.messages, "script interrupted\n"), "the interrupt at request %ld should stop it", request);
        finish(C, "a later interrupt");
    }
}

/* Work of the host's own that an interrupt has cut short does not fail in silence. */
static void a_dump_that_is_cut_short_is_reported(void) {
    SGS_CTX = engine = sgs_CreateEngineExt(allocate_and_interrupt, NULL);
    sgs_SetMsgFunc(C, record_message, NULL);
    run(C, "global doubling = []; for (i = 0; i < 60; i++) doubling = [doubling, doubling];");
    push_global(C, "doubling");
    interrupting_request = memory.requests + 100;
#if V14
    sgs_DumpVar(C, sgs_StackItem(C, -1), 60);
#else
    sgs_DumpVar(C, 60);
#endif
    check(!strcmp(seen.messages, "script interrupted\n"), "the dump should be stopped");
    finish(C, "a dump");
}

int main(void) {
    idle_interrupts_are_forgotten();
    /* Without pools the allocator sees each request. */
    setenv("SGS_NO_POOLS", "1", 1);
    later_interrupts_are_kept(0);
    later_interrupts_are_kept(1);
    a_dump_that_is_cut_short_is_reported();
    return done();
}
