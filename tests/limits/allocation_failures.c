/* Fails the Nth allocation, for every N, with the pools and without. It takes the folder of the scripts. With "for good"
   as its second argument, every later allocation fails too. */
#include "harness.h"

static int went_on_after_failure, ended;

static int end(SGS_CTX) {
    ended = 1;
    went_on_after_failure = memory.refused > 0;
    return 0;
}

static void arm(long fail_at) {
    memory.requests = memory.refused = 0;
    memory.fail_at = fail_at;
}

static void fail_while_starting(void) {
    for (long n = 1;; n++) {
        arm(n);
        SGS_CTX = sgs_CreateEngineExt(allocate, NULL);
        long refused = memory.refused;
        arm(0);
        if (C) {
            check(!refused && n > 1, "an engine should not start without allocation %ld", n);
            finish(C, "a new engine");
            return;
        }
        check(memory.held == 0, "a start without allocation %ld leaks %zu bytes", n, memory.held);
    }
}

/* Whether the script made as many as `n` allocations. */
static int fail_while_running(const char *includes, const char *code, long n) {
    SGS_CTX = start();
    define(C, "end", end);
    expect_output(C, includes, "");
    ended = went_on_after_failure = 0;
    arm(n);
    run(C, code);
    long refused = memory.refused;
    arm(0);
    if (refused) {
        int is_reported = seen.errors == 1 && !strcmp(seen.messages, "out of memory\n");
        check(is_reported && !went_on_after_failure, "%.100s: allocation %ld should stop it with one error", code, n);
        /* The two ways to fail take turns at this, as it costs more than the script. */
        if (n % 2 == memory.keeps_failing) expect_usable(C, code);
    } else {
        check(ended && !seen.messages[0], "%.100s: should run to its end", code);
    }
    finish(C, code);
    return refused > 0;
}

static void fail_in_each_paragraph(const char *folder, const char *name) {
    static char text[16 * KB], path[4 * KB], code[4 * KB];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "rb");
    text[fread(text, 1, sizeof text - 1, file)] = 0;
    fclose(file);
    for (char *paragraph = text, *next; paragraph; paragraph = next) {
        const char *includes = "";
        if ((next = strstr(paragraph, "\n\n"))) *next = 0, next += 2;
        if (!strncmp(paragraph, "include", 7)) includes = strsep(&paragraph, "\n");
        snprintf(code, sizeof code, "%s\nend();", paragraph);
        for (long n = 1; fail_while_running(includes, code, n); n++) {}
    }
}

int main(int argc, char **argv) {
    errors_abort = 0;
    memory.keeps_failing = !strcmp(argv[2], "for good");
    for (int pooled = 0; pooled < 2; pooled++) {
        setenv("SGS_NO_POOLS", pooled ? "0" : "1", 1);
        fail_while_starting();
        fail_in_each_paragraph(argv[1], "broad.sgs");
        fail_in_each_paragraph(argv[1], V14 ? "broad-1.4.sgs" : "broad-0.9.sgs");
    }
    return done();
}
