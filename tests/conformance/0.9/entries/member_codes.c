/* The codes for a key of the wrong type, a property that cannot be written, and an int that is out of range. */
#include "check.h"

/* Has a value for a real key, and no other. */
static int by_real(SGS_CTX, sgs_VarObj *self, int is_property) {
    if (sgs_ItemType(C, 0) != SGS_VT_REAL) return SGS_ENOTFND;
    sgs_PushInt(C, 1);
    return SGS_SUCCESS;
}
static void *curve[] = { SGS_OP_GETINDEX, by_real, SGS_OP_SETINDEX, by_real, SGS_OP_END };
static int refuse(SGS_CTX, sgs_VarObj *self, int is_property) { return SGS_ENOTSUP; }
static void *sealed[] = { SGS_OP_SETINDEX, refuse, SGS_OP_END };

static void wrong_keys(SGS_CTX) {
    enum { OWNERS = 5, ITEMS = 12 };
    sgs_Variable owner, key;
    int o, k;
    given(C, "[ 7, 8 ], { k = 1 }, 'text', class( {}, {} ), 5,   null, true, 1.0, print, function(){}, [], 'value'");
    for (o = 0; o < OWNERS; o++) {
        for (k = OWNERS; k < ITEMS - 1; k++) {
            CHECK(sgs_PushIndex(C, o, k) == SGS_EINVAL && sgs_StoreIndex(C, o, k) == SGS_EINVAL);
            CHECK(sgs_PushIndexExt(C, o, k, 1) == SGS_EINVAL && sgs_StoreIndexExt(C, o, k, 1) == SGS_EINVAL);
            HEARD("200 Invalid value type used for property write;");
            sgs_GetStackItem(C, o, &owner);
            sgs_GetStackItem(C, k, &key);
            CHECK(sgs_PushIndexP(C, &owner, &key) == SGS_EINVAL && sgs_StoreIndexP(C, &owner, &key) == SGS_EINVAL);
        }
    }
    CHECK(sgs_StackSize(C) == ITEMS);
    sgs_Pop(C, ITEMS - 2);
    STACK("[7,8] {k=1}");
    HEARD("");

    given(C, "0.5, null, 'k'");
    sgs_PushObject(C, NULL, curve);
    OK(sgs_PushIndex(C, 3, 0));
    OK(sgs_StoreIndex(C, 3, 0));
    CHECK(sgs_PushIndex(C, 3, 1) == SGS_EINVAL && sgs_PushIndex(C, 3, 2) == SGS_ENOTFND);
}

static void missing_properties(SGS_CTX) {
    int owner;
    for (owner = 0; owner < 2; owner++) {
        given(C, "[ 1 ], class( [ 1 ], {} ), 'other', 9");
        CHECK(sgs_StoreProperty(C, owner, "size") == SGS_ENOTFND && sgs_StoreIndexExt(C, owner, 2, 1) == SGS_ENOTFND);
        CHECK(sgs_StorePath(C, owner, "p", "other") == SGS_ENOTFND && sgs_StorePath(C, owner, "o", 0) == SGS_ENOTFND);
        STACK("[1] class");
    }
    sgs_PushObject(C, NULL, sealed);
    CHECK(sgs_StoreProperty(C, -1, "any") == SGS_ENOTSUP);
    heard[0] = 0;
}

static void objects_as_text(SGS_CTX) {
    int index;
    sgs_LoadLib_IO(C);
    given(C, "closure( print, 1 ), io_file(), io_dir( '.' )");
    for (index = 0; index < 3; index++) {
        CHECK(sgs_Convert(C, index, SGS_VT_INT) == SGS_ENOTSUP);
        OK(sgs_Convert(C, index, SGS_VT_STRING));
        CHECK(sgs_ItemType(C, index) == SGS_VT_STRING);
    }
    STACK("closure file directory_iterator");
}

static void unsigned_ranges(SGS_CTX) {
    uint64_t quad = 5;
    given(C, "-1, 0x7fffffffffffffff");
    CHECK(!sgs_LoadArgs(C, "+#q", &quad) && quad == 5);
    HEARD("200 integer argument 0 (-1) out of range [0,9223372036854775807];");
    CHECK(sgs_LoadArgs(C, "+^q", &quad) && quad == 0);
    CHECK(sgs_LoadArgs(C, "+q", &quad) && quad == UINT64_MAX);
    CHECK(sgs_LoadArgs(C, ">+#q", &quad) && quad == INT64_MAX);
}

int main(void) {
    sgs_Context *C = start();
    wrong_keys(C);
    missing_properties(C);
    objects_as_text(C);
    unsigned_ranges(C);
    return finish(C);
}
