/* Counts, indices and types at the edges of what the API takes. */
#include "observe.h"

static int named_get(sgs_Context *C, sgs_VarObj *self) {
    SGSFN("gauge.get");
    INT(sgs_HasFuncName(C));
    sgs_Msg(C, SGS_WARNING, "no reading");
    return sgs_PushNull(C);
}

static int show_operands(sgs_Context *C, sgs_VarObj *self) {
    stack(C, "compared");
    return sgs_PushInt(C, 1);
}

static int bad_iterator(sgs_Context *C, sgs_VarObj *self, int type) {
    return type == SGS_CONVOP_TOITER ? sgs_PushInt(C, 5) : SGS_ENOTSUP;
}

static sgs_ObjInterface gauge[1] = {{"gauge", NULL, NULL, named_get, NULL, bad_iterator, NULL, NULL, NULL, NULL, show_operands}};

static int call_first(sgs_Context *C) {
    SGSFN("call_first");
    return sgs_XCall(C, 0);
}

int main(void) {
    sgs_Context *C = engine();
    sgs_VarObj *object = NULL;
    sgs_Variable list, pointer = sgs_MakePtr(NULL);
    int number = 0;

    DO(sgs_ToPrintSafeString(C));
    DO(sgs_PushInt(C, 1), sgs_PushInt(C, 2));
    TRY(sgs_ArgErrorExt(C, -1, 0, "colour", ""));
    TRY(sgs_ArgError(C, -5, 1, SGS_VT_REAL, 1));
    TRY(sgs_LoadArgs(C, "|xl", sgs_ArgCheck_Object, &object, &number));
    INT(object == NULL);
    INT(number);
    TRY(sgs_ParseStringP(C, &pointer, NULL, NULL));

    DO(sgs_CreateArray(C, NULL, 2));
    list = at(C, 0);
    DO(sgs_ArrayPop(C, sgs_MakeInt(1), 1, 0));
    DO(sgs_ArrayErase(C, list, -1, 0));
    DO(sgs_ArrayErase(C, list, 3, -1));
    TRY(sgs_CreateDict(C, NULL, -2));
    clear(C);

    sgs_CreateObject(C, NULL, NULL, gauge);
    sgs_SetGlobalByName(C, "gauge", at(C, 0));
    define(C, "call_first", call_first);
    TRY(sgs_PushIterator(C, at(C, 0)));
    run(C, "gauge.level;");
    run(C, "[gauge].find(7); [gauge].remove(8);");
    run(C, "foreach (x : gauge) println(x);");
    run(C, "call_first(gauge);");
    sgs_DestroyEngine(C);
    return 0;
}
