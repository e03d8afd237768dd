/* Gives scripts a C type through the 0.9 API, and calls a script function from C.
   Build: cc counter.c $(pkg-config --cflags --libs sgscript-0.9) -o counter */
#include <sgscript.h>

typedef struct {
    sgs_Int value;
} Counter;

static int counter_add(sgs_Context *C);

/* Item 0 of the frame is the key. The result goes on top. */
static int counter_get(sgs_Context *C, sgs_VarObj *self, int is_property) {
    const char *key = sgs_ToString(C, 0);
    if (!is_property) return SGS_ENOTSUP;
    if (!strcmp(key, "value")) sgs_PushInt(C, ((Counter *)self->data)->value);
    else if (!strcmp(key, "add")) sgs_PushCFunction(C, counter_add);
    else return SGS_ENOTFND;
    return SGS_SUCCESS;
}

static int counter_convert(sgs_Context *C, sgs_VarObj *self, int target) {
    UNUSED(self);
    if (target != SGS_CONVOP_TOTYPE) return SGS_ENOTSUP;
    sgs_PushString(C, "counter");
    return SGS_SUCCESS;
}

static sgs_ObjCallback counter_interface[] = {
    SGS_OP_GETINDEX, counter_get,
    SGS_OP_CONVERT, counter_convert,
    SGS_OP_END,
};

/* counter.add(amount = 1) */
static int counter_add(sgs_Context *C) {
    sgs_VarObj *self;
    sgs_Int amount = 1;
    SGSFN("counter.add");
    sgs_Method(C); /* `this` becomes item 0 */
    if (!sgs_LoadArgs(C, "@o|i", counter_interface, &self, &amount)) return 0;
    ((Counter *)self->data)->value += amount;
    return 0;
}

/* counter(start). The engine allocates the struct inside the object, so no destructor is needed. */
static int counter_create(sgs_Context *C) {
    Counter *counter;
    sgs_Int start;
    SGSFN("counter");
    if (!sgs_LoadArgs(C, "i", &start)) return 0;
    counter = (Counter *)sgs_PushObjectIPA(C, sizeof(Counter), counter_interface);
    if (counter) counter->value = start;
    return 1;
}

static const sgs_RegFuncConst functions[] = { { "counter", counter_create }, SGS_RC_END() };

static const char script[] =
    "global Tally = {};"
    "function Tally.count( items ){ foreach( item : items ) this.total.add( item ); }"
    "function sum( start, items ){"
    "    var tally = class( { total = counter( start ) }, Tally );"
    "    tally.count( items );"
    "    println( 'The ', typeof( tally.total ), ' has added ', items );"
    "    return tally.total.value;"
    "}";

int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    SGSRESULT result;
    if (!C) return 1;

    sgs_RegFuncConsts(C, functions, -1);
    result = sgs_ExecString(C, script);
    if (result == SGS_SUCCESS) {
        sgs_PushInt(C, 100);
        sgs_PushInt(C, 20);
        sgs_PushInt(C, 3);
        sgs_PushArray(C, 2);
        result = sgs_GlobalCall(C, "sum", 2, 1);
    }
    if (result == SGS_SUCCESS) printf("C got %d\n", (int)sgs_GetInt(C, -1));
    else fprintf(stderr, "failed: %s\n", sgs_CodeString(SGS_CODE_ER, result));

    sgs_DestroyEngine(C);
    return result != SGS_SUCCESS;
}
