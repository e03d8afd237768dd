/* A reference count that overflows pins its value. The public field is set near each end of the negative
   range, in place of billions of calls. */
#include "harness.h"
#include <limits.h>

enum { MANY = 1000 };

/* The global `subject`, borrowed. */
static sgs_Variable subject(SGS_CTX) {
    sgs_Variable variable;
#if V14
    sgs_PushGlobalByName(C, "subject");
    variable = sgs_StackItem(C, -1);
#else
    sgs_PushGlobal(C, "subject");
    sgs_GetStackItem(C, -1, &variable);
#endif
    sgs_Pop(C, 1);
    return variable;
}

/* `use` is a script that prints "ok" as long as the value that `make` gives to `subject` is intact. */
static void overflow(const char *make, const char *use) {
    static const sgs_SizeVal edges[] = { INT_MAX, -2 };
    SGS_CTX = start();
    expect_output(C, make, "");
    sgs_Variable variable = subject(C);
    sgs_SizeVal *count = variable.data.pRC, true_count = *count;

    for (size_t edge = 0; edge < COUNT(edges); edge++) {
        *count = edges[edge];
        for (int round = 0; round < MANY; round++) sgs_Acquire(C, &variable);
        check(*count < -MANY, "%s: the host's references took the count to %d", make, *count);
        expect_output(C, use, "ok");
    }

    *count = INT_MAX;
    expect_output(C, "global held = []; for(i = 0; i < 1000; i++) held.push(subject);", "");
    check(*count < -MANY, "%s: a script's references took the count to %d", make, *count);
    expect_output(C, use, "ok");
    expect_output(C, "global held = null;", "");
    expect_output(C, use, "ok");

    sgs_Acquire(C, &variable);
    sgs_SizeVal pinned = *count;
    for (int round = 0; round < MANY; round++) {
        sgs_Variable copy = variable;
        sgs_Release(C, &copy);
    }
    check(*count >= pinned - 1 && *count < 0, "%s: the host's releases took the count to %d", make, *count);
    expect_output(C, use, "ok");

    *count = true_count;
    finish(C, make);
}

/* The collector empties an object that only the host holds, but must not free it. */
static void collect_pinned(void) {
    SGS_CTX = start();
    expect_output(C, "global subject = [1, 2, 3];", "");
    sgs_Variable variable = subject(C);
    *variable.data.pRC = INT_MAX;
    sgs_Acquire(C, &variable);
    expect_output(C, "global subject = null;", "");
    sgs_GCExecute(C);
    expect_output(C, "global others = []; for(i = 0; i < 100; i++) others.push([i, i, i]);", "");
    check(*variable.data.pRC < 0, "a collection freed a pinned array");
    sgs_Release(C, &variable);
    finish(C, "a pinned array");
}

#if V14
static int destructed;

static int count_destruction(SGS_CTX, sgs_VarObj *object) {
    destructed++;
    return SGS_SUCCESS;
}

static void overflow_by_pointer(void) {
    static sgs_ObjInterface counted = { "counted", count_destruction };
    SGS_CTX = start();
    sgs_Variable variable;
    sgs_CreateObject(C, &variable, NULL, &counted);
    sgs_VarObj *object = variable.data.O;
    object->refcount = INT_MAX;
    sgs_ObjAcquire(C, object);
    sgs_SizeVal pinned = object->refcount;
    for (int round = 0; round < MANY; round++) {
        sgs_VarObj *held = object;
        sgs_ObjRelease(C, object);
        sgs_ObjAssign(C, &held, NULL);
    }
    check(object->refcount >= pinned - 1 && object->refcount < 0 && !destructed, "an object came unpinned");

    sgs_Context *thread = sgs_ForkState(C, 0);
    sgs_InitThreadPtr(&variable, thread);
    *variable.data.pRC = INT_MAX;
    sgs_Acquire(C, &variable);
    for (int round = 0; round < MANY; round++) sgs_ReleaseState(thread);
    check(*variable.data.pRC >= pinned - 1 && *variable.data.pRC < 0, "a thread came unpinned");
    expect_usable(thread, "a pinned thread");

    finish(C, "a pinned object and thread");
    check(destructed == 1, "closing the engine ran the destructor of a pinned object %d times", destructed);
}
#endif

int main(void) {
    overflow("global subject = 'o' $ tostring('k');", "print subject;");
    overflow("global subject = ['ok'];", "print subject[0];");
    overflow("global subject = function() { return 'ok'; };", "print subject();");
    collect_pinned();
#if V14
    overflow_by_pointer();
#endif
    return done();
}
