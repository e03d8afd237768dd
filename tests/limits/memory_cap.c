/* What is held back of a memory cap, and which functions may go past it. */
#include "harness.h"

/* A script stops within a block or a pool's smallest chunk of where it must. */
#define SLACK (2 * KB)

/* `fill` grows in steps that are small beside what is held back, and keeps all that it makes. */
static sgs_Context *start_capped(size_t cap) {
    SGS_CTX = start();
    run(C, "include 'string'; global kept = null;"
           "function fill() { global kept; for (;;) kept = [kept, string_repeat('x', 500)]; }");
    sgs_SetMemoryLimit(C, cap);
    return C;
}

static void expect_held_back(SGS_CTX, size_t cap, size_t held_back) {
    memory.peak = 0;
    expect_stop(C, "fill();", "out of memory");
    size_t left = cap - memory.peak;
    check(left >= held_back && left < held_back + SLACK, "%zu of %zu bytes should be held back, and %zu were", held_back, cap, left);
}

static void reserve(size_t cap, size_t held_back) {
    SGS_CTX = start_capped(cap);
    expect_held_back(C, cap, held_back);
    expect_held_back(C, cap, held_back / 2);
    expect_held_back(C, cap, held_back / 4);
    expect_output(C, "global kept = null;", "");
    expect_held_back(C, cap, held_back);
    finish(C, "the reserve");
}

static sgs_ObjInterface PLAIN = { "plain" };
static int granted;

static void fill_block(void *block) {
    if (block) memset(block, 'x', 2 * MB), granted++;
}

static int take_block(SGS_CTX) {
    void *block = sgs_Malloc(C, 2 * MB);
    fill_block(block);
    sgs_Free(C, block);
    return 0;
}

static int take_object(SGS_CTX) {
#if V14
    fill_block(sgs_CreateObjectIPA(C, NULL, 2 * MB, &PLAIN));
#else
    fill_block(sgs_PushObjectIPA(C, 2 * MB, &PLAIN));
#endif
    return 1;
}

static int take_string(SGS_CTX) {
#if V14
    fill_block(sgs_PushStringAlloc(C, 2 * MB));
    sgs_FinalizeStringAlloc(C, -1);
#else
    sgs_PushStringBuf(C, NULL, 2 * MB);
    fill_block(sgs_GetStringPtr(C, -1));
#endif
    return 1;
}

static void unchecked_blocks_are_granted(void) {
    static const sgs_CFunc TAKERS[] = { take_block, take_object, take_string };
    for (size_t i = 0; i < COUNT(TAKERS); i++) {
        SGS_CTX = start_capped(MB);
        define(C, "take", TAKERS[i]);
        granted = 0;
        expect_stop(C, "take(); print 'went on';", "out of memory");
        check(granted == 1, "function %zu should get its block", i);
        expect_usable(C, "a block past the cap");
        finish(C, "a block past the cap");
    }
}

int main(void) {
    reserve(MB, MB / 16);
    reserve(4 * MB, 128 * KB);
    unchecked_blocks_are_granted();
    return done();
}
