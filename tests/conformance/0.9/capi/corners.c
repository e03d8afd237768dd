/* What 0.9.0 does where its manual is silent: keys, failed stores, differences, optional arguments and iterators. */
#include "show.h"

static int answer(SGS_CTX, sgs_VarObj *self, int argument) {
    sgs_PushReal(C, 2.5);
    return SGS_SUCCESS;
}
static sgs_ObjCallback answering[] = { SGS_OP_GETINDEX, answer, SGS_OP_SETINDEX, answer, SGS_OP_EXPR, answer, SGS_OP_END };

static int code_only(SGS_CTX, sgs_VarObj *self, int argument) { return 2; }
static sgs_ObjCallback coding[] = { SGS_OP_EXPR, code_only, SGS_OP_END };

static double difference(SGS_CTX, int left, int right) {
    sgs_Variable operands[2];
    sgs_GetStackItem(C, left, operands);
    sgs_GetStackItem(C, right, operands + 1);
    return sgs_CompareF(C, operands, operands + 1);
}

int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    sgs_Int first = -1, second = -1;
    sgs_Variable any;
    int owner;
    sgs_SetPrintFunc(C, print_message, NULL);
    sgs_SetStackSize(C, 100);

    puts("-- a property is named by a string or an int");
    load(C, "return 1.5, [ 1 ], 'text', print, null;");
    sgs_PushObject(C, NULL, answering);
    for (owner = 1; owner <= 5; owner++) {
        CODE(sgs_PushIndexExt(C, owner, 0, 1));
        CODE(sgs_StoreIndexExt(C, owner, 0, 1));
    }
    STEP(sgs_PushIndexExt(C, 5, 0, 0));

    puts("-- a path whose last step fails");
    load(C, "return { list = [] }, 1, 2, 3;");
    STEP(sgs_StorePath(C, 0, "pi", "list", (sgs_SizeVal)4));
    STEP(sgs_StorePath(C, -1, ""));

    puts("-- differences");
    load(C, "return 'a', 'abcd', 'z', 7;");
    sgs_PushObject(C, NULL, answering);
    REAL(difference(C, 0, 1));
    REAL(difference(C, 1, 0));
    REAL(difference(C, 1, 2));
    REAL(difference(C, 3, 4));
    sgs_PushObject(C, NULL, coding);
    sgs_PushObject(C, NULL, coding);
    INT(difference(C, -1, -2) != 0);

    puts("-- null is not a missing argument");
    load(C, "return null, 2;");
    INT(sgs_LoadArgs(C, "|ii", &first, &second));
    INT(first + second);
    any.type = SGS_VTC_INT;
    INT(sgs_LoadArgs(C, "|vi", &any, &second));
    INT(any.type + second);

    puts("-- one item is not joined");
    STEP(sgs_StringMultiConcat(C, 1));

    puts("-- iterators and functions with captures");
    load(C, "var n = 1; return [ 1 ], { k = 1 }, function() use( n ){}, 5;");
    STEP(sgs_PushIterator(C, 0));
    STEP(sgs_PushIterator(C, 1));
    STEP(sgs_PushIterator(C, 3));
    INT(sgs_ItemTypeExt(C, 2) == (SGS_VTC_OBJECT | SGS_VTF_CALL));
    sgs_DestroyEngine(C);
    return 0;
}
