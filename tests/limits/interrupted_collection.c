/* An interrupt ends a script's collection at any stage, loses nothing, and leaves the host's own collections alone. */
#include "harness.h"

#if V14
enum { OBJECTS = 1000 };
static int marks, destructions, interrupt_at_mark, interrupt_at_destruction;

static int mark(SGS_CTX, sgs_VarObj *self) {
    if (++marks == interrupt_at_mark) sgs_Interrupt(C);
    return SGS_SUCCESS;
}

static int destruct(SGS_CTX, sgs_VarObj *self) {
    if (++destructions == interrupt_at_destruction) sgs_Interrupt(C);
    return SGS_SUCCESS;
}

static int probe(SGS_CTX) {
    static sgs_ObjInterface interface = { "probe", destruct, mark };
    return sgs_CreateObject(C, NULL, NULL, &interface);
}

static sgs_Context *start_with_garbage(int at_mark, int at_destruction) {
    SGS_CTX = start();
    define(C, "probe", probe);
    marks = destructions = 0, interrupt_at_mark = at_mark, interrupt_at_destruction = at_destruction;
    expect_output(C, "global alive = []; shared = [7]; global reader = function() use(shared) { return shared[0]; };"
                     "for (i = 0; i < 1000; i++) {"
                     "  alive.push([probe()]); junk = [probe(), function() use(shared) {}]; junk.push(junk); }", "");
    return C;
}

static void expect_rest_to_be_collected(SGS_CTX, const char *name) {
    expect_output(C, "gc_collect(); print alive.size, typeof(alive[999][0]), reader();", "1000probe7");
    check(destructions == OBJECTS, "%s: the next collection should leave %d destructed, not %d", name, OBJECTS, destructions);
    finish(C, name);
    check(destructions == 2 * OBJECTS, "%s: each object should be destructed once", name);
}

int main(void) {
    SGS_CTX = start_with_garbage(10, 0);
    expect_stop(C, "gc_collect(); print 1;", "script interrupted");
    check(marks == 10 && destructions == 0, "marking should end at once, and nothing be swept");
    expect_rest_to_be_collected(C, "while marking");

    C = start_with_garbage(0, 10);
    expect_stop(C, "gc_collect(); print 1;", "script interrupted");
    check(destructions < 20, "sweeping should end at once");
    interrupt_at_destruction = 500;
    expect_stop(C, "gc_collect(); print 1;", "script interrupted");
    check(destructions >= 500 && destructions < 510, "so should sweeping the rest");
    expect_rest_to_be_collected(C, "while sweeping");

    C = start_with_garbage(0, 10);
    expect_stop(C, "gc_collect();", "script interrupted");
    finish(C, "closing after an interrupted sweep");
    check(destructions == 2 * OBJECTS, "closing should destruct the rest");

    C = start_with_garbage(10, 10);
    sgs_GCExecute(C);
    check(destructions == OBJECTS, "the host's collection should run to its end");
    finish(C, "the host's collection");
    return done();
}
#else
/* Both libraries have the same collector, but the objects above are written for 1.4. */
int main(void) { return done(); }
#endif
