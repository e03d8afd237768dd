/* Big but ordinary scripts give the right answer, and impossible sizes and damaged files an error. */
#include "harness.h"

static void answer(const char *before, const char *piece, int count, const char *after, const char *expected) {
    SGS_CTX = start();
    char *code = repeated(before, piece, count, after);
    expect_output(C, code, expected);
    finish(C, after);
    free(code);
}

static void big_scripts(void) {
    answer("t = [", "{id=#,name='n#'},", 20000, "]; print t[19999].name;", "n19999");
    answer("n = 0;", "n += #;\n", 70000, "print n;", "2449965000");
    answer("n = 0; for (i = 0; i < 2; i++) {", "n = n + 1;\n", 40000, "} print n;", "80000");
    answer("", "function f#() { return #; }\n", 5000, "print f4999();", "4999");
    answer("function f() {", "var v# = #;", 20000, "return v19999; } print f();", "19999");
    answer("x = 1999; if (x < 0) {}", " else if (x == #) print #;", 2000, "", "1999");
    answer("y = 1; print y", " + y", 70000, ";", "70001");
    answer("print '", "abcdefgh", 100000, "'.length;", "800000");
    answer("", "", 0, "q = []; for (i = 0; i < 100000; i++) q.push(i); while (q.size) x = q.shift(); print x;", "99999");
    answer("", "", 0, "function f() { s = ''; for (i = 0; i < 200000; i++) s $= 'ab'; print s.length; } f();", "400000");
    answer("o = {s = ''}; s = ''; for (i = 0; i < 2000; i++) { s $= true; o.s $= [1]; if (i == 999) kept = [s, o.s]; }", "", 0,
           "print s.length, ' ', o.s.length, ' ', kept[0].length, ' ', kept[1].length;", "8000 6000 4000 3000");
    answer("", "", 0, "a = 1 << 63; b = -1; print a % b;", "0");
#if V14
    answer("", "\n", 70000, "print sys_backtrace()[0].line;", "70001");
#endif
}

static void queues_stay_small(void) {
    static const char *const ROUNDS[] = {
        "q.push(i); q.shift();", "q.unshift(i); q.pop();", "q.insert(0, i, i); q.pop(); q.pop();",
        "q.push(i); q.erase(1);", "d['k' $ i] = i; unset(d, 'k' $ (i - 100));",
    };
    for (size_t i = 0; i < COUNT(ROUNDS); i++) {
        SGS_CTX = start();
        char *code = repeated("d = {}; q = []; q.resize(100); for (i = 0; i < 20000; i++) {", ROUNDS[i], 1, "} print q.size;");
        sgs_SetMemoryLimit(C, 200 * KB);
        expect_output(C, code, "100");
        finish(C, ROUNDS[i]);
        free(code);
    }
}

static void impossible_sizes(void) {
    static const char *const TOO_LARGE[] = {
        "[].resize(2000000000);", "[].resize(1 << 62);", "[].reserve(1 << 60);",
        "include 'string'; string_repeat('abcd', 400000000);", "include 'string'; string_pad('a', 2000000000);",
        "a = []; s = 'x'; for (i = 0; i < 16; i++) s $= s; for (i = 0;; i++) a.push(s $ i);", "s = 'x'; for (;;) s $= s;",
    };
    SGS_CTX = start();
    sgs_SetMemoryLimit(C, 16 * MB);
    for (size_t i = 0; i < COUNT(TOO_LARGE); i++) expect_stop(C, TOO_LARGE[i], "out of memory");
    finish(C, "impossible sizes");
}

/* Runs `use` on each copy of what `make` gives that is cut short or has one byte changed. */
static void damage(const char *make, const char *use) {
    SGS_CTX = start();
    char *code = repeated(make, "", 0,
                          "include 'string'; function damaged(at, byte) { var text = string_part(whole, 0, at);"
                          "if (byte < 256) text $= string_frombytes(byte) $ string_part(whole $ ' ', at + 1, whole.length - at - 1);"
                          "return text; } print whole.length;");
    run(C, code);
    int size = atoi(seen.output), refusals = 0;
    sgs_SetMemoryLimit(C, 16 * MB);
    for (int round = 0; round < 200; round++) {
        char attempt[200];
        snprintf(attempt, sizeof attempt, "%s(damaged(%d, %d));", use, round * 7919 % size, round * 97 % 340);
        sgs_SetStepLimit(C, 10000);
        run(C, attempt);
        refusals += seen.messages[0] != 0;
        check(!strstr(seen.messages, "internal error"), "%s", attempt);
    }
    check(refusals > 40, "%s should refuse damaged input, and did %d times", use, refusals);
    finish(C, use);
    free(code);
}

int main(void) {
    big_scripts();
    queues_stay_small();
    impossible_sizes();
    damage("global whole = compile_sgs('function f(a) { var t = {}; foreach (k, v : a) t[k] = function() use(v) "
           "{ return v * 2; }; return t; } x = f([1, 2, 3]);');", "eval");
    damage("global whole = serialize({n = [1, 2.5, 'x', null], m = {t = true}});", "unserialize");
    return done();
}
