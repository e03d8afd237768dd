/* Memory that a script has finished with goes back to the host's allocator, and can be used again under a cap. */
#include "harness.h"
#include <setjmp.h>

/* What an engine may keep of a spike: its first chunks, its free lists and the pages that those hold. */
#define LEFT_OVER (768 * KB)

static size_t noted;

static int note_held(SGS_CTX) { return noted = memory.held, 0; }

static sgs_Context *start_with_helpers(void) {
    SGS_CTX = start();
    define(C, "note_held", note_held);
    sgs_SetCallDepthLimit(C, 0);
    expect_output(C, "include 'string'; function record(i) { return {x = i, name = 'n' $ i}; }"
                     "function deep(n) { if (n) return 1 + deep(n - 1); return 0; }", "");
    return C;
}

/* `spike` must take much memory, and have given it back by its end, though the script is still running. */
static void expect_return(const char *spike, size_t left_over) {
    char code[KB];
    SGS_CTX = start_with_helpers();
    size_t before = memory.held;
    snprintf(code, sizeof code, "%s note_held();", spike);
    expect_output(C, code, "");
    check(memory.peak > before + 4 * left_over, "%s: should take more than %zu bytes", spike, memory.peak);
    check(noted < before + left_over, "%s: %zu bytes are still held", spike, noted - before);
    expect_usable(C, spike);
    finish(C, spike);
}

#define LEVEL "all = []; for (i = 0; i < 40000; i++) all.push(record(i));"
#define FILL(table) "t = " table "; for (i = 0; i < 100000; i++) t['k' $ i] = i;"

static void without_collecting(void) {
    expect_return("s = string_repeat('a', 100000); s = null;", 16 * KB);
    expect_return(LEVEL "all = null;", LEFT_OVER);
    expect_return(LEVEL "for (i = 0; i < 40000; i++) all[i * 7919 % 40000] = null; all = null;", LEFT_OVER);
    expect_return("for (round = 0; round < 3; round++) {" LEVEL "all = null; }", LEFT_OVER);
    expect_return(FILL("{}") "t = null;", LEFT_OVER);
    expect_return(FILL("{}") "for (i = 5; i < 100000; i++) unset(t, 'k' $ i); if (t.k4 != 4) print 'lost';", LEFT_OVER);
    expect_return("deep(200000);", LEFT_OVER);
    expect_return("function then_stay(n) { if (n) return then_stay(n - 1); deep(200000); } then_stay(3000);", LEFT_OVER);
#if V14
    expect_return(FILL("map()") "for (i = 0; i < 100000; i++) unset(t, 'k' $ i);", LEFT_OVER);
    expect_return("t = map(); for (i = 0; i < 200000; i++) t[i] = i; for (i = 0; i < 200000; i++) unset(t, i);", LEFT_OVER);
    expect_return("sys_apply(function() {}, null, array_sized(500000));", LEFT_OVER);
    expect_return("c = co_create(function() { deep(200000); yield(); }); c.resume();", LEFT_OVER);
#endif
}

static void by_collecting(void) {
    expect_return(LEVEL "all.push(all); all = null; gc_collect();", 64 * KB);
#if V14
    expect_return("all = []; for (i = 0; i < 100; i++) {"
                  "  all.push(co_create(function() { deep(1000); yield(); })); all.last.resume(); } gc_collect();", 512 * KB);
#endif
}

static void an_array_keeps_its_room(void) {
    SGS_CTX = start_with_helpers();
    expect_output(C, "global a = []; a.resize(100000); a.clear(); gc_collect(); print a.capacity;", "100000");
    finish(C, "an emptied array");
}

static void items_of_the_host(void) {
    SGS_CTX = start();
    size_t before = memory.held;
    for (int i = 0; i < 500000; i++) sgs_PushInt(C, i);
    sgs_Pop(C, 499990);
    check(memory.held < before + 64 * KB && sgs_GetInt(C, -1) == 9, "the stack should shrink to the items that are left");
    finish(C, "the host's items");
}

/* A frame's registers past the call that it is in must outlast a shrinking stack. */
static void shrinking_under_a_large_frame(void) {
    SGS_CTX = start_with_helpers();
    char *code = repeated("function wide() { deep(100000); gc_collect(); return array(", "#, ", 5000, "7); } print wide()[4999];");
    expect_output(C, code, "4999");
    finish(C, "a large frame");
    free(code);
}

static void survivors_under_a_cap(int one_in) {
    char code[KB];
    SGS_CTX = start_with_helpers();
    sgs_SetMemoryLimit(C, 8 * MB);
    snprintf(code, sizeof code, "global kept = []; all = [];"
             "for (i = 0; i < 33000; i++) { all.push(record(i)); if (i %% %d == 0) kept.push(all.last); }", one_in);
    expect_output(C, code, "");
    expect_output(C, "print string_repeat('a', 5000000).length;", "5000000");
    expect_output(C, "all = []; for (i = 0; i < 16000; i++) all.push([i, i, i, i, i, i, i, i, i, i]); print kept[1].x > 0;", "true");
    check(memory.peak <= 8 * MB, "one survivor in %d: the cap should hold", one_in);
    finish(C, "survivors");
}

static void at_the_cap(void) {
    SGS_CTX = start_with_helpers();
    sgs_SetMemoryLimit(C, 4 * MB);
    expect_stop(C, "function f() { f(); } f();", "out of memory");
    expect_output(C, "print string_repeat('a', 2500000).length;", "2500000");
    expect_output(C, "global t = {}; for (i = 0; i < 10000; i++) t['k' $ i] = i;"
                     "function empty() { for (i = 0; i < 10000; i++) unset(t, 'k' $ i); } global filler = null;", "");
    expect_stop(C, "global filler; for (;;) filler = [filler];", "out of memory");
    expect_output(C, "empty();", "");
    finish(C, "freeing at the cap");
}

static jmp_buf escape;

static int leave(SGS_CTX) { longjmp(escape, 1); }

/* Past the pools' share of the cap, the small blocks of an abandoned call are the host's own. */
static void abandoned_under_a_cap(void) {
    SGS_CTX = start_with_helpers();
    define(C, "leave", leave);
    sgs_SetMemoryLimit(C, 2 * MB);
    expect_output(C, "global all = []; for (i = 0; i < 6000; i++) all.push(record(i));", "");
    if (!setjmp(escape)) run(C, "['a' $ all.size, 'b' $ all.size].sort_custom(leave);");
    finish(C, "an abandoned call");
}

/* `round` is run with 2,000 values of `i`. The last 1,000 must keep almost nothing. */
static void expect_no_growth(const char *round) {
    char code[KB];
    size_t held[2];
    SGS_CTX = start_with_helpers();
    for (int half = 0; half < 2; half++) {
        snprintf(code, sizeof code, "for (i = %d; i < %d; i++) { %s } gc_collect();", half * 1000, half * 1000 + 1000, round);
        expect_output(C, code, "");
        held[half] = memory.held;
    }
    check(held[1] < held[0] + 16 * KB && held[0] < 200 * KB, "%s: holds %zu and then %zu bytes", round, held[0], held[1]);
    finish(C, round);
}

static void keys_from_data(void) {
    expect_no_growth("d = {}; d.('key' $ i) = 1; d.more = 2;");
    expect_no_growth("d = {}; d.(string_repeat('k', 5000) $ i) = 1;");
    expect_no_growth("d = {}; d['key' $ i $ 'x'] = 1; unserialize(serialize(d));");
    expect_no_growth("eval('return {key' $ i $ ' = 1, more = 2};');");
#if V14
    expect_no_growth("sgson_decode('{key' $ i $ 'x = 1, more = 2}');");
    expect_no_growth("if (!i) global parent = {}; x = @metaobj_set({}, parent).(string_repeat('k', 5000) $ i);");
#endif
}

static void reloading(void) {
    expect_no_growth("eval('function reloaded() { return ' $ i $ '; }');");
#if V14
    expect_no_growth("eval('class Reloaded { global table = array_sized(100); function method() {} }');");
    expect_no_growth("eval('class Reloaded {} Reloaded.only = new Reloaded();');");
    expect_no_growth("sym_register('table', array_sized(100));");
#endif
}

int main(void) {
    without_collecting();
    by_collecting();
    an_array_keeps_its_room();
    items_of_the_host();
    shrinking_under_a_large_frame();
    survivors_under_a_cap(15);
    survivors_under_a_cap(200);
    at_the_cap();
    abandoned_under_a_cap();
    keys_from_data();
    reloading();
    return done();
}
