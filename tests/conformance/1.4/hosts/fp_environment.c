/* The floating-point traps, flags and rounding mode are the host's. Only a script's own arithmetic meets them. */
#define _GNU_SOURCE
#include <fenv.h>
#include "host.h"

#define FAULTS (FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW)

static const char UNREACHED[] = "function a() { return 1.0e+200 * 1.0e+200 - 1.0e+200 * 1.0e+200; }"
                                "function b() { return [1.0e-200 * 1.0e-200, 1.0e+200 / 1.0e-200, 1.0 / 0.0]; }";

static void print_message(void *data, sgs_Context *C, int level, const char *text) { printf("%s\n", text); }

static void set_real(sgs_Context *C, const char *name, double value) {
    sgs_PushReal(C, value);
#if V14
    sgs_SetGlobalByName(C, name, sgs_StackItem(C, -1));
#else
    sgs_StoreGlobal(C, name);
#endif
}

int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    feclearexcept(FE_ALL_EXCEPT);
    sgs_ExecString(C, UNREACHED);
    printf("flags that compiling raises: %d\n", fetestexcept(FAULTS));
    sgs_DestroyEngine(C);

    feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(FAULTS);
    int traps = fegetexcept(); /* Some processors and emulators have none. */
    C = sgs_CreateEngine();
    sgs_SetMsgFunc(C, print_message, NULL);
    char *bytecode;
    OutputSize size;
    sgs_Compile(C, UNREACHED, sizeof UNREACHED - 1, &bytecode, &size);
    sgs_ExecBuffer(C, bytecode, size);
    sgs_Free(C, bytecode);
    sgs_ExecString(C, "eval('if (RAND_MAX < 0) x = 1.0e+200 * 1.0e+200;');");
#if V14
    sgs_ExecString(C, "compile_sgs('x = 1.0e+200 * 1.0e+200;');");
#endif

    /* Arguments outside a domain are refused before anything is computed. They repeat, to reach the fast paths. */
    set_real(C, "tiny", 0x1p-1070);
    sgs_ExecString(C, "include 'math'; zero = 0.0; less = -2.0; println(tiny);"
                      "for (i = 0; i < 2; i++) { sqrt(less); log(zero, 2); pow(zero, less); asin(less); acos(less);"
                      "x = less / zero; x = less % zero; }");
    printf("the traps are still on: %d\n", fegetexcept() == traps);
    fedisableexcept(FAULTS);

    for (int up = 0; up < 2; up++) {
        fesetround(up ? FE_UPWARD : FE_DOWNWARD);
        sgs_ExecString(C, "one = 1.0; println('constants round as variables do: ', 1.0 / 3.0 == one / 3.0);");
        printf("the mode is still set: %d\n", fegetround() == (up ? FE_UPWARD : FE_DOWNWARD));
    }
    sgs_DestroyEngine(C);
    return 0;
}
