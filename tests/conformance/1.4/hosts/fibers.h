/* Fibers for the hosts in this folder. Their stacks lie side by side, as a pool's would. */
#include <ucontext.h>
#include "host.h"

enum { MAX_FIBERS = 500, FIBER_STACK = 512 << 10 };
static ucontext_t scheduler, fibers[MAX_FIBERS];
static char *stacks;
static int running = -1, has_ended[MAX_FIBERS];
static void (*fiber_body)(int);

static void run_fiber(void) {
    fiber_body(running);
    has_ended[running] = 1;
}

static void make_fibers(int count, void (*body)(int)) {
    if (!stacks) {
        stacks = malloc((size_t)MAX_FIBERS * FIBER_STACK);
        for (size_t i = 0; i < MAX_FIBERS; i++) VALGRIND_STACK_REGISTER(stacks + i * FIBER_STACK, stacks + (i + 1) * FIBER_STACK - 1);
    }
    fiber_body = body;
    for (int i = 0; i < count; i++) {
        getcontext(&fibers[i]);
        fibers[i].uc_stack.ss_sp = stacks + (size_t)(MAX_FIBERS - 1 - i) * FIBER_STACK;
        fibers[i].uc_stack.ss_size = FIBER_STACK;
        fibers[i].uc_link = &scheduler;
        makecontext(&fibers[i], run_fiber, 0);
        has_ended[i] = 0;
    }
}

/* Runs a fiber until it waits. False if it had ended. */
static int give_turn(int fiber) {
    if (has_ended[fiber]) return 0;
    swapcontext(&scheduler, &fibers[running = fiber]);
    running = -1;
    return 1;
}

static int wait_turn(sgs_Context *C) {
    if (running >= 0) swapcontext(&fibers[running], &scheduler);
    return 0;
}

/* Gives turns in a fixed, irregular order until all have ended. */
static void finish_fibers(int count) {
    for (unsigned left = count, state = 1; left;) {
        int fiber = (state = state * 1103515245 + 12345) / 65536 % count;
        if (give_turn(fiber) && has_ended[fiber]) left--;
    }
}
