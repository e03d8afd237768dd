/* The functions that lead to the callbacks of an sgs_ObjInterface, and that release 0.9.0 lacks. */
#include "check.h"

#define COUNT(object) (*(sgs_Int *)(object)->data)
SGS_DECLARE sgs_ObjInterface countdown[1];
static int alive, mode_seen;

static int push_countdown(SGS_CTX, sgs_Int count) {
    *(sgs_Int *)sgs_PushObjectIPA(C, sizeof count, countdown) = count;
    alive++;
    return 1;
}
static int make(SGS_CTX) { return push_countdown(C, sgs_GetInt(C, 0)); }
static int destruct(SGS_CTX, sgs_VarObj *self) { alive--; return 0; }
static int convert(SGS_CTX, sgs_VarObj *self, int target) {
    return target == SGS_CONVOP_CLONE || target == SGS_CONVOP_TOITER ? push_countdown(C, COUNT(self)) : SGS_ENOTSUP;
}
static int serialize(SGS_CTX, sgs_VarObj *self) {
    mode_seen = sgs_ObjectArg(C);
    sgs_PushInt(C, COUNT(self));
    OK(sgs_SerializeExt(C, SGS_SERIALIZE_DEFAULT));
    CHECK(sgs_StackSize(C) == 0);
    return sgs_SerializeObject(C, 1, "countdown");
}
static int getnext(SGS_CTX, sgs_VarObj *self, int wanted) {
    if (!wanted) return COUNT(self)-- > 0;
    if (wanted & SGS_GETNEXT_KEY) sgs_PushInt(C, COUNT(self));
    if (wanted & SGS_GETNEXT_VALUE) push_countdown(C, -COUNT(self));
    return 0;
}
static int expr(SGS_CTX, sgs_VarObj *self, sgs_Variable *left, sgs_Variable *right, int operation) {
    if (operation == SGS_EOP_NEGATE) return push_countdown(C, -COUNT(self));
    return operation == SGS_EOP_ADD ? push_countdown(C, COUNT(self) + right->data.I) : SGS_ENOTSUP;
}
static sgs_ObjInterface countdown[1] = {{ "countdown", destruct, NULL, NULL, NULL, convert, serialize, NULL, getnext, NULL, expr }};

static void iterating(SGS_CTX) {
    sgs_Variable iterator, key, value;
    given(C, "{ a = [ 1 ] }, countdown( 3 ), 5");
    OK(sgs_GetIterator(C, 0, &iterator));
    CHECK(sgs_StackSize(C) == 3);
    sgs_PushVariable(C, &iterator);
    sgs_Release(C, &iterator);
    CHECK(sgs_IterAdvance(C, -1) == 1);
    OK(sgs_IterGetData(C, -1, NULL, NULL));
    OK(sgs_IterGetData(C, -1, &key, &value));

    /* What was written outlives the container. */
    given(C, "countdown( 3 ), 5");
    sgs_PushVariable(C, &key);
    sgs_PushVariable(C, &value);
    sgs_Release(C, &key);
    sgs_Release(C, &value);
    STACK("countdown 5 a [1]");

    OK(sgs_GetIterator(C, 0, &iterator));
    sgs_PushVariable(C, &iterator);
    sgs_Release(C, &iterator);
    CHECK(sgs_IterAdvance(C, -1) == 1 && alive == 2);
    OK(sgs_IterGetData(C, -1, &key, NULL));
    CHECK(key.type == SGS_VTC_INT && key.data.I == 2 && alive == 2);
    OK(sgs_IterGetData(C, -1, NULL, &value));
    CHECK(COUNT(value.data.O) == -2 && alive == 3);
    sgs_Release(C, &value);
    CHECK(alive == 2);

    CHECK(sgs_IterGetData(C, 1, &key, NULL) == SGS_EINPROC && key.type == SGS_VTC_NULL);
    CHECK(sgs_IterGetData(C, 9, &key, &value) == SGS_EBOUNDS && sgs_GetIterator(C, 9, &iterator) == SGS_EBOUNDS);
    CHECK(sgs_GetIterator(C, 0, NULL) == SGS_EINVAL && alive == 2);
    CHECK(sgs_GetIterator(C, 1, &iterator) == SGS_ENOTSUP && iterator.type == SGS_VTC_NULL);
    HEARD("300 Variable of type 'int' doesn't have an iterator;");
}

static void arithmetic(SGS_CTX) {
    sgs_Variable object, seven, two, zero, out;
    int operation;
    given(C, "countdown( 3 ), 7, 2, 0");
    sgs_GetStackItem(C, 0, &object);
    sgs_GetStackItem(C, 1, &seven);
    sgs_GetStackItem(C, 2, &two);
    sgs_GetStackItem(C, 3, &zero);
    for (operation = SGS_EOP_ADD; operation <= SGS_EOP_NEGATE; operation++) {
        CHECK(sgs_ArithOp(C, &out, &seven, &two, operation) == (operation == SGS_EOP_COMPARE ? SGS_ENOTSUP : SGS_SUCCESS));
        sgs_PushVariable(C, &out);
    }
    STACK("countdown 7 2 0 9 5 14 3.5 1 null -7");

    OK(sgs_ArithOp(C, &out, &object, &two, SGS_EOP_ADD));
    CHECK(COUNT(out.data.O) == 5 && alive == 2);
    sgs_Release(C, &out);
    OK(sgs_ArithOp(C, &out, &object, NULL, SGS_EOP_NEGATE));
    CHECK(COUNT(out.data.O) == -3);
    sgs_Release(C, &out);
    OK(sgs_ArithOp(C, &seven, &seven, &seven, SGS_EOP_MUL));
    CHECK(seven.data.I == 49 && alive == 1);

    CHECK(sgs_ArithOp(C, NULL, &two, &two, SGS_EOP_ADD) == SGS_EINVAL && sgs_ArithOp(C, &out, &two, NULL, SGS_EOP_ADD) == SGS_EINVAL);
    CHECK(sgs_ArithOp(C, &out, &two, &two, -1) == SGS_ENOTSUP);
    CHECK(sgs_ArithOp(C, &out, &two, &zero, SGS_EOP_DIV) == SGS_EINVAL && out.type == SGS_VTC_NULL);
    CHECK(sgs_ArithOp(C, &out, &object, &two, SGS_EOP_MUL) == SGS_EINVAL);
    HEARD("300 Division by 0;300 Specified arithmetic operation is not supported on the given set of arguments;");
}

static void copying(SGS_CTX) {
    given(C, "countdown( 4 )");
    OK(sgs_Clone(C, 0));
    CHECK(alive == 2 && COUNT(sgs_GetObjectStruct(C, 1)) == 4 && sgs_Clone(C, 2) == SGS_EBOUNDS);

    OK(sgs_Serialize(C));
    sgs_PushItem(C, 0);
    OK(sgs_SerializeExt(C, 1));
    CHECK(mode_seen == 1 && sgs_GetStringSize(C, 1) == sgs_GetStringSize(C, 2));
    CHECK(!memcmp(sgs_GetStringPtr(C, 1), sgs_GetStringPtr(C, 2), sgs_GetStringSize(C, 1)));
    OK(sgs_UnserializeExt(C, SGS_SERIALIZE_DEFAULT));
    CHECK(COUNT(sgs_GetObjectStruct(C, -1)) == 4);

    given(C, "{ name = 'x', parts = [ 1, countdown( 2 ) ] }");
    CHECK(sgs_SerializeExt(C, 2) == SGS_ENOTSUP && sgs_SerializeExt(C, 4) == SGS_ENOTSUP);
    OK(sgs_SerializeExt(C, 3));
    CHECK(mode_seen == 3);
    STACK("{name=\"x\",parts=[1,countdown(2)]}");
    CHECK(sgs_UnserializeExt(C, 2) == SGS_ENOTSUP);
    OK(sgs_UnserializeExt(C, 3));
    OK(sgs_PushPath(C, -1, "pi", "parts", 1));
    CHECK(COUNT(sgs_GetObjectStruct(C, -1)) == 2);
    given(C, "'[1,'");
    CHECK(sgs_UnserializeExt(C, 3) == SGS_EINPROC && sgs_StackSize(C) == 1);
    sgs_Pop(C, 1);
    CHECK(sgs_SerializeExt(C, 1) == SGS_EBOUNDS && sgs_UnserializeExt(C, 3) == SGS_EINVAL && alive == 0);
}

int main(void) {
    sgs_Context *C = start();
    define(C, "countdown", make);
    iterating(C);
    arithmetic(C);
    copying(C);
    return finish(C);
}
