/* A game that is saved in one rounding mode loads unchanged in another. */
#include <fenv.h>
#include <sgscript.h>

int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    sgs_ExecString(C, "global reals = [0.1, 0.3, 1234.5678, 1 / 3];");
    fesetround(FE_UPWARD);
    sgs_ExecString(C, "global saved = sgson_encode(reals); println(saved);");
    fesetround(FE_TOWARDZERO);
    sgs_ExecString(C, "foreach (i, real : sgson_decode(saved)) println(real === reals[i]);");
    sgs_DestroyEngine(C);
    return 0;
}
