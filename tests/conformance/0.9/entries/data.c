/* Pushing, popping, members, globals and paths. */
#include "check.h"

static int nothing(SGS_CTX) { return 0; }
static int refuse(SGS_CTX, sgs_VarObj *self, int argument) { return SGS_ENOTOBJ; }
static void *stubborn[] = { SGS_OP_GETINDEX, refuse, SGS_OP_SETINDEX, refuse, SGS_OP_END };
static int refuse_key(SGS_CTX, sgs_VarObj *self, int argument) { return SGS_EINVAL; }
static void *choosy[] = { SGS_OP_SETINDEX, refuse_key, SGS_OP_END };

static void pushing(SGS_CTX) {
    sgs_Variable v;
    int outside = 0;
    void *inside;
    sgs_PushNull(C);
    sgs_PushBool(C, -9);
    sgs_PushInt(C, 1LL << 40);
    sgs_PushReal(C, 1.25);
    sgs_PushStringBuf(C, "abcdef", 2);
    sgs_PushString(C, "xyz");
    sgs_PushCFunction(C, nothing);
    sgs_PushStringBuf(C, NULL, 2);
    memcpy(sgs_GetStringPtr(C, -1), "hi", sgs_GetStringSize(C, -1));
    STACK("null true 1099511627776 1.25 ab xyz C Function hi");
    CHECK(sgs_GetStackItem(C, 1, &v) && v.data.B == 1);

    sgs_PushObject(C, &outside, stubborn);
    inside = sgs_PushObjectIPA(C, 100, stubborn);
    memset(inside, 1, 100);
    CHECK(sgs_GetObjectData(C, -2)->data == &outside && sgs_GetObjectData(C, -1)->data == inside);
    sgs_GetStackItem(C, -1, &v);
    sgs_PushVariable(C, &v);
    CHECK(sgs_GetObjectData(C, -1)->refcount == 2);

    given(C, "1, 2, 3, 4, 5");
    CHECK(sgs_Pop(C, 6) == SGS_EINVAL && sgs_Pop(C, -1) == SGS_EINVAL);
    CHECK(sgs_PopSkip(C, 3, 3) == SGS_EINVAL && sgs_PopSkip(C, -1, 1) == SGS_EINVAL && sgs_PopSkip(C, 1, -1) == SGS_EINVAL);
    OK(sgs_Pop(C, 1));
    OK(sgs_PopSkip(C, 2, 1));
    STACK("1 4");
    v.type = SGS_VTC_REAL;
    v.data.R = 2.5;
    CHECK(sgs_InsertVariable(C, 3, &v) == SGS_EBOUNDS);
    OK(sgs_InsertVariable(C, 1, &v));
    CHECK(sgs_PushItem(C, 3) == SGS_EBOUNDS && sgs_StoreItem(C, 2) == SGS_EBOUNDS);
    OK(sgs_PushItem(C, 0));
    STACK("1 2.5 4 1");
    OK(sgs_StoreItem(C, -1));
    STACK("1 2.5 1");

    CHECK(sgs_PushArray(C, 4) == SGS_EINVAL && sgs_PushDict(C, 4) == SGS_EINVAL && sgs_PushDict(C, 1) == SGS_EINVAL);
    OK(sgs_PushDict(C, 2));
    OK(sgs_PushDict(C, 0));
    STACK("1 {2.5=1} {}");
    OK(sgs_PushArray(C, 2));
    STACK("1 [dict,dict]");
}

static void members(SGS_CTX) {
    sgs_Variable owner, key;
    sgs_Pop(C, sgs_StackSize(C));
    CHECK(sgs_PushProperty(C, "a") == SGS_EINPROC && sgs_StoreProperty(C, 0, "a") == SGS_EBOUNDS);
    given(C, "{ a = 1 }, 2");
    OK(sgs_StoreProperty(C, 0, "b"));
    STACK("{a=1,b=2}");
    OK(sgs_PushProperty(C, "b"));
    STACK("2");
    given(C, "{}");
    CHECK(sgs_PushProperty(C, "gone") == SGS_ENOTFND);
    HEARD("200 Property not found: \"gone\";");

    given(C, "[ 'p', 'q' ], { x = 'ex' }, 'x', 1, 0.5, 'length'");
    CHECK(sgs_PushNumIndex(C, 0, 2) == SGS_EBOUNDS && sgs_PushNumIndex(C, 6, 0) == SGS_EBOUNDS);
    CHECK(sgs_PushNumIndex(C, 1, 0) == SGS_ENOTFND && sgs_PushIndex(C, 1, 5) == SGS_ENOTFND);
    CHECK(sgs_PushIndex(C, 0, 6) == SGS_EBOUNDS && sgs_PushIndexExt(C, 1, 4, 1) == SGS_EINVAL);
    CHECK(sgs_PushIndex(C, 5, 2) == SGS_EINVAL);
    CHECK(sgs_PushIndexExt(C, 6, 2, 1) == SGS_EBOUNDS && sgs_PushIndexExt(C, 1, 5, 1) == SGS_ENOTFND);
    HEARD("");
    OK(sgs_PushIndexExt(C, 2, 5, 1));
    OK(sgs_StoreNumIndex(C, 0, 0));
    OK(sgs_PushIndex(C, 1, 2));
    OK(sgs_StoreIndex(C, 0, 3));
    OK(sgs_PushNumIndex(C, 0, 0));
    OK(sgs_StoreIndexExt(C, 1, 5, 1));
    STACK("[1,ex] {x=ex,length=1} x 1 0.5 length");
    CHECK(sgs_StoreNumIndex(C, 0, 2) == SGS_EBOUNDS && sgs_StoreNumIndex(C, 3, 0) == SGS_ENOTFND);
    CHECK(sgs_StoreIndex(C, 0, 9) == SGS_EBOUNDS && sgs_StoreIndexExt(C, 1, 4, 1) == SGS_EINVAL);
    CHECK(sgs_StoreProperty(C, 3, "a") == SGS_ENOTFND && sgs_StoreIndex(C, 3, 2) == SGS_ENOTFND);
    CHECK(sgs_StoreIndexExt(C, 6, 2, 1) == SGS_EBOUNDS && sgs_StoreIndexExt(C, 3, 2, 1) == SGS_ENOTFND);

    sgs_GetStackItem(C, 1, &owner);
    sgs_GetStackItem(C, 3, &key);
    CHECK(sgs_PushIndexP(C, &owner, &key) == SGS_ENOTFND && sgs_StoreIndexP(C, &key, &key) == SGS_ENOTFND);
    sgs_GetStackItem(C, 2, &owner);
    CHECK(sgs_PushIndexP(C, &owner, &owner) == SGS_EINVAL);

    sgs_GetStackItem(C, 0, &owner);
    sgs_GetStackItem(C, 3, &key);
    sgs_Acquire(C, &owner);
    sgs_Pop(C, 6);
    CHECK(sgs_StoreIndexP(C, &owner, &key) == SGS_EINPROC);
    OK(sgs_PushIndexP(C, &owner, &key));
    key.data.I = 5;
    CHECK(sgs_PushIndexP(C, &owner, &key) == SGS_EBOUNDS && sgs_StoreIndexP(C, &owner, &key) == SGS_EBOUNDS);
    key.data.I = 0;
    OK(sgs_StoreIndexP(C, &owner, &key));
    sgs_PushVariable(C, &owner);
    sgs_Release(C, &owner);
    STACK("[ex,ex]");

    /* An object's own code comes through. */
    sgs_PushObject(C, NULL, stubborn);
    CHECK(sgs_PushNumIndex(C, 1, 0) == SGS_ENOTOBJ && sgs_StoreNumIndex(C, 1, 0) == SGS_ENOTOBJ);
    CHECK(sgs_StoreProperty(C, 1, "a") == SGS_ENOTOBJ && sgs_PushProperty(C, "a") == SGS_ENOTOBJ);
    sgs_PushObject(C, NULL, choosy);
    sgs_GetStackItem(C, -1, &owner);
    CHECK(sgs_StoreIndex(C, -1, 0) == SGS_EINVAL && sgs_StoreIndexP(C, &owner, &owner) == SGS_EINVAL);
    heard[0] = 0;
}

static void globals_and_paths(SGS_CTX) {
    given(C, "3");
    CHECK(sgs_PushGlobal(C, "level") == SGS_ENOTFND && sgs_StoreGlobal(C, "_G") == SGS_ENOTSUP);
    OK(sgs_StoreGlobal(C, "level"));
    CHECK(sgs_StoreGlobal(C, "level") == SGS_EINPROC && sgs_StorePath(C, 0, "") == SGS_EINPROC);
    OK(sgs_PushGlobal(C, "level"));
    STACK("3");

    given(C, "{ a = { b = [ 10, 20 ] } }");
    OK(sgs_PushPath(C, 0, "pki", "a", "b", 1));
    OK(sgs_PushPath(C, 0, "sn", 1, "ax", 1, "bx"));
    OK(sgs_PushPath(C, 0, "o", 0));
    STACK("{a=dict} 20 [10,20] {b=array}");
    CHECK(sgs_PushPath(C, 0, "?") == SGS_EINVAL && sgs_PushPath(C, 0, "k", NULL) == SGS_EINVAL);
    CHECK(sgs_PushPath(C, 0, "n", -1, "a") == SGS_EINVAL && sgs_PushPath(C, 0, "pp", "a", "z") == SGS_ENOTFND);
    CHECK(sgs_StorePath(C, 0, "p?", "a") == SGS_EINVAL);
    OK(sgs_StorePath(C, 1, ""));
    sgs_PushInt(C, 5);
    OK(sgs_StorePath(C, 0, "ppi", "a", "b", 0));
    STACK("{a=dict} {b=array} [5,20]");
}

int main(void) {
    sgs_Context *C = start();
    pushing(C);
    members(C);
    globals_and_paths(C);
    return finish(C);
}
