/* An sgs_ObjInterface table with every callback, wherever the API takes an interface. */
#include "check.h"

typedef struct { sgs_Int number; sgs_Variable held; } Cell;
#define CELL(object) ((Cell *)(object)->data)

SGS_DECLARE sgs_ObjInterface cell_interface[1];
static int destructed, marked;

static int push_cell(SGS_CTX, sgs_Int number) {
    Cell *cell = (Cell *)sgs_PushObjectIPA(C, sizeof(Cell), cell_interface);
    cell->number = number;
    cell->held.type = SGS_VTC_NULL;
    return 1;
}

static int destruct(SGS_CTX, sgs_VarObj *self) {
    CHECK(sgs_StackSize(C) == 0);
    destructed++;
    sgs_Release(C, &CELL(self)->held);
    return 0;
}

static int gcmark(SGS_CTX, sgs_VarObj *self) { marked++; return sgs_GCMark(C, &CELL(self)->held); }

static int getindex(SGS_CTX, sgs_VarObj *self) {
    if (strcmp(sgs_ToString(C, 0), "number")) return SGS_ENOTFND;
    sgs_PushInt(C, sgs_ObjectArg(C) ? CELL(self)->number : -CELL(self)->number);
    return 1;
}

static int setindex(SGS_CTX, sgs_VarObj *self, sgs_Variable *key, sgs_Variable *value) {
    CHECK(sgs_StackSize(C) == 2 && key->type == (uint32_t)sgs_ItemTypeExt(C, 0) && value->type == (uint32_t)sgs_ItemTypeExt(C, 1));
    if (!sgs_ObjectArg(C)) return SGS_ENOTFND;
    if (!strcmp(sgs_ToString(C, 0), "number")) return sgs_ParseInt(C, 1, &CELL(self)->number) ? 0 : SGS_EINVAL;
    CELL(self)->held = *value;
    sgs_Acquire(C, value);
    return 0;
}

static int convert(SGS_CTX, sgs_VarObj *self, int target) {
    switch (target) {
    case SGS_VT_BOOL: sgs_PushBool(C, CELL(self)->number != 0); return 0;
    case SGS_CONVOP_CLONE: case SGS_CONVOP_TOITER: return push_cell(C, CELL(self)->number);
    default: return SGS_ENOTSUP;
    }
}

static int serialize(SGS_CTX, sgs_VarObj *self) {
    sgs_PushInt(C, CELL(self)->number);
    sgs_Serialize(C);
    return sgs_SerializeObject(C, 1, "cell");
}

static int dump(SGS_CTX, sgs_VarObj *self, int depth) {
    sgs_PushInt(C, CELL(self)->number);
    return sgs_DumpVar(C, depth);
}

static int getnext(SGS_CTX, sgs_VarObj *self, int wanted) {
    if (!wanted) return CELL(self)->number-- > 0;
    if (wanted & SGS_GETNEXT_KEY) sgs_PushString(C, "k");
    if (wanted & SGS_GETNEXT_VALUE) sgs_PushInt(C, CELL(self)->number);
    return 0;
}

static int call(SGS_CTX, sgs_VarObj *self) {
    sgs_PushInt(C, CELL(self)->number * sgs_GetInt(C, 0));
    sgs_PushBool(C, sgs_Method(C));
    return 2;
}

static sgs_Int number(sgs_Variable *v) { return v->type == SGS_VTC_INT ? v->data.I : CELL(v->data.O)->number; }

static int expr(SGS_CTX, sgs_VarObj *self, sgs_Variable *left, sgs_Variable *right, int operation) {
    CHECK(operation == sgs_ObjectArg(C) && !right == (operation == SGS_EOP_NEGATE) && sgs_StackSize(C) == 1 + !!right);
    if (operation == SGS_EOP_MUL) return SGS_ENOTSUP;
    sgs_PushInt(C, right ? number(left) - number(right) : -number(left));
    return 0;
}

#ifndef __cplusplus
static
#endif
sgs_ObjInterface cell_interface[1] = {{ "cell", destruct, gcmark, getindex, setindex, convert, serialize, dump, getnext, call, expr }};

/* The short forms, which take their operands from the stack. */
static int set_nothing(SGS_CTX, sgs_VarObj *self) { sgs_WriteStr(C, frame_text(C)); return 0; }
static sgs_ObjInterface plain_interface[1] = {{ "plain", NULL, NULL, NULL, set_nothing, NULL, NULL, NULL, NULL, NULL, NULL }};

static int in_list(SGS_CTX, sgs_VarObj *self, int argument) { sgs_PushString(C, "listed"); return 1; }
static void *pointer_list[] = { SGS_OP_CALL, (void *)in_list, SGS_OP_END };
static sgs_ObjCallback callback_list[] = { SGS_OP_CALL, in_list, SGS_OP_END };

static int cell(SGS_CTX) { return push_cell(C, sgs_GetInt(C, 0)); }

int main(void) {
    sgs_Context *C = start();
    sgs_VarObj *object = NULL;
    define(C, "cell", cell);
    given(C, "cell( 3 ).number, cell( 3 )[ 'number' ], typeof( cell( 3 ) ), cell( 3 ), !cell( 0 ), clone( cell( 4 ) ).number");
    STACK("3 -3 cell cell true 4");
    given(C, "cell( 5 ) - 1, 1 - cell( 5 ), -cell( 5 ), cell( 1 ) < cell( 2 ), cell( 1 ) === cell( 1 ), cell( 1 ) === 1");
    STACK("4 -4 -5 true true false");
    given(C, "get_values( cell( 3 ) ), get_keys( cell( 2 ) ), unserialize( serialize( cell( 9 ) ) ).number");
    STACK("[2,1,0] [k,k] 9");
    sgs_ExecString(C, "c = cell( 1 ); c.number = 6; ( a, b ) = c( 7 ); o = { c = c }; ( x, y ) = o.c( 1 ); print a, b, x, y;");
    PRINTED("42false6true");
    HEARD("");
    sgs_ExecString(C, "c = cell( 1 ); c.number = 'x'; c[ 0 ] = 1; x = c.other; x = c * 2;");
    HEARD("200 Invalid value type used for property write;200 Cannot find value by index: \"0\";200 Property not found: \"other\";"
          "300 Specified arithmetic operation is not supported on the given set of arguments;");
    given(C, "cell( 8 )");
    sgs_DumpVar(C, 2);
    TEXT(strchr(sgs_ToString(C, 0), ']'), "] int (8)");

    given(C, "cell( 1 )");
    CHECK(sgs_IsObject(C, 0, cell_interface) && !sgs_IsObject(C, 0, plain_interface) && sgs_IsCallable(C, 0));
    CHECK(sgs_LoadArgs(C, "o", cell_interface, &object) && object->iface == cell_interface);
    CHECK(!sgs_RegisterType(C, "cell", cell_interface) && sgs_IsType(C, 0, "cell"));
    sgs_ExecString(C, "ring = cell( 0 ); ring.held = [ ring ];");
    destructed = 0;
    CHECK(!sgs_GCExecute(C) && marked == 1 && destructed == 1);
    CHECK(!sgs_ObjCallDtor(C, object) && destructed == 2);

    /* The interface may change at any time, and from one kind to the other. */
    CHECK(sgs_SetObjectIface(C, 0, plain_interface) && !sgs_IsCallable(C, 0));
    sgs_PushInt(C, 2);
    OK(sgs_StoreProperty(C, 0, "key"));
    PRINTED("key 2");
    object->iface = pointer_list;
    CHECK(sgs_IsCallable(C, 0) && !sgs_PushItem(C, 0) && !sgs_Call(C, 0, 1));
    sgs_PushObject(C, NULL, callback_list);
    OK(sgs_Call(C, 0, 1));
    STACK("object listed listed");
    return finish(C);
}
