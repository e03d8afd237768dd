/* Calls, operations on the top item, serialization, comparisons, conversions and iterators. */
#include <sgs_limits.h>
#include "check.h"

static int asked;
static int convert(SGS_CTX, sgs_VarObj *self, int target) {
    asked = target;
    if (target != SGS_VT_REAL) return target == SGS_CONVOP_TOITER ? SGS_ENOTOBJ : SGS_ENOTSUP;
    sgs_PushReal(C, 0.75);
    return SGS_SUCCESS;
}
static int fail(SGS_CTX, sgs_VarObj *self, int argument) { return *(int *)self->data; }
static int save(SGS_CTX, sgs_VarObj *self, int unused) { return sgs_SerializeObject(C, 0, (const char *)self->data); }
static void *bare[] = { SGS_OP_END }, *real_only[] = { SGS_OP_CONVERT, convert, SGS_OP_END };
static void *saved[] = { SGS_OP_SERIALIZE, save, SGS_OP_END };
static void *bad_marker[] = { SGS_OP_GCMARK, fail, SGS_OP_END }, *bad_destructor[] = { SGS_OP_DESTRUCT, fail, SGS_OP_END };

static void calls(SGS_CTX) {
    sgs_ExecString(C, "function pair( a, b ){ return a + b, this; }");
    given(C, "0, 1, 2, pair");
    OK(sgs_Call(C, 2, 3));
    STACK("0 3 null null");
    given(C, "'me', 1, 2, pair");
    CHECK(sgs_FCall(C, 3, 1, 1) == SGS_EINVAL);
    OK(sgs_ThisCall(C, 2, 2));
    STACK("3 me");
    given(C, "4, closure( pair, 1 )");
    OK(sgs_FCall(C, 1, 1, 0));
    OK(sgs_PushItem(C, 0));
    CHECK(sgs_GlobalCall(C, "absent", 2, 1) == SGS_ENOTFND && sgs_GlobalCall(C, "pair", 3, 1) == SGS_EINVAL);
    OK(sgs_GlobalCall(C, "pair", 2, 1));
    STACK("10");
    CHECK(sgs_Call(C, 0, 2) == SGS_EINPROC);
    STACK("null null");
    HEARD("300 Variable of type 'int' cannot be called;");
    CHECK(sgs_FCall(C, 0, 0, 1) == SGS_EINPROC);
    STACK("");
    HEARD("300 Variable of type 'null' cannot be called;");
}

static void top_item(SGS_CTX) {
    char expected[64];
    sgs_Pop(C, sgs_StackSize(C));
    CHECK(sgs_TypeOf(C) == SGS_EINPROC && sgs_DumpVar(C, 1) == SGS_EINPROC && sgs_PadString(C) == SGS_EINPROC);
    CHECK(sgs_StringConcat(C) == SGS_EINPROC && sgs_StringMultiConcat(C, 1) == SGS_EINVAL && sgs_CloneItem(C, 0) == SGS_EBOUNDS);
    given(C, "'a\\nb\\n', 'c', 'd', 1.5");
    CHECK(sgs_PadString(C) == SGS_EINVAL);
    OK(sgs_DumpVar(C, 1));
    OK(sgs_StringConcat(C));
    OK(sgs_StringMultiConcat(C, 3));
    OK(sgs_PadString(C));
    STACK("a\n  b\n  cdreal (1.5)");
    OK(sgs_Typeof(C));
    STACK("string");

    sgs_PushObject(C, NULL, bare);
    CHECK(sgs_CloneItem(C, -1) == SGS_ENOTFND);
    sgs_PushItem(C, -1);
    OK(sgs_TypeOf(C));
    sprintf(expected, "object (%p)", (void *)bare);
    TEXT(sgs_ToString(C, -1), expected);
    sgs_Pop(C, 1);
    sprintf(expected, "object (%p) [", (void *)sgs_GetObjectData(C, -1));
    OK(sgs_DumpVar(C, 3));
    CHECK(!strncmp(sgs_ToString(C, -1), expected, strlen(expected)));

    given(C, "[ 1 ], 2");
    OK(sgs_CloneItem(C, 0));
    sgs_PushItem(C, 1);
    sgs_StoreNumIndex(C, 0, 0);
    STACK("[2] 2 [1]");
    sgs_PushObject(C, NULL, real_only);
    CHECK(sgs_CloneItem(C, -1) == SGS_ENOTFND);
}

static void collecting(SGS_CTX) {
    static int code;
    int before;
    given(C, "0");
    before = sgs_Stat(C, SGS_STAT_OBJCOUNT);
    sgs_ExecString(C, "ring = []; ring.push( ring );");
    code = SGS_EINVAL;
    sgs_PushObject(C, &code, bad_marker);
    CHECK(sgs_GCExecute(C) == SGS_EINVAL && sgs_Stat(C, SGS_STAT_OBJCOUNT) == before + 2);
    sgs_ExecString(C, "print gc_collect();");
    PRINTED("false");
    code = SGS_ENOTFND;
    CHECK(sgs_GCExecute(C) == SGS_SUCCESS && sgs_Stat(C, SGS_STAT_OBJCOUNT) == before + 1);

    given(C, "function( held ){ var ring = [ held ]; ring.push( ring ); }");
    sgs_PushObject(C, &code, bad_destructor);
    sgs_PushItem(C, 0);
    sgs_Call(C, 1, 0);
    code = SGS_ENOTSUP;
    CHECK(sgs_GCExecute(C) == SGS_ENOTSUP && sgs_Stat(C, SGS_STAT_OBJCOUNT) == before);
}

static void serializing(SGS_CTX) {
    char name[256] = { 0 };
    given(C, "[ true, 'k' ]");
    OK(sgs_Serialize(C));
    CHECK(sgs_GetStringSize(C, 0) == 22 && !memcmp(sgs_GetStringPtr(C, 0), "P\1\1P\10\1\0\0\0kC\2\0\0\0\5array", 22));
    OK(sgs_Unserialize(C));
    TEXT(sgs_ToString(C, -1), "[true,k]");
    given(C, "print");
    CHECK(sgs_Serialize(C) == SGS_EINVAL && sgs_SerializeObject(C, 0, "dict") == SGS_EINPROC);
    HEARD("200 Cannot serialize C functions;");
    STACK("C Function");
    sgs_Pop(C, 1);
    CHECK(sgs_Serialize(C) == SGS_EBOUNDS);
    sgs_PushObject(C, memset(name, 'n', 255), saved);
    CHECK(sgs_Serialize(C) == SGS_EINVAL);
    name[254] = 0;
    OK(sgs_Serialize(C));

    sgs_PushStringBuf(C, NULL, 1 << 20);
    sgs_SetMemoryLimit(C, sgs_Stat(C, SGS_STAT_MEMSIZE) + 100000);
    CHECK(sgs_Serialize(C) == SGS_EINPROC && sgs_GetStringSize(C, -1) == 1 << 20);
    HEARD("300 out of memory;");
    sgs_SetMemoryLimit(C, 0);
}

static void comparing(SGS_CTX) {
    sgs_Variable v[6];
    int i;
    given(C, "2, 4.5, 2, [], [], {}");
    for (i = 0; i < 6; i++) sgs_GetStackItem(C, i, v + i);
    CHECK(sgs_CompareF(C, v, v + 1) == -2.5);
    CHECK(sgs_Compare(C, v, v + 1) == -1 && sgs_Compare(C, v + 1, v) == 1 && sgs_Compare(C, v, v + 2) == 0);
    CHECK(sgs_EqualTypes(C, v, v + 2) && !sgs_EqualTypes(C, v, v + 1));
    CHECK(sgs_EqualTypes(C, v + 3, v + 4) && !sgs_EqualTypes(C, v + 4, v + 5));
}

static void converting(SGS_CTX) {
    sgs_Bool truth;
    sgs_Int whole;
    sgs_Real real;
    sgs_SizeVal size;
    char *text;
    given(C, "'12.5', '12.5', '12.5', [ 1, 2 ], [ 1, 2 ]");
    CHECK(sgs_GetBool(C, 0) == 1 && sgs_GetInt(C, 0) == 12 && sgs_GetReal(C, 0) == 12.5 && sgs_ItemType(C, 0) == SGS_VT_STRING);
    CHECK(!sgs_GetBool(C, 5) && !sgs_GetInt(C, 5) && !sgs_GetReal(C, 5) && !sgs_ToString(C, 5) && !sgs_ToStringFast(C, 5));
    CHECK(sgs_ToBool(C, 0) == 1 && sgs_ToInt(C, 1) == 12 && sgs_ToReal(C, 2) == 12.5);
    CHECK(sgs_ItemType(C, 0) == SGS_VT_BOOL && sgs_ItemType(C, 1) == SGS_VT_INT && sgs_ItemType(C, 2) == SGS_VT_REAL);
    CHECK(!strcmp(sgs_ToStringBuf(C, 3, &size), "[1,2]") && size == 5);
    CHECK(!strcmp(sgs_ToStringBufFast(C, 4, &size), "array") && size == 5);

    CHECK(!sgs_Convert(C, 0, SGS_VT_INT) && !sgs_Convert(C, 1, SGS_VT_STRING) && !sgs_Convert(C, 3, SGS_VT_REAL));
    CHECK(sgs_ItemType(C, 0) == SGS_VT_INT && sgs_ItemType(C, 1) == SGS_VT_STRING && sgs_ItemType(C, 3) == SGS_VT_REAL);
    sgs_PushObject(C, NULL, bare);
    sgs_PushObject(C, NULL, real_only);
    CHECK(sgs_Convert(C, 7, SGS_VT_INT) == SGS_EBOUNDS && sgs_Convert(C, 5, SGS_VT_INT) == SGS_ENOTFND);
    CHECK(sgs_Convert(C, 6, SGS_VT_INT) == SGS_ENOTSUP && asked == SGS_VT_INT);
    CHECK(sgs_GetReal(C, 6) == 0.75 && asked == SGS_VT_REAL && sgs_ParseReal(C, 6, &real) && real == 0.75);
    CHECK(sgs_IsObject(C, 5, bare) && !sgs_IsObject(C, 6, bare) && !sgs_IsObject(C, 0, bare) && !sgs_IsObject(C, 7, bare));
    CHECK(!sgs_Convert(C, 6, SGS_VT_REAL) && sgs_ItemType(C, 6) == SGS_VT_REAL);

    given(C, "null, function(){}, print, '7', 'seven', 2.5, closure( print, 1 )");
    for (size = 0; size < 3; size++) {
        CHECK(!sgs_ParseBool(C, size, &truth) && !sgs_ParseInt(C, size, &whole));
        CHECK(!sgs_ParseReal(C, size, &real) && !sgs_ParseString(C, size, &text, NULL));
    }
    CHECK(!sgs_ParseBool(C, 3, &truth) && !sgs_ParseInt(C, 4, &whole) && !sgs_ParseBool(C, 7, &truth));
    CHECK(sgs_ParseInt(C, 3, &whole) && whole == 7 && sgs_ParseReal(C, 3, &real) && real == 7);
    CHECK(sgs_ParseBool(C, 5, &truth) && truth && sgs_ParseString(C, 5, &text, &size) && !strcmp(text, "2.5") && size == 3);
    CHECK(sgs_IsCallable(C, 1) && sgs_IsCallable(C, 2) && sgs_IsCallable(C, 6) && !sgs_IsCallable(C, 3) && !sgs_IsCallable(C, 7));
    CHECK(sgs_IsNumericString("-0.5", 4) && !sgs_IsNumericString("half", 4));
}

static void iterating(SGS_CTX) {
    given(C, "{ a = 1, b = 2 }, [ 1, 2, 3 ], 5");
    CHECK(sgs_ArraySize(C, 1) == 3 && sgs_ArraySize(C, 0) == SGS_EINVAL && sgs_ArraySize(C, 3) == SGS_EINVAL);
    CHECK(sgs_PushIterator(C, 3) == SGS_EBOUNDS && sgs_PushIterator(C, 2) == SGS_ENOTSUP);
    HEARD("300 Variable of type 'int' doesn't have an iterator;");
    CHECK(sgs_IterAdvance(C, 3) == SGS_EBOUNDS && sgs_IterPushData(C, 3, 1, 1) == SGS_EBOUNDS);
    CHECK(sgs_IterAdvance(C, 0) == SGS_EINPROC && sgs_IterPushData(C, 0, 1, 1) == SGS_EINPROC);
    sgs_Pop(C, 2);
    OK(sgs_PushIterator(C, 0));
    CHECK(sgs_IterPushData(C, 1, 1, 1) < 0);
    while (sgs_IterAdvance(C, 1) > 0) CHECK(!sgs_IterPushData(C, 1, 0, 0) && !sgs_IterPushData(C, 1, 1, 1));
    STACK("{a=1,b=2} object a 1 b 2");
    sgs_PushIterator(C, 0);
    CHECK(sgs_IterAdvance(C, 6) == 1);
    sgs_PushNull(C);
    sgs_StoreProperty(C, 0, "c");
    CHECK(sgs_IterAdvance(C, 6) == SGS_EINVAL && sgs_IterPushData(C, 6, 1, 0) == SGS_EINVAL);
    sgs_PushObject(C, NULL, bare);
    sgs_PushObject(C, NULL, real_only);
    CHECK(sgs_PushIterator(C, -2) == SGS_ENOTFND && sgs_PushIterator(C, -1) == SGS_ENOTOBJ && asked == SGS_TOITER);
    CHECK(!strncmp(heard, "300 Object [", 12));
    heard[0] = 0;
}

int main(void) {
    sgs_Context *C = start();
    calls(C);
    top_item(C);
    collecting(C);
    serializing(C);
    comparing(C);
    converting(C);
    iterating(C);
    return finish(C);
}
