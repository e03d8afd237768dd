/* How a stop is reported, and what still runs or waits afterwards. stops.c has the ways that a script may resist one. */
#include "harness.h"

static int reported_level, destructions;

static void note_level(void *userdata, SGS_CTX, int level, const char *text) {
    reported_level = level;
    record_message(userdata, C, level, text);
}

static int note_destruction(SGS_CTX, sgs_VarObj *self) { return destructions++, SGS_SUCCESS; }

static int make_object(SGS_CTX) {
    static sgs_ObjInterface interface = { "noted", note_destruction };
    push_host_object(C, NULL, &interface);
    return 1;
}

static int interrupt(SGS_CTX) { return sgs_Interrupt(C), 0; }

/* Calls its argument, and then tries to go on with the script's work. */
static int call_twice(SGS_CTX) {
    sgs_Call(C, 0, 0);
    sgs_GlobalCall(C, "announce", 0, 0);
    sgs_ExecString(C, "print 'evaluated';");
    return 0;
}

static void expect_stop_by(SGS_CTX, const char *code, const char *error) {
    sgs_SetStepLimit(C, strstr(error, "step") ? 1000 : 0);
    expect_stop(C, code, error);
    sgs_SetStepLimit(C, 0);
}

/* `stop` is the body of a function that runs into `error`. */
static void stopped_by(const char *stop, const char *error) {
    SGS_CTX = start();
    char *definitions = repeated("function announce() { print 'called'; } function stop() {", stop, 1, "}");
    sgs_SetMsgFunc(C, note_level, NULL);
    define(C, "make_object", make_object);
    define(C, "interrupt", interrupt);
    define(C, "call_twice", call_twice);
    expect_output(C, definitions, "");
    sgs_SetMemoryLimit(C, MB);

    destructions = reported_level = 0;
    expect_stop_by(C, "function f() { var held = [make_object()]; stop(); } f();", error);
    check(reported_level == SGS_ERROR, "'%s' should be an SGS_ERROR, and is %d", error, reported_level);
    check(destructions == 1, "'%s' should destruct the script's C object", error);

    expect_stop_by(C, "call_twice(stop);", error);
#if V14
    run(C, "global waiting = co_create(function() { yield(); print 'resumed'; }); waiting.resume();"
           "function worker() { yield(); print 'worked'; } thread worker();");
    expect_stop_by(C, "stop();", error);
    expect_output(C, "waiting.resume(); process_threads(1);", "resumedworked");
#endif
    finish(C, error);
    free(definitions);
}

/* Unlike a stop, too many nested calls are an error that a script may hide. */
static void call_depth_is_an_ordinary_error(void) {
    SGS_CTX = start();
    expect_output(C, "function f() { f(); } pcall(f); print 'went on';", "went on");
    finish(C, "an ordinary error");
}

static void millions_of_frames(void) {
    SGS_CTX = start();
    sgs_SetCallDepthLimit(C, 0);
    expect_output(C, "function f(n) { if (n) return 1 + f(n - 1); return 0; } print f(2000000);", "2000000");
    finish(C, "millions of frames");
}

#if V14
/* The globals are gone by then, and `print` with them. */
static int run_script_on_destruction(SGS_CTX, sgs_VarObj *self) {
    if (sgs_EvalString(C, "return 'closing';") == 1) sgs_WriteStr(C, sgs_ToString(C, -1));
    return SGS_SUCCESS;
}
#endif

/* An engine whose steps are used up, with an object that runs a script when it is destructed. */
static sgs_Context *start_without_steps(void) {
    SGS_CTX = start();
#if V14
    static sgs_ObjInterface interface = { "closing", run_script_on_destruction };
    sgs_CreateObject(C, NULL, NULL, &interface);
    sgs_SetGlobalByName(C, "x", sgs_StackItem(C, -1));
    sgs_Pop(C, 1);
#else
    run(C, "global x = class({say = print}, {__destruct = function() { this.say('closing'); }});");
#endif
    sgs_SetStepLimit(C, 10);
    expect_stop(C, "for (;;);", "step limit reached");
    forget();
    return C;
}

static void closing_needs_steps(void) {
    finish(start_without_steps(), "closing without steps");
    check(!seen.output[0], "no script should run while an engine without steps closes");

    SGS_CTX = start_without_steps();
    sgs_SetStepLimit(C, 100);
    finish(C, "closing with steps");
    check(!strcmp(seen.output, "closing"), "a destructor should run once it has steps");
}

int main(void) {
    errors_abort = 0;
    stopped_by("for (;;);", "step limit reached");
    stopped_by("var chain; for (;;) chain = [chain];", "out of memory");
    stopped_by("interrupt(); for (;;);", "script interrupted");
    call_depth_is_an_ordinary_error();
    millions_of_frames();
    closing_needs_steps();
    return done();
}
