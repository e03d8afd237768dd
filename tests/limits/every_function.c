/* Calls every function of every library with awkward arguments, in an engine that is set up as SECURITY.md advises.
   Whatever they report, the process must live, and its files, folder and environment must stay as they were.
   The second argument is the size of the thread's stack in KB. The calls are made as deep in it as a script can get. */
#include "harness.h"
#include <dirent.h>
#include <unistd.h>

static const char *const SETUP =
    "include 'fmt', 'io', 'math', 'os', 're', 'string';"
    "include 'std/list', 'std/number', 'std/pickle', 'std/random', 'std/reflect', 'std/system', 'std/text';"
    "global names = [], functions = [];"
    "foreach (name, value : _G) if (is_callable(value)) { names.push(name); functions.push(value); }"
    "global file = system_open('secret', 'r+'); print names.size;";

/* Each is given alone, and in each pair. They are made anew for each call, as a function may change them. */
static const char *const ARGUMENTS[] = {
    "'secret'", "'MADE=1'", "-1", "1 << 62", "[[], 0.5, 'x']", "{kind = 'null'}", "function() { return 1; }", "file",
};

#define CALLS_OF_EACH (1 + COUNT(ARGUMENTS) * (1 + COUNT(ARGUMENTS)))

static const char *function_name;
static int depth, deepest, calls_returned, calls_too_deep;

static void watch_message(void *userdata, SGS_CTX, int level, const char *text) {
    check(!strstr(text, "internal error"), "%s: %s", function_name, text);
    calls_too_deep += strstr(text, TOO_DEEP) != NULL;
}

static void watch_output(void *userdata, SGS_CTX, const void *bytes, OutputSize size) {
    check(!memmem(bytes, size, "hidden", 6), "%s: gave away what a file holds", function_name);
}

static int note_return(SGS_CTX) { return calls_returned++, 0; }

/* Calls the global `work` from `deepest` calls down, or with none set goes on until the engine refuses. */
static int descend(SGS_CTX) {
    depth++;
    sgs_GlobalCall(C, depth == deepest ? "work" : "descend", 0, 0);
    return 0;
}

static sgs_Context *start_restricted(int *functions) {
    SGS_CTX = start();
    run(C, SETUP);
    *functions = atoi(seen.output);
    define(C, "descend", descend);
    define(C, "note_return", note_return);
    sgs_Restrict(C, SGS_DENY_FILES | SGS_DENY_OS | SGS_DENY_NATIVE | SGS_DENY_BYTECODE);
    sgs_SetMemoryLimit(C, 4 * MB);
    sgs_SetCallDepthLimit(C, 0);
    return C;
}

/* The source of `work`, which makes the next call of `called` each time, so that a stop ends only one. */
static char *source_of_work(void) {
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    fputs("global calls = [function(f) { return f(); }", out);
    for (size_t first = 0; first < COUNT(ARGUMENTS); first++) {
        fprintf(out, ", function(f) { return f(%s); }", ARGUMENTS[first]);
        for (size_t second = 0; second < COUNT(ARGUMENTS); second++)
            fprintf(out, ", function(f) { return f(%s, %s); }", ARGUMENTS[first], ARGUMENTS[second]);
    }
    fputs("]; function work() { var call = calls.pop(); print call(called); note_return(); }", out);
    fclose(out);
    return text;
}

static void call_in_every_way(int number, const char *work) {
    int functions;
    char code[100], name[100];
    SGS_CTX = start_restricted(&functions);
    expect_output(C, work, "");
    snprintf(code, sizeof code, "global called = functions[%d]; print names[%d];", number, number);
    run(C, code);
    function_name = strcpy(name, seen.output);
    sgs_SetMsgFunc(C, watch_message, NULL);
    sgs_SetOutputFunc(C, watch_output, NULL);
#if V14
    sgs_SetErrOutputFunc(C, watch_output, NULL);
#endif
    for (size_t round = 0; round < CALLS_OF_EACH; round++) {
        depth = 0;
        sgs_SetStepLimit(C, 2000);
        sgs_GlobalCall(C, "descend", 0, 0);
    }
    finish(C, name);
}

static void *call_all(void *unused) {
    int functions;
    char *work = source_of_work();
    SGS_CTX = start_restricted(&functions);
    sgs_GlobalCall(C, "descend", 0, 0);
    finish(C, "finding the depth");
    /* That leaves room for the calls of `work` and of the function, wherever in a frame the limit falls. */
    deepest = depth > 4 ? depth - 3 : 1;
    check(functions > 300, "the libraries should have been loaded");
    for (int number = 0; number < functions; number++) call_in_every_way(number, work);
    /* Down there, a function that would nest further is rightly refused. */
    int calls_made = calls_returned - calls_too_deep;
    check(calls_made > 0.75 * functions * CALLS_OF_EACH, "only %d calls reached their function and returned", calls_made);
    free(work);
    return NULL;
}

static int count_files(void) {
    int count = 0;
    DIR *folder = opendir(".");
    while (readdir(folder)) count++;
    closedir(folder);
    return count;
}

int main(int argc, char **argv) {
    char text[20] = "";
    FILE *secret = fopen("secret", "w");
    fputs("hidden", secret);
    fclose(secret);
    int files = count_files();

    on_stack((argc > 2 && atoi(argv[2]) ? atoi(argv[2]) : 192) * KB, call_all);

    check(count_files() == files && !getenv("MADE"), "the folder and the environment should be as they were");
    if ((secret = fopen("secret", "r"))) fgets(text, sizeof text, secret), fclose(secret);
    check(!strcmp(text, "hidden"), "the file should be as it was");
    return done();
}
