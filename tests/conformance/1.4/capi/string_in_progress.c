/* A string that the host is still filling in keeps its address, even when an equal string exists. */
#include "observe.h"

int main(void) {
    sgs_Context *C = engine();
    sgs_Variable zeros, own;
    sgs_InitStringBuf(C, &zeros, "\0\0\0", 3);
    char *bytes = sgs_PushStringAlloc(C, 3);
    INT(sgs_GetStringPtr(C, -1) == bytes); INT(at(C, -1).data.S != zeros.data.S);
    memcpy(bytes, "oak", 3);
    DO(sgs_FinalizeStringAlloc(C, -1));
    memcpy(sgs_InitStringAlloc(C, &own, 3), "oak", 3);
    sgs_FinalizeStringAllocP(C, &own);
    INT(own.data.S == at(C, -1).data.S); INT(own.data.S->hash == sgs_HashFunc("oak", 3)); VAR(zeros);
    sgs_Release(C, &own); sgs_Release(C, &zeros);
    sgs_DestroyEngine(C);
    return 0;
}
