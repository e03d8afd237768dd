/* Stack and conversion functions given an index that is missing, or an item of another type. */
#include "observe.h"

static sgs_ObjInterface nameless[1] = {{NULL}};
static int nothing(sgs_Context *C) { return 0; }

int main(void) {
    sgs_Context *C = engine();
    sgs_Variable out = sgs_MakeInt(5), one = sgs_MakeInt(1), list, table;
    sgs_SizeVal size = -1;
    char *text;
    sgs_PushInt(C, 1);
    INT(sgs_ItemType(C, 3)); INT(sgs_AbsIndex(C, -9)); INT(sgs_AbsIndex(C, 9));
    INT(sgs_GetStackItem(C, 3, &out)); VAR(out);
    INT(sgs_GetPtr(C, 3) == NULL); INT((size_t)sgs_GetPtr(C, 0)); STR(sgs_ToStringBufFast(C, 3, &size)); INT(size);
    STR(sgs_ToStringBuf(C, 3, &size)); INT(size);
    STR(sgs_GetStringPtr(C, 3)); INT(sgs_GetStringSize(C, 3)); INT(sgs_GetObjectData(C, 3) == NULL);
    INT(sgs_GetObjectIface(C, 0) == NULL); DO(sgs_SetObjectData(C, 3, NULL)); DO(sgs_SetObjectIface(C, 0, nameless));
    INT(sgs_IsObject(C, 3, nameless)); INT(sgs_IsObject(C, 0, NULL)); INT(sgs_IsCallable(C, 3));
    DO(sgs_FinalizeStringAlloc(C, 3));
    TRY(sgs_PushNulls(C, 0)); TRY(sgs_PushNulls(C, 2)); TRY(sgs_PushBool(C, 7));
    DO(sgs_InsertVariable(C, -1, sgs_MakeInt(2))); DO(sgs_InsertVariable(C, -6, sgs_MakeInt(3))); DO(sgs_InsertVariable(C, -8, one));
    DO(sgs_PopSkip(C, 0, 6)); DO(sgs_PopSkip(C, 0, 7)); DO(sgs_PopSkip(C, -1, 1)); DO(sgs_PopSkip(C, 1, -1));
    TRY(sgs_AdjustStack(C, 1, 3)); TRY(sgs_AdjustStack(C, 2, 1)); TRY(sgs_AdjustStack(C, 2, SGS_ECOMP));
    clear(C);

    sgs_CreateObject(C, NULL, NULL, nameless);
    sgs_PushItem(C, 0); STR(sgs_ToStringFast(C, -1)); sgs_Pop(C, 1);
    sgs_TypeOf(C, at(C, 0)); VAR(at(C, -1));
    clear(C);
    DO(sgs_CloneItem(C, one)); DO(sgs_ToPrintSafeString(C)); DO(sgs_CloneItem(C, at(C, 0)));
    clear(C);
    sgs_PushString(C, "a b\\\x7f\x80\"~"); sgs_ToPrintSafeString(C); STR(sgs_GetStringPtr(C, 0));
    sgs_PushString(C, "\n\na\n"); DO(sgs_PadString(C));
    clear(C);
    INT(sgs_IsNumericString("", 0)); INT(sgs_IsNumericString("1x", 2)); INT(sgs_IsNumericString("-", 1)); INT(sgs_IsNumericString("x1", 2));

    run(C, "global none = null, f = print, a = [1]; function pair() { return 1, 2; }");
    size = -1;
    STR(sgs_GlobalStringBuf(C, "none", &size)); STR(sgs_GlobalStringBuf(C, "f", &size)); INT(size); stack(C, "refused");
    STR(sgs_GlobalString(C, "a")); TRY(sgs_GlobalBool(C, "a"));
    out = one; TRY(sgs_GetGlobalByName(C, "absent", &out)); VAR(out);
    TRY(sgs_SetGlobal(C, one, one)); TRY(sgs_GetGlobal(C, one, &out)); VAR(out);
    TRY(sgs_GetGlobalByName(C, "_G", &out)); INT(sgs_IsMap(out)); sgs_Release(C, &out);
    TRY(sgs_GlobalCall(C, "none", 0, 1)); TRY(sgs_GlobalCall(C, "pair", 0, 0));
    out = one; INT(sgs_GetIterator(C, one, &out)); VAR(out);
    out = one; INT(sgs_GetSymbol(C, one, &out)); VAR(out);
    clear(C);

    sgs_PushInt(C, 1); sgs_PushInt(C, 2); sgs_PushInt(C, 3); sgs_CreateArray(C, &list, 3);
    DO(sgs_ArrayErase(C, list, 1, 0)); DO(sgs_ArrayErase(C, list, 3, 0)); DO(sgs_ArrayErase(C, list, 2, 2)); DO(sgs_ArrayErase(C, list, -1, 1));
    DO(sgs_ArrayPush(C, list, 0)); DO(sgs_ArrayPop(C, list, 0, 1)); VAR(list);
    INT(sgs_EqualTypes(&list, &list));
    sgs_PushNull(C); sgs_PushInt(C, 1); sgs_PushReal(C, 0.5); sgs_PushInt(C, 2); sgs_PushVariable(C, list); sgs_PushInt(C, 3);
    TRY(sgs_CreateDict(C, &table, 6)); VAR(table); INT(sgs_EqualTypes(&list, &table));
    INT(sgs_Unset(C, table, sgs_MakeReal(0.5))); INT(sgs_Unset(C, table, sgs_MakeNull())); VAR(table);
    sgs_Release(C, &table);
    TRY(sgs_CreateDict(C, NULL, 0));
    sgs_RegFuncConst functions[] = {{"one", nothing}, SGS_RC_END()};
    sgs_StoreFuncConsts(C, at(C, 0), functions, -1, "lib.");
    INT(sgs_GetSymbol(C, sgs_MakeCFunc(nothing), &out)); VAR(out); sgs_Release(C, &out);
    sgs_Release(C, &list);
    clear(C);
    for (int op = 0; (text = (char *)sgs_CodeString(SGS_CODE_OP, op)); op++) printf("%s ", text);
    STR(sgs_CodeString(SGS_CODE_ER, -3));
    sgs_DestroyEngine(C);
    return 0;
}
