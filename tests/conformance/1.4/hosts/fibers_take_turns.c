/* Fibers wait inside every kind of callback, each on a context with globals of its own, and go on in any order. */
#include "fibers.h"

static sgs_Context *root, *contexts[MAX_FIBERS];
static long entities;
static int reports[MAX_FIBERS], warnings[MAX_FIBERS];
static char last_error[200];

static int on_destruct(sgs_Context *C, sgs_VarObj *self) { return entities--, wait_turn(C); }
static int on_wait(sgs_Context *C, sgs_VarObj *self) { return wait_turn(C); }
static int on_get(sgs_Context *C, sgs_VarObj *self) { return wait_turn(C), sgs_PushInt(C, running); }

static int on_save(sgs_Context *C, sgs_VarObj *self) {
    wait_turn(C);
    sgs_Serialize(C, sgs_MakeInt(running));
    wait_turn(C);
    sgs_SerializeObject(C, 1, "array");
    return SGS_SUCCESS;
}

static sgs_ObjInterface ENTITY[1] = {{"entity", on_destruct, NULL, on_get, NULL, NULL, on_save}};
static sgs_ObjInterface SLOW_TO_MARK[1] = {{"slow", NULL, on_wait}};
static int entity(sgs_Context *C) { return entities++, push_object(C, ENTITY), 1; }
static int slow_to_mark(sgs_Context *C) { return push_object(C, SLOW_TO_MARK), 1; }

static int report(sgs_Context *C) {
    check(sgs_GetInt(C, 0) == running, "fiber %d: report %d is %d", running, reports[running], (int)sgs_GetInt(C, 0));
    return reports[running]++, 0;
}

static void on_message(void *userdata, sgs_Context *C, int level, const char *text) {
    if (level >= SGS_ERROR) snprintf(last_error, sizeof last_error, "%s", text), sgs_Abort(C);
    else warnings[running]++, wait_turn(C);
}

static const char *const SCRIPT =
    "function setup(n) { _G = clone(_G); global id = n; }"
    "function act() {"
    "  for (i = 0; i < 3; i++) { wait(); report(id); }"
    "  report(entity().member); report(id);"
    "  pcall(function() { wait(); x = missing; wait(); }, function() { report(id); });"
    "  x = missing; report(id);"
    "  isset(entity(), 'member'); x = missing;"
    "  co = co_create(function() { wait(); yield(id); wait(); return id; }); report(co.resume()); report(co.resume());"
    "  report(unserialize(serialize([entity()]))[0][0]);"
    "  x = entity(); for (i = 0; i < 120; i++) x = [x]; x = null; report(id);"
    "}"
    "function collect() { kept = slow_to_mark(); x = [entity(), entity()]; x.push(x); x = null; gc_collect(); report(id); }"
    "function deep(n) { if (n) pcall(function() use(n) { deep(n - 1); }); else { wait(); report(id); } }"
    "function hold() { own = entity(); wait(); }"
    "function complain() { x = missing; }"
    "function nest() { deep(10); }"
    "function endless() { wait(); co_create(endless).resume(); }";

static const char *task;

static void actor(int fiber) {
    sgs_Context *C = contexts[fiber] = sgs_ForkState(root, 0);
    reports[fiber] = warnings[fiber] = 0;
    sgs_PushInt(C, fiber);
    sgs_GlobalCall(C, "setup", 1, 0);
    sgs_GlobalCall(C, task, 0, 0);
    sgs_ReleaseState(C);
}

static void start(const char *name, int count, void (*body)(int)) {
    root = sgs_CreateEngineExt(count_blocks, NULL);
    sgs_SetMsgFunc(root, on_message, NULL);
    define(root, "wait", wait_turn), define(root, "report", report);
    define(root, "entity", entity), define(root, "slow_to_mark", slow_to_mark);
    sgs_ExecString(root, SCRIPT);
    task = name, last_error[0] = 0;
    make_fibers(count, body);
    for (int fiber = 0; fiber < count; fiber++) give_turn(fiber);
}

static void finish(int count) {
    int total_reports = 0, total_warnings = 0;
    for (int fiber = 0; fiber < count; fiber++) total_reports += reports[fiber], total_warnings += warnings[fiber];
    sgs_DestroyEngine(root);
    printf("%s: %d reports, %d warnings, error '%s'; %ld objects and %ld blocks left\n", task, total_reports,
           total_warnings, last_error, entities, blocks);
}

static void run_all(const char *name, int count) {
    start(name, count, actor);
    finish_fibers(count);
    finish(count);
}

static void on_the_root(int fiber) {
    reports[fiber] = warnings[fiber] = 0;
    sgs_ExecString(root, "x = [entity]; wait(); println('woke');");
}

int main(void) {
    run_all("act", 40);
    run_all("collect", 10);
    run_all("nest", MAX_FIBERS);
    run_all("complain", MAX_FIBERS);
    run_all("endless", 3);

    puts("-- a stop ends while others wait");
    start("act", 3, actor);
    sgs_SetStepLimit(root, 1000);
    sgs_ExecString(root, "for (;;) ;");
    sgs_SetStepLimit(root, 0);
    finish_fibers(3);
    finish(3);

    puts("-- the host gives up one waiting fiber, and then the engine");
    start("hold", 3, actor);
    long before = entities;
    sgs_ReleaseState(contexts[0]);
    printf("objects freed: %ld\n", before - entities);
    finish(3);

    puts("-- two calls on one context end out of order");
    start("shared", 2, on_the_root);
    give_turn(0), give_turn(1);
    sgs_ExecString(root, "println('runs again');");
    finish(2);
    return 0;
}
