/* What the programs in this folder share. Each is built against both libraries, prints the checks that fail, and then
   prints "done". */
#define _GNU_SOURCE
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sgscript.h>
#include <sgs_limits.h>

#define V14 (SGS_VERSION_MAJOR == 1)
#define COUNT(list) (sizeof(list) / sizeof *(list))
#define KB 1024
#define MB (1024 * 1024)

/* Whether this is a run under AddressSanitizer. docs/testing.md lists each check that is left out then. */
#ifdef __SANITIZE_ADDRESS__
#define SANITIZED 1
#else
#define SANITIZED 0
#endif

#if V14
typedef size_t OutputSize;
#define push_host_object(C, data, interface) sgs_CreateObject(C, NULL, data, interface)
#define TOO_DEEP "max. call stack size reached"
#else
typedef sgs_SizeVal OutputSize;
#define sgs_SetMsgFunc sgs_SetPrintFunc
#define push_host_object(C, data, interface) sgs_PushObject(C, data, interface)
#define TOO_DEEP "Max. call stack size reached"
#endif

/* An allocator that counts, and that refuses request number `fail_at`, or with `keeps_failing` all from there on.
   It also refuses more than `largest_granted` bytes, unless that is 0. */
static struct {
    size_t held, peak, largest_granted;
    long requests, fail_at, refused;
    int keeps_failing;
} memory;

/* What the last `run` printed and reported. Long texts are cut. */
static struct {
    char output[8 * KB], messages[8 * KB];
    size_t output_size, messages_size;
    int errors, warnings;
} seen;

/* Whether the message function aborts the script on an error, as the default one does. */
static int errors_abort = 1;

static void *allocate(void *userdata, void *block, size_t size) {
    size_t *start = block ? (size_t *)block - 2 : NULL, old = start ? *start : 0;
    if (size == 0) {
        /* What is used after this then fails even without valgrind. */
        if (block) memset(block, 0xDD, old);
        memory.held -= old;
        free(start);
        return NULL;
    }
    memory.requests++;
    int is_due = memory.keeps_failing ? memory.requests >= memory.fail_at : memory.requests == memory.fail_at;
    if ((memory.fail_at && is_due) || (memory.largest_granted && size > memory.largest_granted)) {
        memory.refused++;
        return NULL;
    }
    if (!(start = realloc(start, size + 2 * sizeof *start))) return NULL;
    memory.held += (*start = size) - old;
    if (memory.held > memory.peak) memory.peak = memory.held;
    return start + 2;
}

static void append(char *text, size_t *size, const void *bytes, size_t count) {
    if (count > 8 * KB - 1 - *size) count = 8 * KB - 1 - *size;
    memcpy(text + *size, bytes, count);
    text[*size += count] = 0;
}

static void record_output(void *userdata, SGS_CTX, const void *bytes, OutputSize size) {
    append(seen.output, &seen.output_size, bytes, size);
}

static void record_message(void *userdata, SGS_CTX, int level, const char *text) {
    append(seen.messages, &seen.messages_size, text, strlen(text));
    append(seen.messages, &seen.messages_size, "\n", 1);
    ++*(level >= SGS_ERROR ? &seen.errors : &seen.warnings);
    if (level >= SGS_ERROR && errors_abort) sgs_Abort(C);
}

static void forget(void) {
    seen.output[0] = seen.messages[0] = 0;
    seen.output_size = seen.messages_size = seen.errors = seen.warnings = 0;
}

static void run(SGS_CTX, const char *code) {
    forget();
    sgs_ExecString(C, code);
}

/* Fails unless `passed`, and then shows what the engine said last. */
static void check(int passed, const char *format, ...) {
    va_list arguments;
    if (passed) return;
    va_start(arguments, format);
    printf("FAIL ");
    vprintf(format, arguments);
    printf("\n  printed: %.200s\n  reported: %.300s\n", seen.output, seen.messages);
    va_end(arguments);
}

static sgs_Context *start(void) {
    SGS_CTX = sgs_CreateEngineExt(allocate, NULL);
    sgs_SetOutputFunc(C, record_output, NULL);
    sgs_SetMsgFunc(C, record_message, NULL);
    return C;
}

static void finish(SGS_CTX, const char *name) {
    sgs_DestroyEngine(C);
    check(memory.held == 0, "%.200s: %zu bytes leaked", name, memory.held);
    memory.held = memory.peak = 0;
}

static void define(SGS_CTX, const char *name, sgs_CFunc function) {
    sgs_RegFuncConst list[] = { { (char *)name, function } };
    sgs_RegFuncConsts(C, list, 1);
}

static void expect_output(SGS_CTX, const char *code, const char *output) {
    run(C, code);
    check(!strcmp(seen.output, output) && !seen.messages[0], "%.200s: should print '%s'", code, output);
}

static void expect_message(SGS_CTX, const char *code, const char *part) {
    run(C, code);
    check(strstr(seen.messages, part) != NULL, "%.200s: should report '%s'", code, part);
}

/* The script must end with this one error, and print nothing. */
static void expect_stop(SGS_CTX, const char *code, const char *error) {
    expect_message(C, code, error);
    check(seen.errors == 1 && !seen.warnings && !seen.output[0], "%.200s: should only report '%s'", code, error);
}

static void expect_usable(SGS_CTX, const char *after) {
    run(C, "function usable_(n) { return [n, {n = n $ '!'}]; } print usable_(7)[1].n;");
    check(!strcmp(seen.output, "7!") && !seen.messages[0], "%.200s: the engine should still work", after);
    check(sgs_StackSize(C) == 0, "%.200s: %d items left on the stack", after, (int)sgs_StackSize(C));
}

/* A new text: `before`, then `piece` `count` times with each # as the round's number, and then `after`. */
static char *repeated(const char *before, const char *piece, int count, const char *after) {
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    fputs(before, out);
    for (int round = 0; round < count; round++)
        for (const char *at = piece; *at; at++) *at == '#' ? fprintf(out, "%d", round) : fputc(*at, out);
    fputs(after, out);
    fclose(out);
    return text;
}

/* Runs `body` on a thread with a stack of `size` bytes. The sanitizer makes frames larger than the engine allows for,
   so under it the thread may run over into memory that lies below its stack. The engine sees the same size. */
static void on_stack(size_t size, void *(*body)(void *)) {
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    char *overrun = SANITIZED ? aligned_alloc(4 * KB, MB + size) : NULL;
    if (overrun) pthread_attr_setstack(&attributes, overrun + MB, size);
    else pthread_attr_setstacksize(&attributes, size);
    if (pthread_create(&thread, &attributes, body, NULL)) abort();
    pthread_join(thread, NULL);
    pthread_attr_destroy(&attributes);
    free(overrun);
}

static int done(void) {
    printf("done\n");
    return 0;
}
