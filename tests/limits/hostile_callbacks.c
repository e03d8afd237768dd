/* Every kind of callback does every kind of mischief to what is being worked on. The results may be anything, but the
   engine must stay sound: each object is destructed once, and nothing is leaked or used after it is freed. */
#include "harness.h"

/* What a callback does. `a` is an array, `d` a dict, and `co` a coroutine. */
static const char *const MISCHIEF[] = {
    "a.clear(); foreach (key : get_keys(d)) unset(d, key);",
    "a.resize(a.size + 40); for (i = 0; i < 12; i++) d[rand()] = i;",
    "a.reverse(); if (a.size) a.shift(); a.unshift(1, 2); unset(d, 'x'); d.x = a;",
    "global a = [], d = {}, co = null; gc_collect();",
    "descend(depth *= 1.3);",
    "_G = clone(_G); gc_collect();",
#if V14
    "abort(_T, co, main); gc_collect();",
    "global kept = [_T, reflect_weak(_T), reflect_frame(2)]; @co.resume(); process_threads(1);",
    "metaobj_set(d, {x = 1}); metaobj_set(a, clone(array)); unset(Meta, '__getindex'); reflect_freeze(a);",
    "@serialize([a, d, co]); reflect_unreachable(); reflect_set_hook(function() { reflect_set_hook(null); });",
#endif
};

/* `trap()` makes an object that does mischief whenever it is used or destroyed. */
static const char *const WORK[] = {
    "a.sort()", "a.sort_custom(function(x, y) { mischief(); return 1; })", "a.sort_mapped(clone(a))", "a.find(5)",
    "a.remove(trap(), false, true)", "a.unique(true)", "a.clear()", "a.erase(0, 2)", "a.resize(1)", "a.pop()", "a[0] = 1",
    "x = a[trap()]", "a[trap()] = 1", "a.insert(trap(), 1)", "d[trap()] = a", "d.x = 1", "unset(d, 'x')", "a = d = null",
    "foreach (k, v : a) a[k] = 0", "foreach (k, v : d) { d[k] = 0; mischief(); }", "array_process(a, mischief)",
    "array_filter(a, function(v) { return v; })", "dict_filter(d, mischief)", "get_merged(d, d)", "get_concat(a, trap())",
    "x = tostring(a) $ dumpvar(a, d)", "x = a[0] $ a[1] $ d.x $ a.size", "x = trap() + trap() < a[0]", "print a[0], a, d.x",
    "d.x = string_repeat('x', 200); d.x $= trap(); x = d.x $ 1; x $= trap() $ x; a[0] = x $ 1; a[0] $= trap()",
    "serialize([a, d])", "serialize([a, d], 1)", "x = [missing, a[99], d.none, a.size]", "x = 1 / 0", "eval('(')",
    "pcall(function() { x = [a[0], missing]; }, mischief)", "(function(x) { return x, trap(); })(trap(), trap(), a)",
    "x = trap(); x = (function() use(x) { x = trap(); })()", "string_implode(a, ',')", "string_replace('abc', a, a)",
    "string_translate('abc', d)", "string_format('{1}{2}', a[0], d.x)", "fmt_text('{c}{s}', a[0], a)",
    "p = fmt_parser(function() { mischief(); return 'ab'; }); p.read(5)", "a.push(a); d.d = d; a = d = null; gc_collect()",
#if V14
    "x = trap().member", "trap().member = a", "trap()(a)", "foreach (v : trap()) x = v", "x = clone(trap())",
    "x = map{[trap()] = trap()}; x = null", "sgson_encode([a, d])", "co.resume(trap()); co = null", "sys_apply(print, null, a)",
    "x = new Meta(a); x.y = x.z $ x + x(1)", "metaobj_set(d, trap()); x = d.none; metaobj_set(d, null)",
    "thread waiter(trap()); thread waiter(a); process_threads(1); process_threads(1)", "list_map(d, mischief)",
    "list_clear(d)", "list_splice(a, 0, 2, a)", "list_order(a, clone(a))", "list_update(d, {x = 1, y = 2})",
    "list_join(a)", "pickle_copy([a, d])", "pickle_json_encode(d)", "num_max(a)", "text_format('%s%s', a[0], a)",
    "reflect_try(function() { mischief(); ERROR('e'); })",
#endif
};

static const char *const SETUP =
    "include 'string', 'fmt'; global depth = 2; function descend(n) { if (n > 0) descend(n - 1); }"
#if V14
    "include 'std/list', 'std/number', 'std/pickle', 'std/reflect', 'std/text'; global main = _T;"
    "function waiter(x) { end_on(x); yield(trap()); subthread mischief(); yield(); }"
    "class Meta { function __construct() { mischief(); } function __getindex() { mischief(); return this; }"
    "  function __setindex() { mischief(); } function __add() { mischief(); return 1; }"
    "  function __call() { mischief(); } function __tostring() { mischief(); return 'm'; } }"
    "function renew() { global a = [trap(), trap(), 3, trap()], d = {x = trap(), y = trap()}, co = co_create(waiter);"
    "  co.resume(trap()); }";
#else
    "methods = {__destruct = function() { mischief(); }, __tostring = function() { mischief(); return 'x'; },"
    "  __compare = function() { mischief(); return 1; }, __add = function() { mischief(); return 1; },"
    "  __tobool = function() { mischief(); return true; }, __toint = function() { mischief(); return 0; }};"
    "function trap() { return class({}, methods); }"
    "function renew() { global a = [trap(), trap(), 3, trap()], d = {x = trap(), y = trap()}; }";
#endif

/* How many more times callbacks will do mischief. */
static int chances, busy;
static long live_objects;
/* Globals that are made while the collector marks would be collected. */
static int may_disturb_marking;

static int mischief(SGS_CTX) {
    if (busy || chances <= 0) return 0;
    busy = 1, chances--;
    sgs_GlobalCall(C, "act", 0, 0);
    busy = 0;
    return 0;
}

#if V14
static int on_destruct(SGS_CTX, sgs_VarObj *self) { return live_objects--, mischief(C); }
static int on_touch(SGS_CTX, sgs_VarObj *self) { return mischief(C); }
static int on_mark(SGS_CTX, sgs_VarObj *self) { return may_disturb_marking ? mischief(C) : 0; }
static int on_read(SGS_CTX, sgs_VarObj *self) { return mischief(C), sgs_PushInt(C, 1), SGS_SUCCESS; }
static int on_dump(SGS_CTX, sgs_VarObj *self, int depth) { return on_read(C, self); }
static int on_serialize(SGS_CTX, sgs_VarObj *self) { return mischief(C), sgs_SerializeObject(C, 0, "trap"), SGS_SUCCESS; }

static int on_convert(SGS_CTX, sgs_VarObj *self, int to) {
    mischief(C);
    if (to == SGS_VT_STRING) sgs_PushString(C, "x");
    else if (to == SGS_VT_BOOL) sgs_PushBool(C, 0);
    else sgs_PushObjectPtr(C, self);
    return SGS_SUCCESS;
}

static int on_next(SGS_CTX, sgs_VarObj *self, int wanted) {
    if (wanted) return on_read(C, self);
    mischief(C);
    return (self->data = (char *)self->data + 1) < (void *)3;
}

static sgs_ObjInterface TRAP = {
    "trap", on_destruct, on_mark, on_read, on_touch, on_convert, on_serialize, on_dump, on_next, on_touch, on_read,
};

static int trap(SGS_CTX) { return live_objects++, sgs_CreateObject(C, NULL, NULL, &TRAP); }
#endif

static void on_message(void *userdata, SGS_CTX, int level, const char *text) {
    check(!strstr(text, "internal error"), "%s", text);
    mischief(C);
}

static void on_output(void *userdata, SGS_CTX, const void *bytes, OutputSize size) {
    mischief(C);
    record_output(userdata, C, bytes, size);
}

/* Steps outnumber all other events, and would use up the chances. */
static void on_event(void *count, SGS_CTX, int event) {
    if (!busy && (event != SGS_HOOK_STEP || ++*(int *)count % 5 == 0)) mischief(C);
}

static void try_all_work(const char *act, int is_hooked) {
    SGS_CTX = start();
    int steps = 0;
    char *definition = repeated("function act() { global a, d, co, depth; if (depth > 150) depth = 2;", act, 1, "}");
    define(C, "mischief", mischief);
#if V14
    define(C, "trap", trap);
#endif
    chances = 0;
    may_disturb_marking = !strstr(act, "_G");
    expect_output(C, SETUP, "");
    expect_output(C, definition, "");
    sgs_SetMsgFunc(C, on_message, NULL);
    sgs_SetOutputFunc(C, on_output, NULL);
    if (is_hooked) sgs_SetHookFunc(C, on_event, &steps);
    for (size_t i = 0; i < COUNT(WORK); i++) {
        char *code = repeated("global a, d, co;", WORK[i], 1, ";");
        chances = 0;
        run(C, "renew();");
        chances = is_hooked ? 8 : 4;
        run(C, code);
        check(sgs_StackSize(C) == 0, "%s, under %s: left items on the stack", code, act);
        free(code);
    }
    chances = 0;
    expect_usable(C, act);
    run(C, "renew();");
    chances = 20;
    finish(C, act);
    check(live_objects == 0, "%s: %ld objects were not destructed once", act, live_objects);
    live_objects = 0;
    free(definition);
}

int main(void) {
    setenv("SGS_NO_POOLS", "1", 1);
    for (size_t i = 0; i < 2 * COUNT(MISCHIEF); i++) try_all_work(MISCHIEF[i / 2], i % 2);
    return done();
}
