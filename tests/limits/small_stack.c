/* Deep data, deep source and endless recursion of every kind, on a thread with a stack of 256 KB. On a smaller one, whose
   size in KB is the second argument, a script may also end with an error where it would have worked. */
#include "harness.h"

#define CHAIN(link) "a = {}; for (i = 0; i < 20000; i++) a = " link ";"

/* Each must print "ok" and report nothing. */
static const char *const MUST_WORK[] = {
    CHAIN("[a]") "a = null; print 'ok';",
    CHAIN("{next = a}") "gc_collect(); print 'ok';",
    CHAIN("(function(b) { return function() use(b) {}; })(a)") "gc_collect(); a = null; print 'ok';",
    "a = first = []; for (i = 0; i < 20000; i++) a = [a]; first.push(a); a = first = null; gc_collect(); print 'ok';",
    "function f(n) { if (n) return 1 + f(n - 1); return 0; } if (f(20000) == 20000) print 'ok';",
    "include 're', 'string'; if (re_match(string_repeat('ab', 20000), '#^(a|b)*$#')) print 'ok';",
    "include 're', 'string'; if (re_match('a', '#' $ string_repeat('(', 64) $ 'a' $ string_repeat(')*', 64) $ '#')) print 'ok';",
    "include 're', 'string'; if (!re_match(string_repeat('a', 64), '#(a*)*b#')) print 'ok';",
    "function f(n) { if (n) pcall(function() use(n) { f(n - 1); }, function(level) { return level; }); else print 'ok'; } f(10);",
#if V14
    CHAIN("map{[a] = 1}") "a = null; print 'ok';",
    CHAIN("get_iterator([a])") "a = null; print 'ok';",
    CHAIN("[a]") "b = unserialize(serialize(a)); print 'ok';",
    "a = {}; for (i = 0; i < 300; i++) a = metaobj_set({}, a); a = null; print 'ok';",
    "function hold(x) { yield(); } function link(x) { co = co_create(hold); co.resume(x); return co; }"
    CHAIN("link(a)") "gc_collect(); a = null; print 'ok';",
    "include 'std/pickle', 'std/list';" CHAIN("[a]") "b = pickle_json_decode(pickle_json_encode(pickle_copy(a)));"
    "list_order(b, pickle_decode(pickle_encode(a))); print 'ok';",
    "include 'std/reflect';" CHAIN("[a]") "reflect_freeze(a, true); print 'ok';",
#else
    CHAIN("class({next = a}, {})") "a = null; print 'ok';",
    "m = {__destruct = function() { this.next = null; }};" CHAIN("class({next = a}, m)") "a = null; print 'ok';",
#endif
};

/* Each must end with the error for too many calls. */
static const char *const ENDLESS[] = {
    "function f() { eval('f();'); } f();",
    "function f() { [1, 2].sort_custom(f); abort_if_failed(); } f();",
    "function f() { array_process([1], f); } f();",
    "function f() { pcall(f, function(level) { return level; }); } f();",
    "include 'fmt'; function f() { fmt_parser(f).read(1); } f();",
    "include 'io'; io_file_write('self.sgs', 'include \"self\";'); include 'self';",
    "function f() { call_back(f); } f();",
    "a = []; a.push(a); dumpvar_ext(a, 1000000);",
#if V14
    "function f() { co_resume(co_create(f)); } f();",
    "function f() { subthread f(); } f();",
    "function f() { yield(); subthread f(); for (;;) yield(); } thread f(); while (!abort_if_failed()) process_threads();",
    "function f() { sys_apply(f, null, []); } f();",
    "class A { function __add(a, b) { return a + b; } } x = (new A()) + 1;",
    "class A { function __tostring() { return '' $ this; } } print new A();",
    "class A { function __getindex(key) { return this[key]; } } x = (new A()).missing;",
    "class A { function __clone() { return clone(this); } } clone(new A());",
    "include 'std/reflect'; f = print; for (i = 0; i < 20000; i++) f = reflect_bind(f, null); f();",
    "include 'std/reflect'; function f() { (ok, text) = reflect_try(f); if (!ok) ERROR(text); } f();",
    "include 'std/list'; function f() { list_map([1], f); } f();",
#else
    "x = class({}, {__add = function(a, b) { return a + b; }}) + 1;",
    CHAIN("class(a, {})") "a.x = 1;",
#endif
};

/* Each may work or report a limit. */
static const char *const MUST_SURVIVE[] = {
    "a = []; a.push(a); x = tostring(a); x = dumpvar(a);",
    "a = []; a.push(a); serialize(a, 1);",
    CHAIN("[a]") "unserialize(serialize(a, 1), 1);",
    "function f() { pcall(f, f); x = missing; } f();",
#if V14
    "a = []; a.push(a); @serialize(a, 2); @sgson_encode(a);",
    CHAIN("[a]") "sgson_decode(sgson_encode(a, ''));",
    "include 'string'; sgson_decode(string_repeat('[', 100000));",
    "include 'string', 'std/pickle'; pickle_json_decode(string_repeat('[', 100000));",
    "a = {}; b = {}; metaobj_set(a, b); metaobj_set(b, a); x = @a.missing;",
    "include 'std/reflect'; a = {kind = 'null'}; for (i = 0; i < 20000; i++) a = {kind = 'prefix', operator = '!', operand = a};"
    "reflect_compile(a);",
#endif
};

static int is_small;

static int ran_out_of_stack(void) {
    return is_small && (strstr(seen.messages, TOO_DEEP) || strstr(seen.messages, "for the stack space"));
}

static int abort_if_failed(SGS_CTX) {
    if (seen.errors) sgs_Abort(C);
    return 0;
}

static int call_back(SGS_CTX) { return sgs_Call(C, 0, 0), 0; }

static sgs_Context *start_without_depth_limit(void) {
    SGS_CTX = start();
    sgs_SetCallDepthLimit(C, 0);
    define(C, "abort_if_failed", abort_if_failed);
    define(C, "call_back", call_back);
    return C;
}

static void deep_source(const char *before, const char *opening, const char *middle, const char *closing) {
    SGS_CTX = start();
    char *start = repeated(before, opening, 20000, middle), *code = repeated(start, closing, 20000, ";");
    expect_message(C, code, "nested too deeply");
    finish(C, opening);
    free(start);
    free(code);
}

/* The hungriest library functions must fit in what the deepest re-entry leaves. */
static void work_at_the_bottom(void) {
    SGS_CTX = start_without_depth_limit();
    expect_message(C, "include 're', 'string', 'os', 'io', 'fmt'; global reached = 0, goal = -1;"
           "function f() { global reached; if (++reached == goal) work(); else call_back(f); }"
           "function work() {"
           "  a = []; for (i = 0; i < 5000; i++) a.push('s' $ i * 7919 % 5000); a.sort();"
           "  re_match('aab', '#' $ string_repeat('(', 12) $ 'a*' $ string_repeat(')*', 12) $ 'b#');"
           "  a = null; for (i = 0; i < 1000; i++) a = {next = [a]}; a = null; gc_collect();"
           "  re_match(string_repeat('a', 40), '#' $ string_repeat('(', 64) $ 'a*' $ string_repeat(')*', 64) $ 'b#');"
           "  os_date_string('%c', 0); io_stat('.'); fmt_text('{f.300}', 1e+300); print 'ok';"
           "  eval(string_repeat('(', 999)); }"
           "f();", TOO_DEEP);
    run(C, "_G.goal = _G.reached; _G.reached = 0; f();");
    check(!strcmp(seen.output, "ok") || ran_out_of_stack(), "the libraries should work at the deepest re-entry");
    finish(C, "the deepest re-entry");
}

static void *run_all(void *unused) {
    for (size_t i = 0; i < COUNT(MUST_WORK); i++) {
        SGS_CTX = start_without_depth_limit();
        run(C, MUST_WORK[i]);
        check(!(strcmp(seen.output, "ok") || seen.messages[0]) || ran_out_of_stack(), "%.200s: should work", MUST_WORK[i]);
        finish(C, MUST_WORK[i]);
    }
    for (size_t i = 0; i < COUNT(ENDLESS); i++) {
        SGS_CTX = start_without_depth_limit();
        run(C, ENDLESS[i]);
        check(strstr(seen.messages, TOO_DEEP) || ran_out_of_stack(), "%.200s: should be too deep", ENDLESS[i]);
        expect_usable(C, ENDLESS[i]);
        finish(C, ENDLESS[i]);
    }
    for (size_t i = 0; i < COUNT(MUST_SURVIVE); i++) {
        SGS_CTX = start_without_depth_limit();
        sgs_SetStepLimit(C, strstr(MUST_SURVIVE[i], "pcall") ? 2000 : 0);
        run(C, MUST_SURVIVE[i]);
        sgs_SetStepLimit(C, 0);
        expect_usable(C, MUST_SURVIVE[i]);
        finish(C, MUST_SURVIVE[i]);
    }
    deep_source("x = ", "(", "1", ")");
    deep_source("x = ", "[", "", "]");
    deep_source("x = ", "{a = ", "1", "}");
    deep_source("x = ", "! ", "1", "");
    deep_source("x = ", "f(", "", ")");
    deep_source("x = ", "function() { return ", "1", "; }");
    deep_source("", "{", "", "}");
    deep_source("", "if (x) ", "x", "");
    deep_source("", "x = ", "1", "");
    work_at_the_bottom();
    return NULL;
}

int main(int argc, char **argv) {
    is_small = argc > 2 && atoi(argv[2]);
    on_stack((is_small ? atoi(argv[2]) : 256) * KB, run_all);
    return done();
}
