/* Fibers whose stacks the system cannot tell from the thread's, and `sgs_SetStackLimit`. The second argument is the size
   of a small fiber in KB, which by default suits an unoptimised library. */
#include "harness.h"
#include <ucontext.h>

#define UNTOUCHED 0x5A

static const char *const ENDLESS[] = {
    "function f() { eval('f();'); } f();",
    "function f() { call_back(f); } f();",
    "a = []; a.push(a); dumpvar_ext(a, 1000000);",
    "include 'string'; function f() { eval('x = ' $ string_repeat('1 + (', 990)); call_back(f); } f();",
#if V14
    "function f() { co_create(f).resume(); } f();",
    "class A { function __tostring() { return '' $ this; } } print new A();",
#endif
};

static size_t limit;
static int calls, is_optimised;

static int call_back(SGS_CTX) { return calls++, sgs_Call(C, 0, 0), 0; }

static int call_back_from_a_large_frame(SGS_CTX) {
    volatile char room[6 * KB];
    room[0] = room[sizeof room - 1] = 0;
    return call_back(C) + room[0];
}

static sgs_Context *start_limited(void) {
    SGS_CTX = start();
    sgs_SetCallDepthLimit(C, 0);
    sgs_SetStackLimit(C, limit);
    define(C, "call_back", limit ? call_back_from_a_large_frame : call_back);
    return C;
}

static void recurse(void) {
    for (size_t i = 0; i < COUNT(ENDLESS); i++) {
        SGS_CTX = start_limited();
        run(C, ENDLESS[i]);
        check(seen.errors > 0, "%s: should end with an error", ENDLESS[i]);
        expect_usable(C, ENDLESS[i]);
        finish(C, ENDLESS[i]);
    }
}

static void prepare(ucontext_t *fiber, char *stack, size_t size, ucontext_t *after, void (*body)(void)) {
    getcontext(fiber);
    fiber->uc_stack = (stack_t){ .ss_sp = stack, .ss_size = size };
    fiber->uc_link = after;
    makecontext(fiber, body, 0);
}

/* Runs `body` on a fiber at the top of `area`, and checks that it leaves the rest alone. */
static void on_fiber_in(char *area, size_t area_size, size_t size, void (*body)(void)) {
    ucontext_t fiber, caller;
    size_t intact = 0;
    memset(area, UNTOUCHED, area_size);
    prepare(&fiber, area + area_size - size, size, &caller, body);
    swapcontext(&caller, &fiber);
    while (area[intact] == UNTOUCHED) intact++;
    check(area_size - intact <= size, "a fiber of %zu KB has used %zu KB", size / KB, (area_size - intact) / KB);
}

static void on_local_fiber(size_t size, void (*body)(void)) {
    char area[4 * MB];
    on_fiber_in(area, sizeof area, size, body);
}

static int calls_that_fit(void) {
    SGS_CTX = start_limited();
    calls = 0;
    expect_message(C, ENDLESS[1], TOO_DEEP);
    finish(C, "nested calls");
    return calls;
}

static void *with_and_without_a_fiber(void *unused) {
    SGS_CTX = start();
    char *opened = repeated("print ", "1 + (", 400, "1"), *code = repeated(opened, ")", 400, ";");
    expect_output(C, code, "401");
    finish(C, "deep source");
    free(opened), free(code);
    /* The default bounds are made for the frames of an optimised library. */
    int expected = is_optimised ? 2000 : 400;
    check(calls_that_fit() >= expected, "the thread's own stack should hold %d calls", expected);
    on_local_fiber(is_optimised ? 512 * KB : 3 * MB, recurse);
    check(calls_that_fit() >= expected, "it should do so after a fiber too");
    return NULL;
}

static void use_a_large_limit(void) { check(calls_that_fit() > 300, "a limit should also give a large fiber more calls"); }

static sgs_Context *shared;
static ucontext_t main_fiber, upper, lower;

static int wait_for_lower(SGS_CTX) { return swapcontext(&upper, &lower), 0; }

static void run_upper(void) { expect_output(shared, "wait_for_lower(); print 'upper';", "lowerupper"); }

static void run_lower(void) {
#if V14
    sgs_ExecString(sgs_ForkState(shared, 0), "call_back(function() { print 'lower'; });");
#else
    sgs_WriteStr(shared, "lower");
#endif
}

/* A call that waits on the next fiber is no part of this one's allowance. */
static void neighbours(char *area, size_t size) {
    shared = start_limited();
    define(shared, "wait_for_lower", wait_for_lower);
    prepare(&upper, area + size, size, &main_fiber, run_upper);
    prepare(&lower, area, size, &upper, run_lower);
    swapcontext(&main_fiber, &upper);
    finish(shared, "neighbouring fibers");
}

int main(int argc, char **argv) {
    static char area[8 * MB];
    size_t small = (atoi(argv[2]) ? atoi(argv[2]) : 256) * KB;
    is_optimised = atoi(argv[2]) > 0;
    with_and_without_a_fiber(NULL);
    on_stack(16 * MB, with_and_without_a_fiber);

    limit = small - 4 * KB;
    on_fiber_in(area, MB, small, recurse);
    on_local_fiber(small, recurse);
    neighbours(area, small);
    limit = sizeof area - 64 * KB;
    on_fiber_in(area, sizeof area, sizeof area - 60 * KB, use_a_large_limit);

    limit = KB;
    SGS_CTX = start_limited();
    expect_stop(C, "print 1;", TOO_DEEP);
    sgs_SetStackLimit(C, 0);
    expect_usable(C, "a limit that has been lifted");
    finish(C, "a tiny limit");
    return done();
}
