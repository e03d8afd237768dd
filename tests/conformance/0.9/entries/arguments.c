/* sgs_LoadArgs with each command, and the argument errors. */
#include "check.h"

static void *token[] = { SGS_OP_END };

static int doubled(SGS_CTX, int index, va_list list, int flags) {
    *va_arg(list, sgs_Int *) = 2 * sgs_GetInt(C, index);
    return 1;
}

int main(void) {
    sgs_Context *C = start();
    SGSBOOL null = 0, truth = 0, callable = 0;
    int8_t c; uint8_t uc; int16_t w; int32_t l; int64_t q;
    sgs_Int i, j = -1;
    float f; double d; sgs_Real r;
    char *s, *m;
    sgs_SizeVal size, items = -1, entries = -1;
    sgs_VarObj *object = NULL;
    sgs_Variable v;

    given(C, "null, true, 1, 2, 3, 4, 5, 0.5, 1.5, 2.5, 's', 'm\\0m', print, [ 1, 2 ], { k = 1 }, 6, 21");
    CHECK(sgs_LoadArgs(C, "nbcwlqifdrsmpatvx.", &null, &truth, &c, &w, &l, &q, &i, &f, &d, &r, &s, &m, &size,
                       &callable, &items, &entries, &v, doubled, &j) == 1);
    CHECK(null == 1 && truth == 1 && c == 1 && w == 2 && l == 3 && q == 4 && i == 5);
    CHECK(f == 0.5f && d == 1.5 && r == 2.5 && !strcmp(s, "s") && size == 3 && !memcmp(m, "m\0m", 3));
    CHECK(callable == 1 && items == 2 && entries == 1 && v.type == SGS_VTC_INT && v.data.I == 6 && j == 42);
    sgs_PushObject(C, &j, token);
    CHECK(sgs_LoadArgsExt(C, 17, "o", token, &object) > 0 && object->data == &j);

    given(C, "300, -1");
    CHECK(sgs_LoadArgs(C, "c+c", &c, &uc) && c == 44 && uc == 255);
    CHECK(sgs_LoadArgs(C, "^c+c", &c, &uc) && c == 127 && uc == 0);
    CHECK(sgs_LoadArgs(C, "^+~c-c", &uc, &c) && uc == 44 && c == -1);
    CHECK(sgs_LoadArgs(C, ">i<<i", &i, &j) && i == -1 && j == 300);
    items = -1;
    CHECK(sgs_LoadArgs(C, "?i?i|a", &items) && items == -1);
    HEARD("");
    CHECK(!sgs_LoadArgs(C, "#c", &c));
    HEARD("200 integer argument 0 (300) out of range [-128,127];");
    CHECK(!sgs_LoadArgs(C, "?i!r", &r));
    HEARD("200 argument 2 - expected strict real, got int;");
    CHECK(!sgs_LoadArgs(C, "@>?a"));
    HEARD("200 argument 1 - expected array, got int;");
    CHECK(!sgs_LoadArgs(C, "?i."));
    HEARD("200 function expects exactly 1 arguments, 2 given;");
    CHECK(sgs_LoadArgsExt(C, 0, "%") == SGS_EINVAL && sgs_LoadArgs(C, "%") == 0 && sgs_LoadArgsExt(C, 0, "<") == SGS_EINVAL);
    HEARD("200 cannot move argument pointer before 0;");

    given(C, "'yes', print, null");
    CHECK(!sgs_LoadArgs(C, "?b") && !sgs_LoadArgs(C, ">?b") && !sgs_LoadArgs(C, ">>?!v"));
    HEARD("200 argument 1 - expected bool, got string;200 argument 2 - expected bool, got C function;"
          "200 argument 3 - expected non-null, got null;");

    CHECK(sgs_ArgErrorExt(C, 0, 0, "shape", "a ") == 0);
    HEARD("200 argument 1 - expected a shape, got string;");
    CHECK(sgs_ArgError(C, 0, 0, SGS_VT_INT, 1) == 0);
    HEARD("200 argument 1 - expected strict int, got string;");
    CHECK(sgs_FuncArgError(C, 2, SGS_VT_REAL, 0) == 0 && sgs_MethodArgError(C, 2, SGS_VT_REAL, 0) == 0);
    HEARD("200 argument 3 - expected real, got null;200 argument 2 - expected real, got null;");
    return finish(C);
}
