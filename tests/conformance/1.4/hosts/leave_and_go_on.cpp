// What hosts do after an exception: they go on with their own stack, contexts and limits.
#include <stdexcept>
#include "host.h"

static long entities;
static int on_destruct(sgs_Context *, sgs_VarObj *) { return entities--, SGS_SUCCESS; }
static sgs_ObjInterface ENTITY[1] = {{"entity", on_destruct}};
static int entity(sgs_Context *C) { return entities++, push_object(C, ENTITY), 1; }
static void throw_errors(void *, sgs_Context *, int level, const char *text) { throw std::runtime_error(text); }

static bool fails(sgs_Context *C, const char *code, const char *part) {
    try { sgs_ExecString(C, code); } catch (const std::exception &error) { return strstr(error.what(), part); }
    return false;
}

static sgs_Context *start() {
    sgs_Context *C = sgs_CreateEngineExt(count_blocks, NULL);
    sgs_SetMsgFunc(C, throw_errors, NULL);
    define(C, "entity", entity);
    return C;
}

static void finish(sgs_Context *C, const char *name) {
    sgs_DestroyEngine(C);
    printf("%s: %ld objects and %ld blocks left\n", name, entities, blocks);
}

static void console() {
    sgs_Context *C = start();
    int reported = 0;
    sgs_PushInt(C, 11);
    for (int line = 0; line < 1000; line++) reported += fails(C, "x = (;", "[line 1]");
    printf("%d compile errors, and the stack has %d item: %d\n", reported, (int)sgs_StackSize(C), (int)sgs_GetInt(C, 0));
    finish(C, "console");
}

static void limits() {
    sgs_Context *C = start();
    for (int round = 0; round < 3; round++) {
        sgs_SetStepLimit(C, 1000);
        check(fails(C, "for (;;) ;", "step limit"), "the limit should throw");
        sgs_SetStepLimit(C, 0);
        sgs_ExecString(C, "print 'runs again\\n';");
    }
    finish(C, "limits");
}

// A stop that is not left must end too, though the call that was left had the same place on the stack.
static void stop_after_leaving() {
    sgs_Context *C = start();
    define(C, "leave", [](sgs_Context *) -> int { throw 1; });
    sgs_SetMsgFunc(C, [](void *, sgs_Context *, int, const char *text) { puts(text); }, NULL);
    sgs_ExecString(C, "function a() { leave(); } function b() { for (;;) ; } function c() { print 'runs again\\n'; }");
    for (const char *name : {"c", "a", "b", "c", "b", "c"}) {
        sgs_SetStepLimit(C, 1000);
        try { sgs_GlobalCall(C, name, 0, 0); } catch (int) { puts("caught"); }
    }
    finish(C, "stops");
}

static void destructor_throws_while_closing() {
    static sgs_ObjInterface stubborn[1] = {{"stubborn", [](sgs_Context *, sgs_VarObj *) -> int { throw 1; }}};
    sgs_Context *C = start();
    define(C, "stubborn", [](sgs_Context *C) { return push_object(C, stubborn), 1; });
    sgs_ExecString(C, "global a = [entity(), stubborn(), entity()], b = [stubborn(), entity()]; b.push(b);");
    int thrown = 0;
    for (bool is_closed = false; !is_closed;) {
        try { sgs_DestroyEngine(C), is_closed = true; } catch (int) { thrown++; }
    }
    printf("closing threw %d times: %ld objects and %ld blocks left\n", thrown, entities, blocks);
}

#if V14
static void context_for_each_task() {
    sgs_Context *C = start();
    sgs_SizeVal used = 0;
    for (int round = 0; round < 3000; round++) {
        sgs_Context *task = sgs_ForkState(C, 0);
        check(fails(task, "var own = entity(); return missing;", "'missing' was not found"), "task %d should throw", round);
        sgs_ReleaseState(task);
        check(entities == 0, "task %d should be freed", round);
        if (round == 0) used = sgs_Stat(C, SGS_STAT_MEMSIZE);
    }
    printf("the tasks kept %d bytes each\n", (int)(sgs_Stat(C, SGS_STAT_MEMSIZE) - used) / 3000);
    finish(C, "tasks");
}

static void pause_after_an_error() {
    sgs_Context *C = start();
    fails(C, "x = (;", "");
    fails(C, "x = missing;", "");
    sgs_ExecString(C, "for (i = 0; i < 3; i++) { println('step ', i); yield(); }");
    while (sgs_ResumeState(C)) puts("resumed");
    finish(C, "pausing");
}

// The message function has returned to its caller by the time that the script goes on, so the script may pause.
static void pause_after_catching_inside() {
    sgs_Context *C = start();
    define(C, "try_code", [](sgs_Context *C) { return sgs_PushBool(C, fails(C, sgs_GetStringPtr(C, 0), "")); });
    sgs_ExecString(C, "co = co_create(function() { yield(try_code('x = (;')); yield(try_code('missing();')); return 'end'; });"
                      "while (co.can_resume) println(co.resume());");
    finish(C, "catching inside");
}
#endif

int main() {
    console();
    limits();
    stop_after_leaving();
    destructor_throws_while_closing();
#if V14
    context_for_each_task();
    pause_after_an_error();
    pause_after_catching_inside();
#endif
}
