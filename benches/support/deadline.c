/* Measures how long calls go on after sgs_Interrupt. The argument is a script that makes the data. Each line of the
   standard input is a number of milliseconds, and a script to interrupt after that much CPU time. For each, it prints the
   milliseconds from the interrupt to the return, or -1 if the script ended first, and the script's first message.

   The scripts run in child processes, so that each finds the data unchanged, and one that goes on can be ended.
   A child has to copy each page that it first writes to. With a second argument it does that before the script starts. */
#define _GNU_SOURCE
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
#include <sgscript.h>
#include <sgs_limits.h>

#if SGS_VERSION_MAJOR == 1
typedef size_t OutputSize;
#else
typedef sgs_SizeVal OutputSize;
#define sgs_SetMsgFunc sgs_SetPrintFunc
#endif

#define MEMORY_CAP (64 << 20)

/* A call that is still running this many milliseconds after the interrupt is ended. */
#define PATIENCE 400

/* A call that takes fewer milliseconds than this has not changed much of the data, so its process can make the next. */
#define HARMLESS 1.0

/* Shared with the children. */
static struct {
    size_t call;
    struct {
        double delay;
        char message[100];
    } calls[];
} *progress;

static sgs_Context *engine;
static volatile double interrupted_at;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return (double)time.tv_sec * 1e3 + (double)time.tv_nsec / 1e6;
}

static void finish_call(void) {
    progress->calls[progress->call++].delay = interrupted_at ? now() - interrupted_at : -1;
}

static void on_timer(int signal) {
    if (interrupted_at) {
        finish_call();
        _exit(0);
    }
    interrupted_at = now();
    sgs_Interrupt(engine);
}

/* Whether two calls are the same up to their first parenthesis. */
static int is_same_callee(const char *first, const char *second) {
    size_t length = strcspn(first, "(");
    return strncmp(first, second, length + 1) == 0;
}

static void run_trials(char **calls, size_t count) {
    for (double start = now(); progress->call < count; start = now()) {
        char *script;
        long moment = strtol(calls[progress->call], &script, 10);
        struct itimerval timer = { { 0, PATIENCE * 1000 }, { moment / 1000, moment % 1000 * 1000 } }, off = { 0 };
        setitimer(ITIMER_PROF, &timer, NULL);
        sgs_ExecString(engine, script);
        setitimer(ITIMER_PROF, &off, NULL);
        finish_call();
        if (interrupted_at || now() - start > HARMLESS || progress->call == count) return;
        /* Even a quick call may change a setting, or freeze the data, which must not spare other functions their work. */
        if (!is_same_callee(calls[progress->call - 1], calls[progress->call])) return;
    }
}

static void own_every_page(void) {
    FILE *maps = fopen("/proc/self/maps", "r");
    char line[4096], access[5], *start, *end;
    while (maps && fgets(line, sizeof line, maps))
        if (sscanf(line, "%p-%p %4s", (void **)&start, (void **)&end, access) == 3 && !strcmp(access, "rw-p"))
            for (volatile char *page = start; page < end; page += sysconf(_SC_PAGESIZE)) *page = *page;
}

static void ignore_output(void *userdata, SGS_CTX, const void *bytes, OutputSize size) {}

static void keep_first_message(void *userdata, SGS_CTX, int level, const char *text) {
    char *kept = progress->calls[progress->call].message;
    for (size_t i = 0, most = *kept ? 0 : sizeof progress->calls->message - 1; i < most && text[i]; i++)
        kept[i] = text[i] >= ' ' && text[i] <= '~' ? text[i] : '?';
}

static void refuse_message(void *userdata, SGS_CTX, int level, const char *text) {
    fprintf(stderr, "%.200s\n", text);
    exit(1);
}

int main(int argc, char **argv) {
    char **calls = NULL, *line = NULL;
    size_t count = 0;
    if (argc < 2) return 2;
    for (size_t size = 0; getline(&line, &size, stdin) > 0; line = NULL, size = 0) {
        if (!(calls = realloc(calls, (count + 1) * sizeof *calls))) return 2;
        calls[count++] = line;
    }
    size_t size = sizeof *progress + count * sizeof *progress->calls;
    if ((progress = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0)) == MAP_FAILED) return 2;

    engine = sgs_CreateEngine();
    sgs_SetMemoryLimit(engine, MEMORY_CAP);
    sgs_Restrict(engine, SGS_DENY_FILES | SGS_DENY_OS | SGS_DENY_NATIVE);
    sgs_SetMsgFunc(engine, refuse_message, NULL);
    sgs_ExecString(engine, argv[1]);
    sgs_SetMsgFunc(engine, keep_first_message, NULL);
    sgs_SetOutputFunc(engine, ignore_output, NULL);
#if SGS_VERSION_MAJOR == 1
    sgs_SetErrOutputFunc(engine, ignore_output, NULL);
#endif

    signal(SIGPROF, on_timer);
    while (progress->call < count) {
        int status;
        pid_t child = fork();
        if (child == 0) {
            if (argc > 2) own_every_page();
            run_trials(calls, count);
            _exit(0);
        }
        if (child < 0 || waitpid(child, &status, 0) < 0 || status != 0) {
            fprintf(stderr, "the process ended in: %s", calls[progress->call]);
            return 1;
        }
    }
    for (size_t call = 0; call < count; call++)
        printf("%.1f %s\n", progress->calls[call].delay, progress->calls[call].message);
    return 0;
}
