/* No tree, program or search is held outside the cap while a message handler runs. So handlers that repeat the call cannot
   multiply it, and a handler that never returns loses none of it. */
#include "harness.h"
#include <malloc.h>
#include <setjmp.h>

/* Each takes megabytes from the process's allocator, and then has something to report. */
static const char *const WORK[] = {
    "re_match(pairs, '/^(a|b)*\\\\1c/');",
    "re_match_all(pairs, '/^(a|b)*\\\\1c/');",
    "re_replace(pairs, '/^(a|b)*\\\\1c|' $ string_repeat('d', 60000) $ '/', '');",
    "reflect_parse_expression('1),(' $ string_repeat('a,', 30000) $ '1');",
    "reflect_compile(statements $ 'break;');",
    "reflect_compile({kind = 'program', body = list_resize([], 30000, {kind = 'null'}).push({kind = 'none'})});",
    "eval('return;' $ statements $ 'break;');",
    "eval(statements $ '/* This compiles, although the comment has no end.');",
#if V14
    "serialize([large, toptr(1)]);",
#endif
};

/* More than this is a work area. It leaves room for the allocator's own overhead, and for one cached pattern. */
#define SLACK (300 * KB)

static size_t baseline, most;
static int messages, jumps;
static jmp_buf outside;

static size_t outside_the_cap(void) {
    struct mallinfo2 statistics = mallinfo2();
    return statistics.uordblks + statistics.hblkhd - memory.held;
}

static int measure(SGS_CTX) {
    if (outside_the_cap() > most) most = outside_the_cap();
    messages++;
    return 0;
}

static void measure_message(void *userdata, SGS_CTX, int level, const char *text) {
    record_message(userdata, C, level, text);
    measure(C);
    if (jumps) longjmp(outside, 1);
}

static sgs_Context *start_measuring(void) {
    SGS_CTX = start();
    define(C, "measure", measure);
    expect_output(C,
                  "include('re'); include('string'); include('std/list'); include('std/reflect');"
                  "global pairs = string_repeat('ab', 100000), statements = string_repeat('x = 1;', 20000);"
                  "global large = reflect_compile(statements);",
                  "");
    sgs_SetMsgFunc(C, measure_message, NULL);
    sgs_SetMemoryLimit(C, 16 * MB);
    baseline = most = outside_the_cap();
    messages = 0;
    return C;
}

static void nested_handlers(const char *work) {
    char code[500];
    SGS_CTX = start_measuring();
    snprintf(code, sizeof code,
             "global depth = 0; function work() { %s }"
             "function again() { global depth; if (depth) measure(); if (depth++ < 4) pcall(work, again); } again();",
             work);
    expect_output(C, code, "");
    check(messages >= 4 && most < baseline + SLACK, "%s: %d handlers ran over %zu bytes", work, messages, most - baseline);
    finish(C, work);
}

static void handlers_that_never_return(const char *work) {
    SGS_CTX = start_measuring();
    jumps = 1;
    for (volatile int round = 0; round < 4; round++)
        if (!setjmp(outside)) run(C, work);
    jumps = 0;
    check(messages == 4 && most < baseline + SLACK, "%s: %d jumps left %zu bytes", work, messages, most - baseline);
    expect_output(C, "eval(statements); print re_match(pairs, '/^(a|b)*$/');", "true");
    finish(C, work);
}

/* The patterns that an engine keeps come out of the same allowance as compiling. */
static void cached_patterns_count(void) {
    char *source = repeated("", "x = 1;", 38000, "");
    SGS_CTX = start();
    sgs_SetMemoryLimit(C, 1 * MB);
    run(C, "include('re'); include('string');");
    char *bytecode = NULL;
    OutputSize size;
    sgs_Compile(C, source, strlen(source), &bytecode, &size);
    check(bytecode && !seen.messages[0], "the source should fit the allowance");
    sgs_Free(C, bytecode);

    expect_output(C, "for (i = 0; i < 100; i++) re_match('', '/' $ string_repeat('a', 1000) $ i $ '/');", "");
    bytecode = NULL;
    sgs_Compile(C, source, strlen(source), &bytecode, &size);
    check(!bytecode && strstr(seen.messages, "out of memory"), "the source should not fit beside the patterns");

    expect_output(C, "for (i = 0; i < 100; i++) re_match('', '/' $ i $ '/');", "");
    sgs_Compile(C, source, strlen(source), &bytecode, &size);
    check(bytecode && !seen.messages[0], "the source should fit again once they are gone");
    sgs_Free(C, bytecode);
    finish(C, "cached patterns");
    free(source);
}

int main(void) {
    for (size_t i = 0; i < COUNT(WORK); i++) {
        nested_handlers(WORK[i]);
        handlers_that_never_return(WORK[i]);
    }
    cached_patterns_count();
    return done();
}
