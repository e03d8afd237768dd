/* Engines, running code, libraries and lists of constants. */
#include "check.h"

static int blocks;
static void *counted(void *userdata, void *block, size_t size) {
    *(int *)userdata += (size != 0) - (block != NULL);
    return sgs_DefaultMemFunc(NULL, block, size);
}

static int seven(SGS_CTX) { sgs_PushInt(C, 7); return 1; }

static void save(const char *name, const char *bytes, size_t size) {
    FILE *file = fopen(name, "wb");
    fwrite(bytes, 1, size, file);
    fclose(file);
}

static int has(SGS_CTX, const char *name) { return sgs_PushGlobal(C, name) == SGS_SUCCESS && !sgs_Pop(C, 1); }

int main(void) {
    static const char from_0_9[] = "SGS\0\0\x09\0\x08\x08\x01\x40\0\0\0 the rest is never read";
    static const sgs_RegFuncConst functions[] = { { "seven", seven }, SGS_RC_END(), { "hidden", seven } };
    static const sgs_RegIntConst ints[] = { { "ONE", 1 }, { "TWO", 2 }, SGS_RC_END() }, environment[] = { { "_G", 1 } };
    static const sgs_RegRealConst reals[] = { { "HALF", 0.5 }, SGS_RC_END() };
    int count = -1;
    char *code;
    sgs_SizeVal size;
    sgs_Context *C = sgs_CreateEngineExt(counted, &blocks);
    CHECK(blocks > 0);
    sgs_DestroyEngine(C);
    CHECK(blocks == 0);
    CHECK(sgs_DefaultMemFunc(NULL, sgs_DefaultMemFunc(NULL, NULL, 4), 0) == NULL);

    C = start();
    given(C, "'under'");
    OK(sgs_ExecString(C, "print 1; return 2;"));
    OK(sgs_ExecBuffer(C, "print 3;print 4;", 8));
    OK(sgs_EvalString(C, "return 5;", NULL));
    PRINTED("13");
    STACK("under");
    OK(sgs_EvalString(C, "return 5, 6;", &count));
    CHECK(count == 2);
    OK(sgs_EvalBuffer(C, "return 7; ((", 9, &count));
    CHECK(count == 1);
    STACK("under 5 6 7");

    save("basic.txt", "print 'f'; return 8, 9, 10;", 27);
    given(C, "0");
    OK(sgs_ExecFile(C, "basic.txt"));
    OK(sgs_EvalFile(C, "basic.txt", &count));
    CHECK(count == 3);
    PRINTED("ff");
    STACK("0 8 9 10");

    OK(sgs_Compile(C, "print 'b';", 10, &code, &size));
    save("basic.txt", code, size);
    OK(sgs_ExecBuffer(C, code, size));
    OK(sgs_ExecFile(C, "basic.txt"));
    PRINTED("bb");
    sgs_Free(C, code);
    HEARD("");

    save("basic.txt", "(", 1);
    CHECK(sgs_ExecString(C, "(") == SGS_ECOMP && sgs_EvalString(C, "(", &count) == SGS_ECOMP);
    CHECK(sgs_ExecFile(C, "basic.txt") == SGS_ECOMP && sgs_EvalFile(C, "basic.txt", &count) == SGS_ECOMP);
    CHECK(sgs_ExecBuffer(C, "(", 1) == SGS_ECOMP && sgs_EvalBuffer(C, "(", 1, &count) == SGS_ECOMP);
    CHECK(sgs_EvalBuffer(C, from_0_9, sizeof from_0_9, &count) == SGS_EINVAL);
    heard[0] = 0;
    save("basic.txt", from_0_9, sizeof from_0_9);
    CHECK(sgs_ExecBuffer(C, from_0_9, sizeof from_0_9) == SGS_EINVAL);
    HEARD("300 Failed to read bytecode file (made by SGScript 0.9.0; recompile it from its source);");
    CHECK(sgs_ExecFile(C, "basic.txt") == SGS_EINVAL);
    HEARD("300 Failed to read bytecode file (made by SGScript 0.9.0; recompile it from its source);");
    CHECK(sgs_EvalFile(C, "basic.txt", &count) == SGS_EINVAL);
    /* Bytecode holds NULs, so the string forms see it only through another SGS_STRINGLENGTHFUNC. */
#undef SGS_STRINGLENGTHFUNC
#define SGS_STRINGLENGTHFUNC(text) sizeof(text)
    CHECK(sgs_ExecString(C, from_0_9) == SGS_EINVAL && sgs_EvalString(C, from_0_9, &count) == SGS_EINVAL);
#undef SGS_STRINGLENGTHFUNC
#define SGS_STRINGLENGTHFUNC strlen
    heard[0] = 0;
    STACK("0 8 9 10");
    remove("basic.txt");

    CHECK(!has(C, "fmt_pack") && !sgs_LoadLib_Fmt(C) && has(C, "fmt_pack"));
    CHECK(!has(C, "io_stat") && !sgs_LoadLib_IO(C) && has(C, "io_stat"));
    CHECK(!has(C, "M_E") && !sgs_LoadLib_Math(C) && has(C, "M_E"));
    CHECK(!has(C, "os_time") && !sgs_LoadLib_OS(C) && has(C, "os_time"));
    CHECK(!has(C, "STRICT_RANGES") && !sgs_LoadLib_String(C) && has(C, "STRICT_RANGES"));

    OK(sgs_RegFuncConsts(C, functions, 3));
    OK(sgs_RegIntConsts(C, ints, 1));
    OK(sgs_RegRealConsts(C, reals, -1));
    CHECK(!has(C, "hidden") && !has(C, "TWO"));
    CHECK(sgs_RegIntConsts(C, environment, 1) == SGS_ENOTSUP);
    given(C, "seven(), ONE, HALF");
    STACK("7 1 0.5");

    /* The path that is passed in wins over both globals. */
    save("basic.found", "print 'found';", 14);
    sgs_ExecString(C, "global sys_include_path = '?.elsewhere';");
    CHECK(sgs_IncludeExt(C, "basic", "?.absent;?.found") == 1);
    PRINTED("found");
    STACK("7 1 0.5");
    remove("basic.found");
    return finish(C);
}
