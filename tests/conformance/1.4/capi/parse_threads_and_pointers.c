/* What the Get and Parse families make of threads and pointers. */
#include "observe.h"

int main(void) {
    sgs_Context *C = engine();
    sgs_PushThreadPtr(C, C); sgs_PushPtr(C, (void *)16); sgs_PushPtr(C, NULL);
    for (int i = 0; i < 3; i++) {
        printf("%d: bool %d, int is 0 %d, real is 0 %d,", i, sgs_GetBool(C, i), !sgs_GetInt(C, i), !sgs_GetReal(C, i));
        printf(" parsed %d %d %d %d", sgs_ParseBool(C, i, NULL), sgs_ParseInt(C, i, NULL), sgs_ParseReal(C, i, NULL), sgs_ParsePtr(C, i, NULL));
        printf(" %d\n", sgs_ParseString(C, i, NULL, NULL));
    }
    sgs_DestroyEngine(C);
    return 0;
}
