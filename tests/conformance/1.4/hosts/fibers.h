/* Fibers for the hosts in this folder. Their stacks lie side by side, as a pool's would. */
#include "host.h"

enum { MAX_FIBERS = 500, FIBER_STACK = 512 << 10 };
static int running = -1, has_ended[MAX_FIBERS];
static void (*fiber_body)(int);

#ifdef _WIN32
#include <windows.h>
static void *scheduler, *fibers[MAX_FIBERS];
#define switch_fiber(from, to) SwitchToFiber(to)

static void WINAPI run_fiber(void *unused) {
    fiber_body(running);
    has_ended[running] = 1;
    SwitchToFiber(scheduler);
}

static void make_fiber(int number) {
    if (!scheduler) scheduler = ConvertThreadToFiber(NULL);
    if (fibers[number]) DeleteFiber(fibers[number]);
    fibers[number] = CreateFiberEx(0, FIBER_STACK, 0, run_fiber, NULL);
}
#else
#include <ucontext.h>
static ucontext_t scheduler, fibers[MAX_FIBERS];
static char *stacks;
#define switch_fiber(from, to) swapcontext(&from, &to)

static void run_fiber(void) {
    fiber_body(running);
    has_ended[running] = 1;
}

static void make_fiber(int number) {
    if (!stacks) stacks = malloc((size_t)MAX_FIBERS * FIBER_STACK);
    char *stack = stacks + (size_t)(MAX_FIBERS - 1 - number) * FIBER_STACK;
    VALGRIND_STACK_REGISTER(stack, stack + FIBER_STACK - 1);
    VALGRIND_MAKE_MEM_UNDEFINED(stack, FIBER_STACK);
    getcontext(&fibers[number]);
    fibers[number].uc_stack.ss_sp = stack;
    fibers[number].uc_stack.ss_size = FIBER_STACK;
    fibers[number].uc_link = &scheduler;
    makecontext(&fibers[number], run_fiber, 0);
}
#endif

static void make_fibers(int count, void (*body)(int)) {
    fiber_body = body;
    for (int i = 0; i < count; i++) make_fiber(i), has_ended[i] = 0;
}

/* Runs a fiber until it waits, unless it has ended. */
static void give_turn(int fiber) {
    if (has_ended[fiber]) return;
    switch_fiber(scheduler, fibers[running = fiber]);
    running = -1;
}

static int wait_turn(sgs_Context *C) {
    if (running >= 0) switch_fiber(fibers[running], scheduler);
    return 0;
}

/* Gives turns in a fixed, irregular order until all have ended. */
static void finish_fibers(int count) {
    unsigned state = 1;
    for (int first = 0; first < count; first++) {
        while (!has_ended[first]) give_turn((state = state * 1103515245 + 12345) / 65536 % count);
    }
}
