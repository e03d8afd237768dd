/* Library functions take steps for work that memory does not bound, and end soon after an interrupt. Nothing is timed:
   the interrupt comes from a callback or the allocator, and what happens after it is counted. */
#include "harness.h"

static const char *const LIBRARIES =
    "include('fmt'); include('math'); include('re'); include('string'); include('std/list'); include('std/number');"
    "include('std/pickle'); include('std/reflect'); include('std/text');";

/* How often a `probe` has been converted to a string or advanced, and the use at which it interrupts the script. */
static long uses, interrupting_use;

static void count_use(SGS_CTX) {
    if (++uses == interrupting_use) sgs_Interrupt(C);
}

static int make_probe(SGS_CTX);

static int convert_probe(SGS_CTX, sgs_VarObj *self, int to) {
    if (to == SGS_CONVOP_TOITER) {
        make_probe(C);
    } else if (to == SGS_VT_STRING) {
        count_use(C);
        sgs_PushString(C, "1");
    } else {
        return SGS_ENOTSUP;
    }
    return SGS_SUCCESS;
}

/* As an iterator it stands for an endless one, but does end, so that a fault shows as a count. */
static int advance_probe(SGS_CTX, sgs_VarObj *self, int wanted) {
    if (!wanted) {
        count_use(C);
        return uses < 20000;
    }
    if (wanted & SGS_GETNEXT_KEY) sgs_PushString(C, "k");
    if (wanted & SGS_GETNEXT_VALUE) sgs_PushString(C, "v");
    return SGS_SUCCESS;
}

static int make_probe(SGS_CTX) {
#if V14
    static sgs_ObjInterface interface = { .name = "probe", .convert = convert_probe, .getnext = advance_probe };
    sgs_CreateObject(C, NULL, NULL, &interface);
#else
    static sgs_ObjCallback interface[] = { SGS_OP_CONVERT, convert_probe, SGS_OP_GETNEXT, advance_probe, SGS_OP_END };
    sgs_PushObject(C, NULL, interface);
#endif
    return 1;
}

static sgs_Context *engine;

/* The request at which the allocator interrupts the script. */
static long interrupting_request;

static void *allocate_and_interrupt(void *userdata, void *block, size_t size) {
    if (size && memory.requests + 1 == interrupting_request) sgs_Interrupt(engine);
    return allocate(userdata, block, size);
}

/* `after(n)`: interrupts the script at the nth request from now. */
static int interrupt_after(SGS_CTX) {
    interrupting_request = memory.requests + sgs_GetInt(C, 0);
    return 0;
}

static sgs_Context *start_with(const char *setup) {
    SGS_CTX = engine = sgs_CreateEngineExt(allocate_and_interrupt, NULL);
    sgs_SetOutputFunc(C, record_output, NULL);
    sgs_SetMsgFunc(C, record_message, NULL);
    sgs_Restrict(C, SGS_DENY_FILES | SGS_DENY_OS | SGS_DENY_NATIVE);
    define(C, "probe", make_probe);
    define(C, "after", interrupt_after);
    expect_output(C, LIBRARIES, "");
    expect_output(C, setup, "");
    return C;
}

static void regular_expressions_take_steps(void) {
    static const char *const COSTLY[] = {
        /* 3 million steps, in matches of about 150 each. */
        "re_match_all(text, '/(aa){35}b|a/');", "re_replace(text, '/(aa){35}b|a/', '');",
        /* 2 million, in one run of bytes. */
        "re_match(long, '/a*$/');",
        /* 3 million on the automaton, after the backtracker has had its few. */
        "re_match(string_part(text, 0, 2000), '/(a?){500}b/');",
    };
    SGS_CTX = start_with("global text = string_repeat('a', 20000), long = string_repeat('a', 2000000);");
    for (size_t i = 0; i < COUNT(COSTLY); i++) {
        sgs_SetStepLimit(C, 50);
        expect_stop(C, COSTLY[i], "step limit reached");
        sgs_SetStepLimit(C, 500);
        expect_output(C, COSTLY[i], "");
    }
    /* The script and its two calls. A short search takes none of its own, and nor does skipping to a match. */
    sgs_SetStepLimit(C, 3);
    expect_output(C, "re_match_all('banana', '/a/'); re_match(long, '/[bc]/');", "");
    finish(C, "regular expressions");
}

static void each_item_of_a_host_iterator_takes_one_step(void) {
    static const char *const LOOPS[] = {
        "foreach (v : probe());", "get_keys(probe());", "get_values(probe());", "get_concat([], probe());",
        "get_merged(probe(), {});", "string_translate('x', probe());",
#if V14
        "get_merged_map({}, probe());", "it = probe(); for (;;) { iter_advance(it); iter_advance(it); }",
#endif
    };
    SGS_CTX = start_with("global many = string_explode(string_repeat('a', 5000), '');");
    for (size_t i = 0; i < COUNT(LOOPS); i++) {
        uses = 0;
        sgs_SetStepLimit(C, 1000);
        expect_stop(C, LOOPS[i], "step limit reached");
        check(uses > 600 && uses <= 1000, "%s: got %ld items for 1,000 steps", LOOPS[i], uses);
    }
    sgs_SetStepLimit(C, 20);
    expect_output(C, "get_keys(many); string_translate('x', many); get_merged(many, many); many.sort().find('b');", "");
#if V14
    expect_output(C, "get_values(string_utf8_iterator(string_repeat('a', 5000)));", "");
#endif
    finish(C, "iterators");
}

/* Uninterrupted, each would go through 400 GB or more. The interrupt comes once the call has begun. */
static void passes_over_one_long_string_end(void) {
    static const char *const PASSES[] = {
        "a.sort_mapped(a);", "string_utf8_encode(a);", "num_max(a);", "num_abs(a);", "int32_or(a, a);", "a.unique();",
        "pickle_encode(a);", "list_to_map(pairs);", "list_to_dict(pairs);", "list_order(a, shifted);",
        "list_contains(table, 1.5);",
#if V14
        "serialize(a);", "serialize(table);",
#endif
    };
    SGS_CTX = start_with(
        "global a = [], pairs = [], table = {}; twins = [string_repeat('0', 4000000), string_repeat('0', 4000000)];"
        "for (i = 0; i < 100000; i++) { s = twins[i & 1]; a.push(s); pairs.push([s, 1]); table[i] = s; }"
        "global shifted = a.part(1);");
    for (size_t i = 0; i < COUNT(PASSES); i++) {
        char code[200];
        snprintf(code, sizeof code, "after(1); %s print 1;", PASSES[i]);
        expect_stop(C, code, "script interrupted");
    }
    finish(C, "one long string");
}

/* Whatever functions the libraries have, none goes on converting or allocating for long after an interrupt. */
static void every_function_heeds_an_interrupt(void) {
    static const char *const ARGUMENTS[] = {
        "probes", "probes, ','", "'a', probes, 'b'", "'a', table", "table, table", "rows", "rows, rows",
        "text", "text, ','", "text, '/./', 1", "json", "source", "pickled", "saved", "deep",
    };
    SGS_CTX = start_with(
        /* The text of a container is given up only once it is long, so each starts with a long string. */
        "first = string_repeat('1', 40000);"
        "global probes = [first], rows = [], table = {first = first}, deep = [], text = string_repeat('ab, \\n', 400), names = [];"
        "for (i = 0; i < 400; i++) { probes.push(probe()); rows.push(['k' $ i, i]); table['k' $ i] = probe(); deep = [deep]; }"
        "global json = pickle_json_encode(rows), pickled = pickle_encode(rows), saved = serialize(rows);"
        "global source = string_repeat('x = function() { return \"text\"; };', 400);"
        "foreach (name, value : _G) if (typeof(value) == typeof(print) && name != 'after') names.push(name);"
        "global count = names.size; names.sort();");
    run(C, "print count;");
    int count = atoi(seen.output), interrupted = 0;
    check(count > 200, "the functions should be found");
    for (int function = 0; function < count; function++) {
        char name[100], code[300];
        snprintf(code, sizeof code, "print names[%d];", function);
        run(C, code);
        snprintf(name, sizeof name, "%.99s", seen.output);
        /* These change the data or the engine for the calls that follow. */
        if (strstr(name, "list_clear") || strstr(name, "freeze") || strstr(name, "list_extend") || strstr(name, "sys_rep")
            || strstr(name, "errprint"))
            continue;
        for (size_t i = 0; i < COUNT(ARGUMENTS); i++) {
            snprintf(code, sizeof code, "after(20); %s(%s);", name, ARGUMENTS[i]);
            uses = 0, interrupting_use = 20;
            run(C, code);
            long late_requests = memory.requests - interrupting_request;
            check(uses < 25 && late_requests < 20, "%s: %ld uses and %ld late requests", code, uses, late_requests);
            interrupted += strstr(seen.messages, "script interrupted") != NULL;
            interrupting_request = interrupting_use = 0;
        }
    }
    check(interrupted > 50, "only %d calls were interrupted", interrupted);
    finish(C, "every function");
}

/* At whichever request the interrupt comes, the array keeps all its items and the dict gets no other key. */
static void containers_stay_whole(void) {
    static const char *const CHANGES[] = {
        "a.sort();", "a.sort_mapped(keys);", "a.sort_custom(function(x, y) { return [x - y][0]; });",
        "a.remove('none', false, true);", "d[big] = 1;", "log $= big;",
    };
    SGS_CTX = start_with("global a, d, log, keys = list_resize([], 300, 1), big = list_range(20000);");
    for (size_t i = 0; i < COUNT(CHANGES); i++) {
        for (int request = 1; request < 14; request++) {
            char code[200];
            snprintf(code, sizeof code,
                     "global a = list_range(300).shuffle(), d = {}, log = string_repeat('-', 999); after(%d); %s", request,
                     CHANGES[i]);
            run(C, code);
            interrupting_request = 0;
            expect_output(C, "print list_order(a.sort(), list_range(300)), isset(d, 'array'), text_contains(log, 'a');",
                          "0falsefalse");
        }
    }
    finish(C, "containers");
}

/* The interpreter looks for a stop only at jumps and calls, unless an instruction has had a long string. */
static void straight_code_on_long_strings_ends(void) {
    const char *const statements[] = { "x = s $ 'a';", "x = s == t;", "x = s < t;", "x = d[t];", "d[t] = 1;" };
    for (size_t i = 0; i < COUNT(statements); i++) {
        SGS_CTX = start_with("global reached = {n = 0}, S = string_repeat('a', 100000), T = string_repeat('a', 100000);");
        char piece[100];
        snprintf(piece, sizeof piece, "r.n = #; y = [#]; %s", statements[i]);
        char *code = repeated("function f(s, t, r, d) { d[s] = 0; after(5);", piece, 100, "} f(S, T, reached, {});");
        expect_stop(C, code, "script interrupted");
        expect_output(C, "print reached.n < 10;", "true");
        finish(C, statements[i]);
        free(code);
    }
}

int main(void) {
    /* Without pools the allocator sees each request. */
    setenv("SGS_NO_POOLS", "1", 1);
    errors_abort = 0;
    regular_expressions_take_steps();
    each_item_of_a_host_iterator_takes_one_step();
    passes_over_one_long_string_end();
    every_function_heeds_an_interrupt();
    containers_stay_whole();
    straight_code_on_long_strings_ends();
    return done();
}
