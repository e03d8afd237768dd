/* A profile's times add up to the time that passed, also when most of it goes to calls and coroutines. The total has to
   lie between a span that the script measures and one that the host measures around it, however slow the machine. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sgscript.h>
#include <sgs_prof.h>

/* A millisecond covers the rounding of the clocks. */
#define SLACK 0.001

static char report[8192];

static void keep(void *data, sgs_Context *C, const void *text, size_t size) {
    if (strlen(report) + size < sizeof report) strncat(report, text, size);
}

static void profile(const char *name, int mode) {
    sgs_Prof profiler;
    sgs_Context *C = sgs_CreateEngine();
    sgs_SetOutputFunc(C, keep, NULL);
    report[0] = 0;
    double outer = -sgs_GetTime(), total = 0;
    sgs_ProfInit(C, &profiler, mode);
    sgs_ExecString(C, "function leaf() {} function worker() { for (;;) { leaf(); yield(); } }"
                      "start = ftime(); co = co_create(worker);"
                      "for (i = 0; i < 3000; i++) { leaf(); co_resume(co); }"
                      "global inner = ftime() - start;");
    outer += sgs_GetTime();
    sgs_ProfDumpFolded(C, &profiler);
    for (char *line = strtok(report, "\n"); line; line = strtok(NULL, "\n")) total += atof(strrchr(line, ' ')) / 1e9;
    printf("%s: nothing is lost: %d, nothing counts twice: %d\n", name, total >= sgs_GlobalReal(C, "inner") - SLACK,
           total <= outer + SLACK);
    sgs_ProfClose(C, &profiler);
    sgs_DestroyEngine(C);
}

int main(void) {
    profile("functions", SGS_PROF_FUNCTIME);
    profile("instructions", SGS_PROF_OPTIME);
    return 0;
}
