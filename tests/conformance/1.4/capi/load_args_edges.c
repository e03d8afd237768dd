/* sgs_LoadArgs at the corners: optional arguments of every letter, wide ranges, and flags that carry over. */
#include "observe.h"

static sgs_ObjInterface token[1] = {{"token"}};

static int checker(sgs_Context *C, int index, va_list *args, int flags) {
    printf("  checker: index %d, flags %#x\n", index, flags);
    return 1;
}

static int method(sgs_Context *C) {
    void *data = NULL;
    TRY(sgs_LoadArgs(C, "@o", token, &data)); TRY(sgs_LoadArgs(C, "@?o?i.", token));
    TRY(sgs_ParseMethod(C, token, &data, "method")); TRY(sgs_LoadArgs(C, "?a"));
    return 0;
}

int main(void) {
    sgs_Context *C = engine();
    for (const char *letter = "nbcifsmpathyo*&v"; *letter; letter++) {
        char optional[] = {'|', '?', *letter, 0}, strict[] = {'?', '!', *letter, 0}, plain[] = {'?', *letter, 0};
        printf("%c optional and missing: %d\n", *letter, sgs_LoadArgs(C, optional, token));
        sgs_PushNull(C);
        printf("%c optional and null: %d\n", *letter, sgs_LoadArgs(C, optional, token));
        printf("%c null: %d\n", *letter, sgs_LoadArgs(C, plain, token));
        printf("%c strict and null: %d\n", *letter, sgs_LoadArgs(C, strict, token));
        sgs_CreateArray(C, NULL, 1);
        printf("%c array: %d", *letter, sgs_LoadArgs(C, plain, token)); stack(C, "");
        clear(C);
        sgs_PushPtr(C, NULL);
        printf("%c pointer: %d\n", *letter, sgs_LoadArgs(C, plain, token));
        clear(C);
    }

    int64_t q = 0; uint64_t wide = 0; unsigned narrow = 0; int flag = -1, n = -1; sgs_Variable v = sgs_MakeInt(9); void *p = C;
    sgs_EvalString(C, "return -5, 1 << 40, null, 'x', 3;");
    INT(sgs_LoadArgs(C, "#+q", &wide)); INT(sgs_LoadArgs(C, "^+q", &wide)); INT(wide);
    INT(sgs_LoadArgs(C, "#+i", &q)); INT(q); INT(sgs_LoadArgs(C, "^+i", &q)); INT(q);
    INT(sgs_LoadArgs(C, ">#I", &n)); INT(sgs_LoadArgs(C, ">^+I", &narrow)); INT(narrow);
    INT(sgs_LoadArgs(C, ">#?c")); INT(sgs_LoadArgs(C, "|>#I", &n)); INT(n);
    INT(sgs_LoadArgs(C, "|>>v", &v)); VAR(v);
    INT(sgs_LoadArgs(C, "|>>n", &flag)); INT(flag);
    INT(sgs_LoadArgs(C, "|>>&", &p)); INT(p == C);
    INT(sgs_LoadArgs(C, "|>>>II", &n, &n)); INT(n);
    INT(sgs_LoadArgs(C, "|>>x", checker)); INT(sgs_LoadArgs(C, "|>>>>>x", checker)); INT(sgs_LoadArgs(C, ">>>>>x", checker));
    INT(sgs_LoadArgs(C, "?!>x", checker)); INT(sgs_LoadArgs(C, "?! x", checker)); INT(sgs_LoadArgs(C, "?\tx\n\rx", checker, checker));
    INT(sgs_LoadArgs(C, ">>>>>.")); INT(sgs_LoadArgs(C, ">>>>>>.")); INT(sgs_LoadArgs(C, "|>.")); INT(sgs_LoadArgs(C, "|>>>>>?i?i."));
    INT(sgs_LoadArgs(C, "|>>>>>?iZ")); INT(sgs_LoadArgsExt(C, -1, "I", &n)); INT(n);
    clear(C);

    sgs_CreateObject(C, NULL, NULL, token); sgs_SetGlobalByName(C, "token", at(C, 0));
    define(C, "method", method);
    run(C, "token!method(1); method(token, 1);");
    sgs_DestroyEngine(C);
    return 0;
}
