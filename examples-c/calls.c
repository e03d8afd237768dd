/* Calls both ways: a script calls C with a callback, and C calls a script's function and its method.
   Build: cc calls.c $(pkg-config --cflags --libs sgscript) -o calls */
#include <sgscript.h>

static const char script[] =
    "function divide(a, b) { return toint(a / b), a % b; }\n"
    "global account = { balance = 10 };\n"
    "function account.deposit(amount) { this.balance += amount; return this.balance; }\n"
    "println('sum of squares: ', sum(function(n) { return n * n; }, 4));\n"
    "sum('not a function');\n";

/* sum(term, count = 10): adds up term(1) to term(count). */
static int sum(sgs_Context *C) {
    sgs_Int count = 10, total = 0, n;
    SGSFN("sum");
    if (!sgs_LoadArgs(C, "?p|i", &count)) return 0;
    for (n = 1; n <= count; n++) {
        sgs_PushItem(C, 0);
        sgs_PushInt(C, n);
        sgs_Call(C, 1, 1);
        total += sgs_GetInt(C, -1);
        sgs_Pop(C, 1);
    }
    return sgs_PushInt(C, total);
}

/* A warning lets the script go on. An error ends it only because this function says so. */
static void report(void *userdata, sgs_Context *C, int level, const char *text) {
    SGS_UNUSED(userdata);
    printf("%s: %s\n", level >= SGS_ERROR ? "error" : "warning", text);
    if (level >= SGS_ERROR) sgs_Abort(C);
}

int main(void) {
    static const sgs_RegFuncConst functions[] = {{"sum", sum}, SGS_RC_END()};
    sgs_Variable account;
    sgs_Context *C = sgs_CreateEngine();
    if (!C) return 1;
    sgs_SetMsgFunc(C, report, NULL);
    sgs_RegFuncConsts(C, functions, -1);
    if (SGS_FAILED(sgs_ExecString(C, script))) return 1;

    /* Two arguments go in, and two results take their place. */
    sgs_PushInt(C, 17);
    sgs_PushInt(C, 5);
    if (sgs_GlobalCall(C, "divide", 2, 2))
        printf("17 / 5 = %d, remainder %d\n", (int)sgs_GetInt(C, -2), (int)sgs_GetInt(C, -1));
    sgs_Pop(C, 2);

    /* A method call is the function, then `this`, then the arguments. */
    sgs_GetGlobalByName(C, "account", &account);
    sgs_PushProperty(C, account, "deposit");
    sgs_PushVariable(C, account);
    sgs_PushInt(C, 32);
    sgs_ThisCall(C, 1, 1);
    printf("balance: %s\n", sgs_ToString(C, -1));
    sgs_Pop(C, 1);
    sgs_Release(C, &account);

    sgs_DestroyEngine(C);
    return 0;
}
