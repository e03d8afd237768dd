/* The limits of source code, each at its value and past it, in the dialect of each library. */
#include "harness.h"
#include <sys/mman.h>

/* Compiles a text and frees it. `error` is a part of the one error that it must give, or NULL if it must compile. */
static void compile(char *code, const char *error) {
    SGS_CTX = start();
    char *bytecode = NULL;
    OutputSize size;
    forget();
    int compiled = sgs_Compile(C, code, strlen(code), &bytecode, &size) == SGS_SUCCESS;
    if (compiled) sgs_Free(C, bytecode);
    if (error) check(!compiled && seen.errors == 1 && strstr(seen.messages, error), "%.60s: should give '%s'", code, error);
    else check(compiled && !seen.messages[0], "%.60s: should compile", code);
    finish(C, code);
    free(code);
}

static char *nested(const char *before, const char *opening, int depth, const char *middle, const char *closing) {
    char *first_half = repeated(before, opening, depth, middle), *code = repeated(first_half, closing, depth, ";");
    free(first_half);
    return code;
}

/* `most` copies of `piece` must compile, and one more must give `error`. */
static void list_limit(const char *before, const char *piece, int most, const char *after, const char *error) {
    compile(repeated(before, piece, most, after), NULL);
    compile(repeated(before, piece, most + 1, after), error);
}

static void nesting_limit(const char *before, const char *opening, int most, const char *middle, const char *closing,
                          const char *error) {
    compile(nested(before, opening, most, middle, closing), NULL);
    compile(nested(before, opening, most + 1, middle, closing), error);
}

/* A statement is a level, and so is its expression. */
static void nesting(void) {
    const char *error = "Code is nested too deeply (max. 1000 levels)";
    nesting_limit("", "{", 1000, "", "}", error);
    nesting_limit("return ", "(", 998, "1", ")", error);
    nesting_limit("return ", "[", 998, "1", "]", error);
    nesting_limit("return ", "! ", 998, "1", "", error);
    nesting_limit("", "x = ", 998, "1", "", error);
}

/* `this` takes a register, and so does the function that is called. */
static void registers(void) {
    const char *error = "Max. register count exceeded";
    list_limit("function f() {", "var v#;", 31999, "}", error);
    list_limit("f(1", ", 1", 31996, ");", error);
    list_limit("return 1", ", 1", 31999, ";", "Too many return values");
}

static void counts_of_one_byte(void) {
    list_limit("", "a", 255, " = 1;", "identifier too long");
    list_limit("function f(first", ", a#", 254, ") {}", "Argument count exceeded");
    compile(repeated("", "for (;;) ", 255, "{ if (x) break 255; continue 255; }"), NULL);
    compile(repeated("", "for (;;) ", 256, "break 256;"), "Invalid break level");
    compile(repeated("", "for (;;) ", 256, "continue 256;"), "Invalid continue level");
#if V14
    list_limit("sync(a", ", a", 254, ");", "requires [1;255] arguments");
    list_limit("race(a", ", a", 254, ");", "requires [1;255] arguments");
#endif
}

static void code_that_multiplies(void) {
    const char *error = "Too many assignments are nested in the targets of others";
    nesting_limit("", "a[", V14 ? 9 : 13, "0", "] += 1", error);
    nesting_limit("", "a[", 13, "0", "]++", error);
#if V14
    char *subjects = repeated("a", ", a", 254, "");
    nesting_limit("a = 1; x = ", "race(", 280, subjects, ")", "Too many races are nested in others");
    free(subjects);
#endif
}

/* Pages that are never touched cost nothing. */
static void source_size(void) {
    SGS_CTX = start();
    char *zeros = mmap(NULL, 1024 * MB + 1, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    forget();
    sgs_ExecBuffer(C, zeros, 1024 * MB + 1);
    check(seen.errors == 1 && strstr(seen.messages, "Source is larger than 1 GiB"), "a larger source should be refused");
    munmap(zeros, 1024 * MB + 1);
    finish(C, "source size");
}

static void chains_have_no_limit(void) {
    compile(repeated("x = y", ".f(1)", 40000, ";"), NULL);
    compile(repeated("x = y", " && y", 40000, ";"), NULL);
    compile(repeated("x = [", "'#', ", 70000, "0];"), NULL);
}

/* A tree is not parsed, so the parser's limits on nesting and names do not hold for it. The others do. */
static void trees(void) {
    SGS_CTX = start();
    run(C, "include 'string', 'std/reflect';"
           "function copies(node, count) { var all = []; while (count--) all.push(node); return all; }"
           "function returning(count) {"
           "  return {kind = 'program', body = [{kind = 'return', values = copies({kind = 'null'}, count)}]}; }");
    expect_output(C, "a = {kind = 'int', value = 7}; for (i = 0; i < 1100; i++) a = {kind = 'group', items = [a]};"
                     "print reflect_compile(a)();", "7");
    expect_output(C, "name = string_repeat('a', 256); _G[name] = 7; print reflect_compile({kind = 'name', name = name})();", "7");
    expect_output(C, "print is_callable(reflect_compile(returning(32000)));", "true");
    expect_message(C, "reflect_compile(returning(32001));", "Too many return values");
    finish(C, "trees");
}

static void *run_all(void *unused) {
    nesting();
    registers();
    counts_of_one_byte();
    code_that_multiplies();
    source_size();
    chains_have_no_limit();
    trees();
    return NULL;
}

int main(void) {
    on_stack(8 * MB, run_all);
    return done();
}
