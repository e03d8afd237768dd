/* setindex and expr callbacks that take their operands as parameters, by every route that reaches them. */
#include "observe.h"

SGS_DECLARE sgs_ObjInterface meter[1];
#define AMOUNT(object) (*(sgs_Int *)(object)->data)

static int push_meter(SGS_CTX, sgs_Int amount) {
    *(sgs_Int *)sgs_CreateObjectIPA(C, NULL, sizeof amount, meter) = amount;
    return 1;
}
static int make_meter(SGS_CTX) { return push_meter(C, sgs_GetInt(C, 0)); }
static sgs_Int amount(SGS_CTX, sgs_Variable *v) { return v->type == SGS_VT_OBJECT ? AMOUNT(v->data.O) : sgs_GetIntP(C, v); }

/* Equal strings have one address, so a parameter is the very string that the stack has. */
static int is_item(SGS_CTX, sgs_Variable *v, int index) {
    sgs_Variable item = at(C, index);
    return v->type == item.type && (v->type != SGS_VT_STRING || v->data.S == item.data.S) && sgs_StackSize(C) > index;
}

static int show_store(SGS_CTX, sgs_VarObj *self, sgs_Variable *key, sgs_Variable *value) {
    if (!is_item(C, key, 0) || !is_item(C, value, 1)) puts("the stack differs");
    printf("  set %s ", sgs_ObjectArg(C) ? "property" : "index");
    put(C, *key);
    printf(" = ");
    put(C, *value);
    puts("");
    return value->type == SGS_VT_NULL ? SGS_EINVAL : SGS_SUCCESS;
}

static int operate(SGS_CTX, sgs_VarObj *self, sgs_Variable *left, sgs_Variable *right, int operation) {
    sgs_Int a = amount(C, left), b = right ? amount(C, right) : 0;
    if (operation != sgs_ObjectArg(C) || !right != (operation == SGS_EOP_NEGATE)) puts("wrong operation");
    switch (operation) {
    case SGS_EOP_ADD: return push_meter(C, a + b);
    case SGS_EOP_SUB: return push_meter(C, a - b);
    case SGS_EOP_MUL: return push_meter(C, a * b);
    case SGS_EOP_DIV: return b ? push_meter(C, a / b) : SGS_EINVAL;
    case SGS_EOP_MOD: return push_meter(C, a % b);
    case SGS_EOP_NEGATE: return push_meter(C, -a);
    default: return sgs_PushInt(C, a - b);
    }
}

static int read_amount(SGS_CTX, sgs_VarObj *self) { return sgs_PushInt(C, AMOUNT(self)); }
static int as_text(SGS_CTX, sgs_VarObj *self, int target) {
    if (target != SGS_VT_STRING) return SGS_ENOTSUP;
    sgs_PushInt(C, AMOUNT(self));
    sgs_ToString(C, -1);
    return SGS_SUCCESS;
}

static sgs_ObjInterface meter[1] = {{ "meter", NULL, NULL, read_amount, show_store, as_text, NULL, NULL, NULL, NULL, operate }};

/* The parameters outlast the stack's items, and converting or releasing them changes nothing of the caller's. */
static int convert_all(SGS_CTX, sgs_VarObj *self, sgs_Variable *key, sgs_Variable *value) {
    clear(C);
    sgs_PushNulls(C, 5000);
    printf("  converted %s", sgs_ToStringP(C, key));
    printf(" and %s\n", sgs_ToStringP(C, value));
    sgs_Release(C, key);
    return SGS_SUCCESS;
}
static sgs_ObjInterface converter[1] = {{ "converter", NULL, NULL, NULL, convert_all }};
static int make_converter(SGS_CTX) { return sgs_CreateObject(C, NULL, NULL, converter); }

static void on_every_instruction(void *unused, SGS_CTX, int event) {}

static void scripts(SGS_CTX) {
    run(C, "var m = meter(6), k = 'ke'; k $= 'y';"
           "for (var i = 0; i < 2; i++) { m[i] = 0.5; m.name = k $ i; }"
           "m[k] = true; m.(k) = [1]; m.x += 1; m[2]++; m.{ a = 1 }; m.bad = null;"
           "println(m + 1, ' ', 10 - m, ' ', m * m, ' ', m / '2', ' ', m % 4, ' ', -m);"
           "m += 2; m *= 2; println(m, ' ', m < 17, m <= 15, 17 > m, m >= m, m == 16, m != 16, ' ', m <=> 20);"
           "println(m === meter(16), m !== meter(16));"
           "var a = [meter(3), meter(1), meter(2), meter(1)]; a.sort();"
           "println(a[0], a[1], a[2], a[3], ' ', a.find(3), ' ', a.unique().size, ' ', a.remove(1, false, true));"
           "metaobj_set(m, {}); metamethods_enable(m, true); m.inherits = 1; println(-m);");
}

int main(void) {
    sgs_Context *C = engine();
    sgs_Variable m, two = sgs_MakeInt(2), out = sgs_MakeNull();
    sgs_Int objects;
    define(C, "meter", make_meter);
    define(C, "converter", make_converter);
    scripts(C);
    puts("with a hook");
    sgs_SetHookFunc(C, on_every_instruction, NULL);
    scripts(C);
    sgs_SetHookFunc(C, NULL, NULL);

    puts("from C");
    push_meter(C, 9);
    m = at(C, 0);
    sgs_SetIndex(C, m, two, sgs_MakeReal(1.5), 0);
    sgs_SetProperty(C, m, "p", two);
    sgs_SetNumIndex(C, m, 4, m);
    sgs_PushNull(C);
    sgs_StorePath(C, m, two, "k", "path");
    sgs_ArithOp(C, &out, &two, &m, SGS_EOP_SUB);
    sgs_ArithOp(C, &out, &out, NULL, SGS_EOP_NEGATE);
    INT(AMOUNT(out.data.O));
    INT(sgs_Compare(C, &out, &m));
    sgs_Release(C, &out);

    objects = sgs_Stat(C, SGS_STAT_OBJCOUNT);
    run(C, "var c = converter(), key = [1], value = { v = 2 }; c[key] = value; c[3] = [4]; println(key.size, value.v);");
    INT(sgs_Stat(C, SGS_STAT_OBJCOUNT) - objects);
    sgs_DestroyEngine(C);
    return 0;
}
