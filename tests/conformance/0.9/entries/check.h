/* The cases in this folder assert what the 0.9 manual says of each entry. They print failures, and then "done". */
#include <sgscript.h>
#include <stdio.h>

static char heard[4096], printed[65536];

static void check(int holds, const char *text, int line) {
    if (!holds) printf("line %d: %s\n", line, text);
}
#define CHECK(condition) check(!!(condition), #condition, __LINE__)
#define OK(call) check((call) == SGS_SUCCESS, #call, __LINE__)

/* The frame as text, bottom first. */
static const char *frame_text(SGS_CTX) {
    static char text[1024];
    int i;
    text[0] = 0;
    for (i = 0; i < sgs_StackSize(C); i++) {
        sgs_PushItem(C, i);
        strcat(strcat(text, i ? " " : ""), sgs_ToString(C, -1));
        sgs_Pop(C, 1);
    }
    return text;
}

static void check_text(const char *actual, const char *expected, int line) {
    if (!actual || strcmp(actual, expected)) printf("line %d: got '%s', expected '%s'\n", line, actual ? actual : "(NULL)", expected);
}
#define TEXT(actual, expected) check_text(actual, expected, __LINE__)
#define STACK(expected) TEXT(frame_text(C), expected)
/* The messages, or the output, since the last time that they were checked. */
#define HEARD(expected) (TEXT(heard, expected), heard[0] = 0)
#define PRINTED(expected) (TEXT(printed, expected), printed[0] = 0)

static void hear(void *unused, SGS_CTX, int level, const char *text) { sprintf(heard + strlen(heard), "%d %s;", level, text); }
static void keep(void *unused, SGS_CTX, const void *bytes, sgs_SizeVal size) { strncat(printed, (const char *)bytes, size); }

static sgs_Context *start(void) {
    sgs_Context *C = sgs_CreateEngine();
    sgs_SetPrintFunc(C, hear, NULL);
    sgs_SetOutputFunc(C, keep, NULL);
    return C;
}

static int finish(SGS_CTX) {
    sgs_DestroyEngine(C);
    HEARD("");
    puts("done");
    return 0;
}

/* Replaces the frame with a list of expressions. */
static void given(SGS_CTX, const char *expressions) {
    char code[1024];
    int count;
    sgs_Pop(C, sgs_StackSize(C));
    sprintf(code, "return %s;", expressions);
    sgs_EvalString(C, code, &count);
}

static void define(SGS_CTX, const char *name, sgs_CFunc function) {
    sgs_PushCFunction(C, function);
    sgs_StoreGlobal(C, name);
}
