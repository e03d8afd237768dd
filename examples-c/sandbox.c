/* Runs scripts that it does not trust: without files or commands, within a budget of steps and memory, and until it is
   interrupted. The same engine serves them all, since a stop leaves it usable.
   Build: cc sandbox.c $(pkg-config --cflags --libs sgscript) -o sandbox */
#include <signal.h>
#include <sgscript.h>
#include <sgs_limits.h>

static sgs_Context *engine;

static void report(void *unused, sgs_Context *C, int level, const char *text) {
    (void)unused;
    printf("  %s: %s\n", level >= SGS_ERROR ? "error" : "warning", text);
    if (level >= SGS_ERROR) sgs_Abort(C);
}

/* sgs_Interrupt is the one function that a signal handler or another thread may call. */
static void on_signal(int number) {
    (void)number;
    sgs_Interrupt(engine);
}

/* Stands in for a timer that runs out, or for a user who presses Ctrl+C. */
static int time_is_up(sgs_Context *C) {
    (void)C;
    raise(SIGINT);
    return 0;
}

static void run(const char *code) {
    printf("%s\n", code);
    /* Steps are used up, so each script gets a new allowance. */
    sgs_SetStepLimit(engine, 100000);
    sgs_ExecString(engine, code);
}

int main(void) {
    engine = sgs_CreateEngine();
    if (!engine) return 1;
    sgs_SetMsgFunc(engine, report, NULL);
    sgs_SetGlobalByName(engine, "time_is_up", sgs_MakeCFunc(time_is_up));
    signal(SIGINT, on_signal);

    sgs_Restrict(engine, SGS_DENY_FILES | SGS_DENY_OS | SGS_DENY_NATIVE | SGS_DENY_BYTECODE);
    sgs_SetMemoryLimit(engine, 4 << 20);
    sgs_SetCallDepthLimit(engine, 100);

    run("include 'io'; io_file_read('secrets.txt');");
    run("eval('app_exit(1);');");
    run("for (;;) pcall(function() { for (;;); });");
    run("text = 'x'; for (;;) text $= text;");
    run("function f() { f(); } f();");
    run("time_is_up(); for (;;);");
    run("println('  still working: ', 6 * 7);");

    signal(SIGINT, SIG_DFL);
    sgs_DestroyEngine(engine);
    return 0;
}
