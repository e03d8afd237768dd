/* An allocator that jumps out when it has no memory, as the original's hosts must, at each request in turn. */
#include <setjmp.h>
#include "host.h"

static jmp_buf back;
static long requests_left;

static void *allocate(void *userdata, void *block, size_t size) {
    if (size && --requests_left == 0) longjmp(back, 1);
    return count_blocks(userdata, block, size);
}

static void ignore(void *userdata, sgs_Context *C, int level, const char *text) {}

static const char *const SCRIPT =
    "include 'string', 'fmt'; function make(n) { return {text = string_repeat('x', n), list = [n, 'ab'[1]]}; }"
    "all = []; for (i = 0; i < 40; i++) all.push(make(i * 30)); all.push(all);"
    "pcall(function() { x = missing; }); all.sort_custom(function() { return 0; }); copy = unserialize(serialize(make(900)));"
    "eval('y = fmt_text(\"{d}\", 1);'); all = null; gc_collect();"
#if V14
    "function actor() { yield(); } thread actor(); process_threads(1);"
#endif
    ;

/* What the compiler has taken from the process's allocator is lost with the jump, so neither AddressSanitizer, which
   calls this, nor valgrind may look for leaks. */
int __lsan_is_turned_off(void) { return 1; }

int main(void) {
    static sgs_Context *C;
    static long round;
    VALGRIND_CLO_CHANGE("--leak-check=no");
    for (round = 1; requests_left <= 0; round++) {
        requests_left = -1;
        C = sgs_CreateEngineExt(allocate, NULL);
        sgs_SetMsgFunc(C, ignore, NULL);
        requests_left = round;
        if (!setjmp(back)) sgs_ExecString(C, SCRIPT);
        long left = requests_left;
        requests_left = -1;
        sgs_DestroyEngine(C);
        check(blocks == 0, "request %ld: %ld blocks are left", round, blocks);
        blocks = 0, requests_left = left;
    }
    puts(round > 20 ? "done" : "too few requests");
    return 0;
}
