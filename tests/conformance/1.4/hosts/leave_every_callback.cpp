// Every kind of callback is left by an exception and by longjmp, under every kind of call. The engine must then work as
// before, destruct each object once, and return every block.
#include <csetjmp>
#include <functional>
#include <string>
#include "host.h"

enum Site { NOWHERE, FUNCTION, GET, SET, CONVERT, DUMP, NEXT, CALL, OPERATE, SAVE, MARK, DESTRUCT, MESSAGE, OUTPUT, HOOK, FILES };

static const struct { Site site; const char *code; } SITES[] = {
    {FUNCTION, "big = string_repeat('x', 5000); leave([big], entity())"},
    {GET, "x = entity().member"}, {GET, "isset(entity(), 'member')"}, {SET, "entity().member = [entity()]"},
    {CONVERT, "string_implode([string_repeat('x', 5000), entity()], ',')"}, {DUMP, "dumpvar([entity()])"},
    {NEXT, "foreach (v : entity()) x = v"}, {CALL, "e = entity(); e(entity())"}, {OPERATE, "x = entity() + 1"},
    {SAVE, "serialize([string_repeat('x', 5000), entity()])"},
    {MARK, "kept = [entity(), entity()]; gc_collect()"},
    {DESTRUCT, "x = [entity(), entity()]; x = null"},
    {DESTRUCT, "x = [entity(), entity(), entity()]; x.push(x); x = null; gc_collect()"},
    {DESTRUCT, "x = []; for (i = 0; i < 300; i++) x = [x, entity()]; x = null"},
    {MESSAGE, "x = missing"}, {MESSAGE, "eval('x = (;')"}, {MESSAGE, "string_repeat(entity, [])"},
    {OUTPUT, "print 'text'"}, {HOOK, "watch(); for (;;) ;"},
#if V14
    {FILES, "include 'level'"},
    {DESTRUCT, "co = co_create(function(e) { yield(); }); co.resume(entity()); co = null"},
#endif
};

// Each calls `work`.
static const char *const CALLERS[] = {
    "work();",
    "pcall(work, function(level) { return level; });",
    "[2, 1].sort_custom(function() { work(); return 1; });",
    "eval('work();');",
#if V14
    "co_create(work).resume();",
    "function later() { yield(); work(); } thread later(); process_threads(1);",
    "class A { function __add() { work(); } } x = (new A()) + 1;",
#endif
};

static bool by_jump;
static Site armed;
static jmp_buf back;
static long entities, messages, events;
static std::string output;

static int visit(Site site) {
    if (site != armed) return 0;
    armed = NOWHERE;
    if (by_jump) longjmp(back, 1);
    throw site;
}

// Whether `work` was left.
static bool attempt(const std::function<void()> &work) {
    if (setjmp(back)) return true;
    try { work(); } catch (Site) { return true; }
    return false;
}

static int entity(sgs_Context *C);
static int on_destruct(sgs_Context *, sgs_VarObj *) { return entities--, visit(DESTRUCT); }
template <Site site> static int on_use(sgs_Context *, sgs_VarObj *) { return visit(site); }
template <Site site> static int on_number(sgs_Context *, sgs_VarObj *, int) { return visit(site); }

static int on_convert(sgs_Context *C, sgs_VarObj *, int to) {
    return to == SGS_CONVOP_TOITER ? entity(C) - 1 : visit(CONVERT) + SGS_ENOTSUP;
}

static sgs_ObjInterface ENTITY[1] = {{
    "entity", on_destruct, on_use<MARK>, on_use<GET>, on_use<SET>, on_convert, on_use<SAVE>, on_number<DUMP>,
    on_number<NEXT>, on_use<CALL>, on_use<OPERATE>,
}};

static int entity(sgs_Context *C) { return entities++, push_object(C, ENTITY), 1; }
static void on_message(void *, sgs_Context *, int, const char *) { messages++, visit(MESSAGE); }
static void on_hook(void *, sgs_Context *, int) { if (++events % 300 == 0) visit(HOOK); }

static void on_output(void *, sgs_Context *, const void *bytes, OutputSize size) {
    visit(OUTPUT);
    output.append((const char *)bytes, size);
}

static void check_engine(sgs_Context *C, const char *name) {
    sgs_ExecString(C, "gc_collect();");
    long before = entities, events_before = events;
    output = "", messages = 0;
    sgs_ExecString(C, "x = []; for (i = 0; i < 300; i++) x = [x, entity()]; x = null;");
    check(entities == before, "%s: destructors should run at once", name);
    sgs_ExecString(C, "x = [entity()]; x.push(x); x = null; gc_collect(); x = missing; print unserialize(serialize([7]))[0];");
    check(entities == before, "%s: cycles should be collected", name);
    check(output == "7" && messages == 1, "%s: printed '%s', with %ld messages", name, output.c_str(), messages);
    sgs_HookFunc hook;
    void *userdata;
    check(!sgs_GetHookFunc(C, &hook, &userdata) || events > events_before, "%s: the hook should go on", name);
}

// The host may come back from deeper in its stack than the abandoned call ever was.
static void from_deeper(const std::function<void()> &work) {
    volatile char room[100 << 10];
    room[0] = 0;
    work();
    room[1] = 0;
}

static std::function<void()> inner_work;
static bool was_left;

// A host function that calls back, and carries on after that call has been left.
static int guarded(sgs_Context *C) {
    was_left = attempt(inner_work);
    sgs_PushInt(C, 42);
    return 1;
}

enum Afterwards { USE, USE_FROM_DEEPER, ONLY_CLOSE, CAUGHT_INSIDE };

static void try_once(Site site, const char *code, const char *caller, Afterwards afterwards) {
    std::string name = std::string(by_jump ? "longjmp" : "throw") + " in " + code + " under " + caller;
    sgs_Context *C = sgs_CreateEngineExt(count_blocks, NULL);
    define(C, "entity", entity);
    define(C, "guarded", guarded);
    define(C, "leave", [](sgs_Context *) { return visit(FUNCTION); });
    define(C, "watch", [](sgs_Context *C) { return sgs_SetHookFunc(C, on_hook, NULL), 0; });
    sgs_SetMsgFunc(C, on_message, NULL);
    sgs_SetOutputFunc(C, on_output, NULL);
    sgs_ExecString(C, ("include 'string'; global saved = entity(); function work() { " + std::string(code) + "; }").c_str());
#if V14
    sgs_SetScriptFSFunc(C, [](void *, sgs_Context *, int, sgs_ScriptFSData *) { return visit(FILES) + SGS_ENOTFND; }, NULL);
#endif
    inner_work = [&] { armed = site, sgs_ExecString(C, caller); };
    if (afterwards == CAUGHT_INSIDE) {
        output = "";
        sgs_ExecString(C, "function outer(a) { b = guarded(); print a, b; } outer(1);");
        check(output == "142", "%s: the outer script printed '%s'", name.c_str(), output.c_str());
    } else {
        was_left = attempt(inner_work);
    }
    check(was_left, "%s: should be left", name.c_str());
    armed = NOWHERE;
    if (afterwards == USE || afterwards == CAUGHT_INSIDE) check_engine(C, name.c_str());
    if (afterwards == USE_FROM_DEEPER) from_deeper([&] { check_engine(C, name.c_str()); });
    from_deeper([&] { sgs_DestroyEngine(C); });
    check(entities == 0 && blocks == 0, "%s: %ld objects and %ld blocks are left", name.c_str(), entities, blocks);
    entities = blocks = 0;
}

int main() {
    int round = 0;
    // Every site meets every caller, and over the callers every way to leave and to go on.
    for (auto &site : SITES) {
        for (const char *caller : CALLERS) {
            for (Afterwards afterwards : {USE, USE_FROM_DEEPER, ONLY_CLOSE, CAUGHT_INSIDE}) {
                by_jump = ++round % 2;
                try_once(site.site, site.code, caller, afterwards);
            }
            round++;
        }
    }
    puts("done");
}
