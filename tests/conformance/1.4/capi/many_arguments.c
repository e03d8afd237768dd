/* More outputs than a call passes in registers, and objects of each size in memory that has been used before. */
#include "observe.h"

static sgs_ObjInterface plain[1] = {{"plain"}};

static int read_all(sgs_Context *C) {
    sgs_Int whole = 0;
    sgs_Real real = 0, last = -1;
    float single = 0;
    sgs_Bool flag = 0;
    int32_t narrow = 0;
    char *text = "", *bytes = "";
    sgs_SizeVal size = 0;
    INT(sgs_LoadArgs(C, "irfbls|mr", &whole, &real, &single, &flag, &narrow, &text, &bytes, &size, &last));
    printf("%d %g %g %d %d %s %s %d %g\n", (int)whole, real, single, flag, narrow, text, bytes, size, last);
    return 0;
}

int main(void) {
    sgs_Context *C = engine();
    int wrong = 0;
    define(C, "read_all", read_all);
    run(C, "for (i = 0; i < 2; i++) read_all(1, 2, 3.5, true, 0x100000005, 'six', 'seven', 8);"
           "read_all(1, 2.5, 3, false, 5, 'six'); read_all(1, 2, 3, 4, '5', 6, 7.5); read_all(1, 2, 3, true);");

    for (int round = 0; round < 600; round++) {
        int size = 1 + round / 2;
        char *data = sgs_CreateObjectIPA(C, NULL, size, plain);
        wrong += sgs_GetObjectData(C, -1) != data;
        memset(data, 0xFF, size);
        wrong += at(C, -1).data.O->appsize != size || at(C, -1).data.O->refcount != 1;
        sgs_Pop(C, 1);
    }
    INT(wrong);
    sgs_DestroyEngine(C);
    return 0;
}
