/* A game loop at 60 frames a second. It takes the folder of the scripts, the number of minutes, and whether to wait for
   each frame. After each minute it prints the least and the most bytes that the engine held from its allocator, the
   resident kilobytes, and the longest CPU time of each kind of work. Last it prints the score. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>
#include <sgscript.h>

enum { FRAMES_PER_MINUTE = 3600, FRAMES_PER_LEVEL = 600, FRAMES_IN_MENU = 60, FRAMES_PER_RELOAD = 120, FRAMES_PER_SAVE = 300 };
typedef enum { UPDATE, COLLECT, LOAD, DROP, RELOAD, SAVE, WHOLE_FRAME, KINDS } Kind;
typedef union { size_t size; long double alignment; } Header;

static size_t held, least, most;
static double longest[KINDS];

static void *counting(void *userdata, void *block, size_t size) {
    Header *header = block ? (Header *)block - 1 : NULL;
    if (header) held -= header->size;
    if (size == 0) return free(header), NULL;
    if (!(header = realloc(header, sizeof *header + size))) abort();
    held += header->size = size;
    if (held > most) most = held;
    return header + 1;
}

static void fail(void *userdata, SGS_CTX, int level, const char *text) {
    fprintf(stderr, "%s\n", text);
    exit(1);
}

static double seconds(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec + now.tv_nsec / 1e9;
}

#define TIMED(kind, work) do { \
    double start = seconds(CLOCK_THREAD_CPUTIME_ID); \
    work; \
    double taken = seconds(CLOCK_THREAD_CPUTIME_ID) - start; \
    if (taken > longest[kind]) longest[kind] = taken; \
} while (0)

static void play(SGS_CTX, int frame) {
    int in_level = frame % FRAMES_PER_LEVEL;
    if (frame % FRAMES_PER_RELOAD == 0) TIMED(RELOAD, sgs_ExecFile(C, "rules.sgs"));
    if (in_level == 0) TIMED(LOAD, sgs_GlobalCall(C, "load_level", 0, 0));
    if (in_level % FRAMES_PER_SAVE == 100) TIMED(SAVE, sgs_GlobalCall(C, "save", 0, 0));
    if (in_level == FRAMES_PER_LEVEL - FRAMES_IN_MENU) TIMED(DROP, sgs_GlobalCall(C, "drop_level", 0, 0));
    sgs_PushInt(C, frame);
    TIMED(UPDATE, sgs_GlobalCall(C, "update", 1, 0));
    TIMED(COLLECT, sgs_GCExecute(C));
}

static long resident_kilobytes(void) {
    long pages = 0;
    FILE *file = fopen("/proc/self/statm", "r");
    if (file && fscanf(file, "%*d %ld", &pages) >= 0) fclose(file);
    return pages * sysconf(_SC_PAGESIZE) / 1024;
}

int main(int argc, char **argv) {
    if (argc != 4 || chdir(argv[1])) return 2;
    SGS_CTX = sgs_CreateEngineExt(counting, NULL);
    sgs_SetMsgFunc(C, fail, NULL);
    sgs_ExecFile(C, "game.sgs");
    for (int minute = 0, frame = 0; minute < atoi(argv[2]); minute++) {
        least = (size_t)-1, most = 0;
        do {
            double due = seconds(CLOCK_MONOTONIC) + 1.0 / 60;
            TIMED(WHOLE_FRAME, play(C, frame));
            if (held < least) least = held;
            double spare = due - seconds(CLOCK_MONOTONIC);
            if (atoi(argv[3]) && spare > 0) usleep(spare * 1e6);
        } while (++frame % FRAMES_PER_MINUTE);
        printf("%zu %zu %ld", least, most, resident_kilobytes());
        for (int kind = 0; kind < KINDS; kind++) printf(" %f", longest[kind]), longest[kind] = 0;
        printf("\n");
    }
    sgs_ExecString(C, "println(score);");
    sgs_DestroyEngine(C);
    return 0;
}
