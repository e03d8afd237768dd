/* Wrong arguments get a code or a harmless result, and leave the stack alone. */
#include <limits.h>
#include <sgs_util.h>
#include "check.h"

int main(void) {
    sgs_Context *C = start();
    sgs_Variable unknown;
    sgs_MemBuf buffer = sgs_membuf_create();
    int index, count;
    given(C, "[ 1 ], 'two'");
    for (index = 0; index < 4; index++) {
        int wrong = (int[]){ 2, -3, INT_MAX, INT_MIN }[index];
        CHECK(sgs_PushItem(C, wrong) == SGS_EBOUNDS && sgs_StoreItem(C, wrong) == SGS_EBOUNDS);
        CHECK(sgs_PushIndex(C, 0, wrong) == SGS_EBOUNDS && sgs_StoreProperty(C, wrong, "a") == SGS_EBOUNDS);
        CHECK(sgs_StorePath(C, wrong, "") == SGS_EBOUNDS && sgs_Convert(C, wrong, SGS_VT_INT) == SGS_EBOUNDS);
        CHECK(!sgs_GetObjectIface(C, wrong) && !sgs_SetObjectData(C, wrong, C) && !sgs_ToInt(C, wrong));
    }
    CHECK(sgs_PopSkip(C, INT_MAX, INT_MAX) == SGS_EINVAL && sgs_PushArray(C, -1) == SGS_EINVAL && sgs_PushDict(C, -2) == SGS_EINVAL);
    CHECK(sgs_Call(C, -1, 0) == SGS_EINVAL && sgs_Call(C, 0, -1) == SGS_EINVAL && sgs_ThisCall(C, INT_MAX, 0) == SGS_EINVAL);
    CHECK(sgs_StringMultiConcat(C, -1) == SGS_EINVAL && sgs_Convert(C, 1, SGS_VT_FUNC) == SGS_ENOTSUP && sgs_Convert(C, 1, 3) == SGS_ENOTSUP);
    CHECK(sgs_PushGlobal(C, NULL) == SGS_EINVAL && sgs_StoreGlobal(C, NULL) == SGS_EINVAL && sgs_PushProperty(C, NULL) == SGS_EINVAL);
    CHECK(sgs_EvalBuffer(C, NULL, 1, &count) == SGS_EINVAL && sgs_ExecBuffer(C, "", -1) == SGS_EINVAL);
    CHECK(sgs_InsertVariable(C, 0, NULL) == SGS_EINVAL && sgs_PushIndexP(C, NULL, NULL) == SGS_EINVAL && sgs_GCMark(C, NULL) == SGS_EINVAL);
    CHECK(sgs_PushPath(C, 0, NULL) == SGS_EINVAL && sgs_LoadArgsExt(C, 0, NULL) == SGS_EINVAL && sgs_RegIntConsts(C, NULL, 1) == SGS_EINVAL);
    CHECK(sgs_ObjCallDtor(C, NULL) == SGS_EINVAL && !sgs_Include(C, NULL) && !sgs_FindType(C, NULL) && !sgs_IsNumericString(NULL, 3));
    CHECK(!sgs_SetObjectIface(C, 0, NULL) && !sgs_SetObjectData(C, 0, NULL) && sgs_ObjCallDtor(C, sgs_GetObjectData(C, 0)) == SGS_ENOTSUP);
    sgs_Release(C, NULL);
    sgs_Write(C, NULL, 5);
    sgs_Writef(C, NULL);
    sgs_StackFrameInfo(C, NULL, NULL, NULL, &count);
    STACK("[1] two");

    unknown.type = 0x80;
    sgs_PushVariable(C, &unknown);
    sgs_PushString(C, NULL);
    sgs_PushStringBuf(C, "", -1);
    sgs_PushCFunction(C, NULL);
    CHECK(!sgs_PushObjectIPA(C, -1, NULL));
    sgs_PushObject(C, NULL, NULL);
    STACK("[1] two null null null null null object");

    CHECK(sgs_Pop(NULL, 0) < 0 && !sgs_StackSize(NULL) && !sgs_ToString(NULL, 0) && !sgs_Memory(NULL, NULL, 1));
    sgs_DestroyEngine(NULL);

    sgs_membuf_setstr(&buffer, C, "ab");
    sgs_membuf_appbuf(&buffer, C, buffer.ptr, 2);
    sgs_membuf_resize(&buffer, C, -1);
    sgs_membuf_appchr(&buffer, C, 0);
    TEXT(buffer.ptr, "abab");
    sgs_membuf_destroy(&buffer, C);
    return finish(C);
}
