/* The engine's fixed limits, each at its value and past it. */
#include "harness.h"
#include <sgs_util.h>
#include <ucontext.h>

static void expect_call_depth(SGS_CTX, int frames) {
    char code[200];
    /* The script itself is a frame. */
    snprintf(code, sizeof code, "function f(n) { if (n > 1) f(n - 1); } f(%d); print 1;", frames - 1);
    expect_output(C, code, "1");
    snprintf(code, sizeof code, "function f(n) { if (n > 1) f(n - 1); } f(%d); print 1;", frames);
    expect_stop(C, code, TOO_DEEP);
}

static void call_depth(void) {
    SGS_CTX = start();
    expect_call_depth(C, V14 ? 200 : 256);
    sgs_SetCallDepthLimit(C, 100000);
    expect_call_depth(C, 100000);
    sgs_SetCallDepthLimit(C, 10);
    expect_call_depth(C, 10);
#if V14
    expect_output(C, "global co = co_create(function() { yield(); f(20); print 1; }); co.resume();", "");
    expect_message(C, "co.resume();", TOO_DEEP);
#endif
    forget();
    sgs_SetCallDepthLimit(C, -1);
    check(strstr(seen.messages, "cannot be negative") != NULL, "a negative depth should be refused");
    expect_call_depth(C, 10);
    sgs_SetCallDepthLimit(C, 0);
    expect_output(C, "f(200000); print 1;", "1");
    finish(C, "call depth");
}

static int rounds;

static int call_itself(SGS_CTX) {
    volatile char large_frame[2 * KB];
    large_frame[0] = rounds++;
    sgs_GlobalCall(C, "call_itself", 0, 0);
    return 0;
}

static void expect_reentries(int fewest) {
    SGS_CTX = start();
    sgs_SetCallDepthLimit(C, 0);
    define(C, "call_itself", call_itself);
    rounds = 0;
    expect_stop(C, "call_itself();", TOO_DEEP);
    check(rounds >= fewest && rounds < fewest * 1.2, "about %d calls from C should fit, and %d did", fewest, rounds);
    finish(C, "re-entry");
}

static void *on_roomy_stack(void *unused) { return expect_reentries(2000), NULL; }

static void on_fiber(void) { expect_reentries(220); }

static void native_depth(void) {
    static char stack[4 * MB];
    ucontext_t fiber, caller;
    on_stack(64 * MB, on_roomy_stack);
    getcontext(&fiber);
    fiber.uc_stack = (stack_t){ .ss_sp = stack, .ss_size = sizeof stack };
    fiber.uc_link = &caller;
    makecontext(&fiber, on_fiber, 0);
    swapcontext(&caller, &fiber);
}

static void report_again(void *userdata, SGS_CTX, int level, const char *text) {
    rounds++;
    sgs_ExecString(C, "x = missing;");
}

static void message_depth(void) {
    SGS_CTX = start();
    const char *nest = "function f(n) { if (n) pcall(function() use(n) { f(n - 1); }, function(level) { return level; });"
                       "else x = missing; }";
    sgs_SetCallDepthLimit(C, 0);
    run(C, nest);
    expect_output(C, "pcall(function() { f(63); }, function() { print 1; });", "1");
    expect_message(C, "pcall(function() { f(64); }, function() { print 1; });", "missing");
    rounds = 0;
    sgs_SetMsgFunc(C, report_again, NULL);
    run(C, "x = missing;");
    check(rounds == 64, "64 message functions should nest, and %d did", rounds);
    finish(C, "message depth");
}

/* Past these limits a dict only stops sharing its keys. */
static void shapes(void) {
    SGS_CTX = start();
    for (int keys = 32; keys <= 33; keys++) {
        char *code = repeated("function f() { d = {};", "d.k# = #;", keys, "return d; } f(); print f().k31, get_keys(f())[31];");
        expect_output(C, code, "31k31");
        free(code);
    }
    /* The second round makes shapes permanent, and the dicts are kept so that the counted ones run out too. */
    char *code = repeated("n = 0; all = []; for (i = 0; i < 3; i++) {", "all.push({field# = #}); n += all.last.field#;", 8400,
                          "} print n;");
    expect_output(C, code, "105827400");
    free(code);
    code = repeated("for (i = 0; i < 3; i++) { d = {a = 1}; d.('", "k", 65, "') = 2; d.b = 3; print d.a, d.b, get_keys(d).size; }");
    expect_output(C, code, "133133133");
    finish(C, "shapes");
    free(code);
}

/* The allocator refuses what is large, so this tells only whether it was asked. */
static int is_asked_for(const char *code) {
    SGS_CTX = start();
    run(C, "include 'string';");
    memory.largest_granted = MB;
    memory.refused = 0;
    run(C, code);
    check(seen.messages[0], "%s: should be reported", code);
    memory.largest_granted = 0;
    finish(C, code);
    return memory.refused > 0;
}

static void sizes(void) {
    check(is_asked_for("string_repeat('a', 2147483583);"), "the longest string should be allowed");
    check(!is_asked_for("string_repeat('a', 2147483584);"), "a longer string should not");
    check(!is_asked_for("[].reserve(2147483648);"), "an array of 2^31 items should not be allowed");
}

static int destructed[100], destructions;

static int note_destruction(SGS_CTX, sgs_VarObj *self) {
    destructed[destructions++] = (int)(size_t)self->data;
    return SGS_SUCCESS;
}

static int numbered(SGS_CTX) {
    static sgs_ObjInterface interface = { "numbered", note_destruction };
    push_host_object(C, (void *)(size_t)sgs_GetInt(C, 0), &interface);
    return 1;
}

static void destruction_depth(void) {
    SGS_CTX = start();
    define(C, "numbered", numbered);
    run(C, "function f(depth) { a = numbered(1); for (i = 2; i < depth; i++) a = [a]; a = [a, numbered(2)]; }");
    run(C, "f(48); f(5000);");
    check(destructions == 4 && destructed[0] == 1 && destructed[1] == 2, "48 levels should be destructed in order");
    check(destructed[2] == 1 && destructed[3] == 2, "the queue should be worked off before the levels above go on");
    finish(C, "destruction depth");
}

#if V14
static void dict_views(void) {
    SGS_CTX = start();
    sgs_VHTable *tables[65];
    for (int i = 0; i < 65; i++) {
        sgs_PushString(C, "number");
        sgs_PushInt(C, i);
        sgs_CreateDict(C, NULL, 2);
    }
    for (int i = 0; i < 64; i++) tables[i] = sgs_GetObjectData(C, i);
    for (int i = 0; i < 64; i++) check(tables[i]->vars[0].val.data.I == i, "table %d of 64 should be valid", i);
    sgs_GetObjectData(C, 0);
    tables[64] = sgs_GetObjectData(C, 64);
    check(tables[64] == tables[1] && tables[64]->vars[0].val.data.I == 64, "the table asked for longest ago should be reused");
    check(tables[0]->vars[0].val.data.I == 0, "a table that was asked for again should stay");
    finish(C, "dict views");
}

static void metaobjects(void) {
    SGS_CTX = start();
    run(C, "function chain(n) { a = last = {}; while (--n) { next = {}; metaobj_set(last, next); last = next; }"
           "  last.end = 1; return a; }"
           "function redirect(n) { f = function() { print 1; };"
           "  while (n--) { f = {__call = f}; metamethods_enable(f, true); } return f; }");
    /* The first object is not a metaobject. A name that is written out is looked up through a cache, and a key is not. */
    expect_output(C, "a = chain(100001); key = 'end'; print a.end, a[key];", "11");
    expect_message(C, "print chain(100002).end;", "not found");
    expect_message(C, "key = 'end'; print chain(100002)[key];", "not find");
    expect_output(C, "redirect(100)();", "1");
    expect_stop(C, "redirect(101)();", TOO_DEEP);

    run(C, "global near = chain(65), far = chain(66);");
    sgs_SetStepLimit(C, 1);
    expect_message(C, "x = near.missing;", "not found");
    sgs_SetStepLimit(C, 1);
    expect_stop(C, "x = far.missing;", "step limit reached");
    finish(C, "metaobjects");
}
#else
static void class_chains(void) {
    SGS_CTX = start();
    run(C, "function chain(n) { var a = {end = 1}; while (--n) a = class({}, a); return a; }");
    expect_output(C, "global far = chain(100001); print far.end;", "1");
    expect_message(C, "global far = class({}, far); print far.end;", "not found");
    /* Freeing the chain would look for `__destruct` from each link to the end. */
    sgs_SetStepLimit(C, 1);
    finish(C, "class chains");
}

static void final_sweeps(void) {
    setenv("SGS_NO_POOLS", "1", 1);
    SGS_CTX = start();
    run(C, "function again() { this.say('.'); var heir = this.make({}, {__destruct = this.again});"
           "  heir.say = this.say; heir.make = this.make; heir.again = this.again; heir.self = heir; }"
           "global x = class({say = print, make = class, again = again}, {__destruct = again});");
    finish(C, "a destructor that always leaves an heir");
    check(seen.output_size > 16 && seen.output_size < 20, "about 16 heirs should be destructed");
}
#endif

int main(void) {
    call_depth();
    native_depth();
    message_depth();
    shapes();
    sizes();
    destruction_depth();
#if V14
    dict_views();
    metaobjects();
#else
    class_chains();
    final_sweeps();
#endif
    return done();
}
