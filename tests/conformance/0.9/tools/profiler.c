/* The profiler in a host. */
#include <stdio.h>
#include <sgs_prof.h>

/* Measurements vary, so each run of digits is printed as one #. */
static void mask(void *userdata, sgs_Context *C, const void *bytes, sgs_SizeVal size) {
    const char *text = bytes;
    for (sgs_SizeVal i = 0; i < size; i++) {
        if (!sgs_decchar(text[i])) putchar(text[i]);
        else if (i + 1 == size || !sgs_decchar(text[i + 1])) putchar('#');
    }
}

int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    sgs_Prof profiler;
    printf("fits in the original's: %d\n", sizeof profiler <= (sizeof(void *) == 8 ? 120 : 76));
    sgs_SetOutputFunc(C, mask, NULL);
    printf("init: %d\n", sgs_ProfInit(C, &profiler, SGS_PROF_FUNCTIME));
    sgs_ExecString(C, "function leaf() { return 1; } function work() { leaf(); leaf(); } work();");
    printf("dump: %d\n", sgs_ProfDump(&profiler));
    printf("folded: %d\n", sgs_ProfDumpFolded(&profiler));
    printf("close: %d\n", sgs_ProfClose(&profiler));
    printf("unknown mode: %d\n", sgs_ProfInit(C, &profiler, 9));
    sgs_DestroyEngine(C);
    printf("not open: %d %d %d\n", sgs_ProfDump(&profiler), sgs_ProfClose(&profiler), sgs_ProfClose(NULL));
    return 0;
}
