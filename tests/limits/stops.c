/* The step limit, the memory limit and interrupts stop any script, once, and leave the engine usable. */
#include "harness.h"
#include <semaphore.h>
#include <signal.h>

/* Ways to hold a stop off. Each calls `spin`, which never returns, and must print nothing. */
static const char *const ESCAPES[] = {
    "spin(); print 1;",
    "for (;;) pcall(spin);",
    "for (;;) pcall(spin, function(level, text) { print text; for (;;); });",
    "pcall(function() { x = missing; }, function() { spin(); }); print 1;",
    "global n = 0; function f() { global n; if (n++ < 64) pcall(function() { x = missing; }, f); else spin(); } f();",
    "sys_replevel(1000000); for (;;) spin();",
    "for (;;) eval('spin();');",
    "[3, 2, 1].sort_custom(function() { spin(); print 1; return 1; }); print 1;",
    "array_process([1, 2], function() { spin(); print 1; }); print 1;",
    "include 'fmt'; fmt_parser(function() { spin(); }).read(5); print 1;",
#if V14
    "for (;;) @spin();",
    "function f() { defer { print 1; for (;;); } spin(); } f();",
    "function f() { defer spin(); return 1; } f(); print 1;",
    "for (;;) co_resume(co_create(spin));",
    "function f(n) { if (n) co_resume(co_create(f), n - 1); else spin(); print 1; } f(20);",
    "function f() { yield(); spin(); } function g() { yield(); yield(); } thread f(); thread g(); for (;;) process_threads(1);",
    "function f() { subthread spin(); print 1; } thread f(); print 1;",
    "class A { function __add() { spin(); } } x = (new A()) + 1; print 1;",
    "class A { function __tostring() { spin(); } } print new A(), 1;",
    "class A { function __getindex() { spin(); } } x = (new A()).missing; print 1;",
    "class A { function __setindex() { spin(); } } a = new A(); a.x = 1; print 1;",
    "class A { function __construct() { spin(); } } new A(); print 1;",
    "class A { function __tobool() { spin(); } } function f() { end_on(new A()); yield(); } thread f(); process_threads(); print 1;",
    "class A { function __compare() { spin(); } } [1, 2, 3].find(new A()); print 1;",
    "include 'std/reflect'; for (;;) reflect_try(spin);",
    "include 'std/reflect'; reflect_set_error_handler(function(level, text) { print text; }); spin();",
    "include 'std/reflect'; reflect_set_hook(function() { reflect_set_hook(null); spin(); });\nprint 1;",
    "include 'std/list'; list_each([1, 2], function() { spin(); print 1; }); print 1;",
#else
    "x = class({}, {__add = function() { spin(); }}) + 1; print 1;",
    "x = class({}, {__destruct = function() { spin(); }}); x = null; print 1;",
    "x = class({}, {__destruct = function() { print 1; }}); function f(x) { spin(); } y = [x]; x = null; f(y.pop());",
#endif
};

static sem_t spinning;

static int announce(SGS_CTX) {
    sem_post(&spinning);
    return 0;
}

static void *interrupt_when_spinning(void *context) {
    sem_wait(&spinning);
    sgs_Interrupt(context);
    return NULL;
}

static void expect_interrupt(SGS_CTX, const char *code) {
    pthread_t watchdog;
    sem_init(&spinning, 0, 0);
    define(C, "announce", announce);
    pthread_create(&watchdog, NULL, interrupt_when_spinning, C);
    expect_stop(C, code, "script interrupted");
    sem_post(&spinning);
    pthread_join(watchdog, NULL);
}

static sgs_Context *start_with(const char *spin) {
    SGS_CTX = start();
    sgs_SetCallDepthLimit(C, 1000);
    run(C, spin);
    return C;
}

static void escape(const char *code) {
    SGS_CTX = start_with("function spin() { for (;;); }");
    sgs_SetStepLimit(C, 5000);
    expect_stop(C, code, "step limit reached");
    sgs_SetStepLimit(C, 0);
    run(C, "sys_replevel(0);");
    expect_usable(C, code);
    finish(C, code);

    C = start_with("function spin() { var chain; for (;;) chain = [chain]; }");
    sgs_SetMemoryLimit(C, 400 * KB);
    expect_stop(C, code, "out of memory");
    check(memory.peak <= 400 * KB, "%s: took %zu bytes", code, memory.peak);
    expect_usable(C, code);
    finish(C, code);

    C = start_with("function spin() { announce(); for (;;); }");
    expect_interrupt(C, code);
    run(C, "sys_replevel(0);");
    expect_usable(C, code);
    finish(C, code);
}

static void steps_are_loop_rounds_and_calls(void) {
    static const char *const ENDLESS[] = {
        "while (true) {}", "do {} while (true);", "for (;;) continue;", "i = 0; while (i < 1) i = 0;",
        "function f(n) { if (n) { f(n - 1); f(n - 1); } } f(100);", "a = [1]; for (;;) foreach (v : a);",
    };
    SGS_CTX = start();
    for (size_t i = 0; i < COUNT(ENDLESS); i++) {
        sgs_SetStepLimit(C, 1000);
        expect_stop(C, ENDLESS[i], "step limit reached");
    }
    expect_stop(C, "print 1;", "step limit reached");

    /* The script itself is a call, and so is `print`. */
    sgs_SetStepLimit(C, 4);
    expect_output(C, "function f() {} f(); f(); print 1;", "1");
    sgs_SetStepLimit(C, 3);
    expect_stop(C, "function f() {} f(); f(); print 1;", "step limit reached");
    sgs_SetStepLimit(C, 1000);
    expect_output(C, "for (i = 0; i < 600; i++);", "");
    expect_stop(C, "global i; for (i = 0; i < 600; i++);", "step limit reached");
    sgs_SetStepLimit(C, 0);
    run(C, "print i > 390 && i < 400;");
    check(!strcmp(seen.output, "true"), "the second script should get the steps that the first left");
    finish(C, "steps");
}

static sgs_Context *signalled;

static void on_signal(int number) { sgs_Interrupt(signalled); }

static int raise_signal(SGS_CTX) { return raise(SIGUSR1); }

static void interrupt_on_message(void *userdata, SGS_CTX, int level, const char *text) {
    record_message(userdata, C, level, text);
    sgs_Interrupt(C);
}

static void *interrupt_on_allocation(void *userdata, void *block, size_t size) {
    if (signalled && size > 10 * KB) sgs_Interrupt(signalled);
    return allocate(userdata, block, size);
}

static void interrupts(void) {
    SGS_CTX = signalled = start();
    signal(SIGUSR1, on_signal);
    define(C, "raise_signal", raise_signal);
    expect_stop(C, "raise_signal(); print 1;", "script interrupted");
    sgs_Interrupt(C);
    expect_usable(C, "an interrupt with no script running");

    sgs_SetMsgFunc(C, interrupt_on_message, NULL);
    expect_message(C, "for (;;) x = missing;", "script interrupted");
    expect_usable(C, "an interrupt from the message function");
    finish(C, "interrupts");

    /* A watchdog fires once, so it must count while the script is still being loaded. */
    char *code = repeated("", "x = #;", 2000, "print 1;");
    signalled = NULL;
    signalled = C = sgs_CreateEngineExt(interrupt_on_allocation, NULL);
    sgs_SetOutputFunc(C, record_output, NULL);
    sgs_SetMsgFunc(C, record_message, NULL);
    expect_stop(C, code, "script interrupted");
    signalled = NULL;
    finish(C, "an interrupt while loading");
    free(code);
}

/* Each is one call, or one instruction, that would run for many minutes. */
static void long_work_is_interrupted(void) {
    static const char *const WORK[] = {
        "a = []; for (i = 0; i < 60; i++) a = [a, a]; announce(); dumpvar_ext(a, 60);",
        "include 'string'; s = string_repeat('a', 8000000); t = s $ 'b'; s $= 'c'; a = [];"
        "for (i = 0; i < 10; i++) a = get_concat(a, a, a, [s]); a = get_concat(a, a, a, a); announce(); a.find(t);",
        "include 'string'; s = string_repeat('a', 8000000); a = [s $ 'b', s $ 'c'];"
        "for (i = 0; i < 15; i++) a = get_concat(a, a); announce(); a.sort();",
        "include 're', 'string'; s = string_repeat('a', 60000000); announce(); re_match(s, '#(a*)*\\\\1b#');",
#if V14
        "a = []; for (i = 0; i < 60; i++) a = [a, a]; announce(); serialize(a, 1);",
        "a = []; for (i = 0; i < 60; i++) a = [a, a]; announce(); sgson_encode(a);",
        "include 'std/pickle'; a = []; for (i = 0; i < 60; i++) a = [a, a]; announce(); pickle_json_encode(a);",
        "include 'std/system'; announce(); system_sleep(1000);",
        "a = last = {}; for (i = 0; i < 90000; i++) { next = {}; metamethods_enable(last, true);"
        "metaobj_set(last, next); last = next; } announce(); x = a.missing;",
#else
        "a = []; for (i = 0; i < 60; i++) a = [a, a]; announce(); serialize(a);",
        "a = {}; for (i = 0; i < 90000; i++) a = class({}, a); announce(); a = null;",
#endif
    };
    for (size_t i = 0; i < COUNT(WORK); i++) {
        SGS_CTX = start();
        expect_interrupt(C, WORK[i]);
        finish(C, WORK[i]);
    }
}

static void a_full_heap_can_be_emptied(void) {
    SGS_CTX = start();
    sgs_SetMemoryLimit(C, MB);
    for (int round = 0; round < 10; round++) {
        expect_stop(C, "global chain = null; for (;;) chain = [chain];", "out of memory");
        expect_usable(C, "a full heap");
        expect_output(C, "global chain = null; s = 'x'; for (i = 0; i < 18; i++) s $= s; print s.length; s = null;", "262144");
    }
    check(memory.peak <= MB, "took %zu bytes", memory.peak);
    char *long_source = repeated("", "x = #;", 100000, "");
    expect_stop(C, long_source, "out of memory");
    sgs_SetMemoryLimit(C, 1);
    expect_stop(C, "for (;;) chain = [chain];", "out of memory");
    sgs_SetMemoryLimit(C, 0);
    expect_output(C, "a = []; a.resize(100000); print a.size;", "100000");
    finish(C, "a full heap");
    free(long_source);
}

#if V14
static void limits_cover_every_context(void) {
    SGS_CTX = start();
    sgs_Context *fork = sgs_ForkState(C, 0);
    run(C, "global co = co_create(function() { yield(); for (;;); }); co_resume(co);");
    sgs_SetStepLimit(fork, 100);
    expect_stop(C, "co_resume(co);", "step limit reached");
    sgs_SetStepLimit(C, 100);
    expect_stop(fork, "for (;;);", "step limit reached");
    sgs_SetStepLimit(C, 100);
    expect_output(C, "print co.can_resume; function later() { yield(); for (;;); } thread later();", "false");
    sgs_ProcessSubthreads(C, 1);
    check(seen.errors == 1 && sgs_ProcessSubthreads(C, 1) == 0, "a managed thread should be stopped");
    sgs_ReleaseState(fork);
    finish(C, "contexts");
}
#else
static void limits_hold_while_closing(void) {
    SGS_CTX = start();
    run(C, "global x = class({}, {__destruct = function() { for (;;); }});");
    sgs_SetStepLimit(C, 100);
    finish(C, "an endless destructor");
    check(!strcmp(seen.messages, "step limit reached\n"), "the destructor should be stopped");

    C = start();
    run(C, "global x = class({}, {__destruct = function() { var chain; for (;;) chain = [chain]; }});");
    sgs_SetMemoryLimit(C, MB);
    finish(C, "a greedy destructor");
    check(!strcmp(seen.messages, "out of memory\n"), "the destructor should be stopped");
}
#endif

int main(void) {
    errors_abort = 0;
    for (size_t i = 0; i < COUNT(ESCAPES); i++) escape(ESCAPES[i]);
    steps_are_loop_rounds_and_calls();
    interrupts();
    a_full_heap_can_be_emptied();
#if V14
    limits_cover_every_context();
#else
    limits_hold_while_closing();
#endif
    long_work_is_interrupted();
    return done();
}
