/* SGS_HAS_ERRORS says whether the last source compiled. A file that is not there leaves it alone. */
#include <stdio.h>
#include <sgscript.h>

static void ignore(void *unused, sgs_Context *C, int level, const char *text) {}

#define SHOW(call) do { int result = call; \
    printf("%s: %d, errors %d\n", #call, result, (sgs_Cntl(C, SGS_CNTL_GET_STATE, 0) & SGS_HAS_ERRORS) != 0); } while (0)

static const char *saved(const char *source) {
    FILE *file = fopen("state.tmp", "w");
    fputs(source, file);
    fclose(file);
    return "state.tmp";
}

int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    char *code;
    sgs_SizeVal size;
    sgs_SetPrintFunc(C, ignore, NULL);
    SHOW(sgs_ExecString(C, "x = ;"));
    SHOW(sgs_ExecString(C, "x = 1 / 0;"));
    SHOW(sgs_Compile(C, "x = ;", 5, &code, &size));
    SHOW(sgs_ExecFile(C, "missing.tmp"));
    SHOW(sgs_ExecFile(C, NULL));
    SHOW(sgs_Compile(C, "x = 1;", 6, &code, &size));
    SHOW(sgs_ExecFile(C, saved("break;")));
    SHOW(sgs_ExecFile(C, saved("x = 1;")));
    sgs_Free(C, code);
    sgs_DestroyEngine(C);
    return 0;
}
