/* The limits of regular expressions as scripts and hosts meet them, each at its value and past it. */
#include "harness.h"
#if V14
#define RX_NEED_DEFAULT_MEMFUNC
#include <sgs_regex.h>
#endif

/* The call must give one warning and null. */
static void expect_refusal(SGS_CTX, const char *call, const char *reason) {
    char *code = repeated("print ", call, 1, ";");
    expect_message(C, code, reason);
    check(seen.warnings == 1 && !seen.errors && !strcmp(seen.output, "null"), "%s: should warn and give null", code);
    free(code);
}

static void syntax(SGS_CTX) {
    expect_output(C, "print re_match('abcdefghi', '/(a)(b)(c)(d)(e)(f)(g)(h)(i)/', RE_RETURN_CAPTURED).last;", "i");
    expect_output(C, "print re_match('abcdefghij', '/(a)(b)(c)(d)(e)(f)(g)(h)(i)(j)/', RE_RETURN_CAPTURED);",
                  "[abcdefghij,a,b,c,d,e,f,g,h,i]");
    expect_output(C, "print re_match(a(65536), '/' $ a(65536) $ '/');", "true");
    expect_refusal(C, "re_match('a', '/' $ a(65537) $ '/')", "longer than 65536 bytes");
    expect_output(C, "print re_match('a', groups(64));", "true");
    expect_refusal(C, "re_match('a', groups(65))", "groups nested more than 64 deep");
    expect_output(C, "print re_match('a', '/a{1,99999999}/');", "true");
    expect_refusal(C, "re_match('a', '/a{1,100000000}/')", "too many digits");
}

static void budgets(SGS_CTX) {
    expect_refusal(C, "re_replace(a(64), '/(a*)*\\\\1b/', '')", "budget of 20016384 steps");

    /* Each round of the group leaves several entries. A back-reference rules the automaton out. */
    expect_output(C, "print re_match(a(60000), '/(a|b)+\\\\1/');", "true");
    expect_refusal(C, "re_match(a(140000), '/(a|b)+\\\\1/')", "budget of 524288 backtracking entries");
    expect_output(C, "print re_match(a(140000), '/(a|b)+a/');", "true");

    /* This automaton could take a step for each of its states at each byte, which is more than the call may take. */
    expect_refusal(C, "re_match(a(140000), '/(a|b)+(c{1000})?a/')", "backtracking entries");

    /* Only an automaton can answer these, and the second one's would be too large. */
    expect_output(C, "print re_match(a(40), '/(a*)*b{5000}/');", "false");
    expect_refusal(C, "re_match(a(40), '/(a*)*b{8000}/')", "budget of 20010240 steps");
}

#if V14
/* Compiles a pattern, frees it, and gives the `RX*` code. */
static int code_for(char *pattern) {
    int report[2];
    srx_Context *compiled = srx_CreateExt(pattern, strlen(pattern), "", report, srx_DefaultMemFunc, NULL);
    if (compiled) srx_Destroy(compiled);
    free(pattern);
    return report[0];
}

static int code_for_groups(int depth) {
    char *opening = repeated("", "(", depth, "a");
    int code = code_for(repeated(opening, ")", depth, ""));
    free(opening);
    return code;
}

static void from_c(void) {
    check(code_for(repeated("", "a", 65536, "")) == RXSUCCESS, "the longest pattern should compile");
    check(code_for(repeated("", "a", 65537, "")) == RXELIMIT, "a longer one should be refused");
    check(code_for_groups(64) == RXSUCCESS, "the deepest groups should compile");
    check(code_for_groups(65) == RXELIMIT, "deeper ones should be refused");
    check(code_for(repeated("a{", "9", 8, "}")) == RXSUCCESS, "the longest count should compile");
    check(code_for(repeated("a{", "9", 9, "}")) == RXELIMIT, "a longer one should be refused");

    srx_Context *hungry = srx_Create("(a|b)+\\1", "");
    char *subject = repeated("", "a", 140000, "");
    check(srx_MatchExt(hungry, subject, 60000, 0) == 1, "a search within the budget should match");
    check(srx_Match(hungry, subject, 0) == 0, "a search past the budget should give 0");
    check(srx_Replace(hungry, subject, "") == NULL, "a replacement past the budget should give NULL");
    srx_Destroy(hungry);
    free(subject);
}
#endif

int main(void) {
    SGS_CTX = start();
    run(C, "include 're', 'string'; function a(count) { return string_repeat('a', count); }"
           "function groups(depth) { return '/' $ string_repeat('(', depth) $ 'a' $ string_repeat(')', depth) $ '/'; }");
    syntax(C);
    budgets(C);
    finish(C, "patterns");
#if V14
    from_c();
#endif
    return done();
}
