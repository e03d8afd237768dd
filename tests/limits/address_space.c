/* With the process's memory nearly gone, work on the global allocator is refused and never aborts. A memory cap bounds
   that work too. */
#include "harness.h"
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define FILL "global kept = []; s = string_repeat('x', 3000); for (i = 0;; i++) { kept = [kept, s $ i]; "

/* Each wants more than the process may have, and all but the first few ask for it outside the engine's heap. */
static const char *const GREEDY[] = {
    FILL "}",
    "function f() { return 1 + f(); } f();",
    FILL "if (i % 64 == 0) eval('x = [1, 2, 3];'); }",
    FILL "if (i % 64 == 0) re_match('ab', '/a{' $ i $ '}|b/'); }",
    FILL "if (i % 512 == 0) { re_match('aaaaaaaaaaaaaaaaaaaaaaaaa', '/(a*)*(a|b){' $ i % 500 $ '}b/'); gc_collect(); } }",
    FILL "if (i % 64 == 0) unserialize(serialize(function() { return 1; })); }",
    "eval('x = a' $ string_repeat('+a', 2000000) $ ';');",
    "compile_sgs(string_repeat('f();', 1000000));",
    "eval(string_repeat('a[a[a[a[a]++]++]++]++;', 20000));",
    "eval('x = \"' $ string_repeat('abcd', 5000000) $ '\";');",
#if V14
    "eval(string_repeat('{ defer a;', 100) $ string_repeat('if (a) return;', 10000) $ string_repeat('}', 100));",
    "include 'std/reflect'; reflect_parse(string_repeat('a;', 2000000));",
    "include 'std/reflect'; a = {kind = 'null'}; for (i = 0; i < 40; i++) a = {kind = 'array', items = [a, a]}; reflect_compile(a);",
#endif
};

static size_t kilobytes(const char *field) {
    char text[4 * KB] = "";
    FILE *status = fopen("/proc/self/status", "r");
    fread(text, 1, sizeof text - 1, status);
    fclose(status);
    return atol(strstr(text, field) + strlen(field));
}

static void be_greedy(const char *code, int capped) {
    SGS_CTX = start();
    run(C, "include 'string', 're';");
    sgs_SetCallDepthLimit(C, 0);
    size_t before = kilobytes("VmRSS:");
    struct rlimit limit = { kilobytes("VmSize:") * KB + 32 * MB, RLIM_INFINITY };
    if (capped) sgs_SetMemoryLimit(C, 8 * MB);
    else setrlimit(RLIMIT_AS, &limit);
    expect_stop(C, code, "out of memory");
    expect_output(C, "global kept = null; print 1;", "1");
    expect_usable(C, code);
    finish(C, code);
    size_t growth = kilobytes("VmHWM:") - before;
    check(!capped || SANITIZED || growth < 40 * KB, "%s: the process grew by %zu KB", code, growth);
}

int main(void) {
    for (size_t i = 0; i < 2 * COUNT(GREEDY); i++) {
        int status;
        /* The sanitizer reserves its address space at the start, and keeps freed blocks. */
        if (SANITIZED && i % 2 == 0) continue;
        if (!fork()) be_greedy(GREEDY[i / 2], i % 2), _exit(0);
        wait(&status);
        check(status == 0, "%s: the process ended with status %d", GREEDY[i / 2], status);
    }
    return done();
}
