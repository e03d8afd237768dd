/* Buffers and tables survive their own contents as arguments, ranges out of bounds, and destructors that use them. */
#include <sgs_util.h>

static sgs_VHTable table;

static void print_message(void *unused, sgs_Context *C, int level, const char *text) { puts(text); }

static int fill_table(sgs_Context *C, sgs_VarObj *self) {
    for (int i = 100; i < 200; i++) { sgs_Variable key = sgs_MakeInt(i); sgs_vht_set(&table, C, &key, &key); }
    return SGS_SUCCESS;
}

static sgs_ObjInterface filler = {"filler", fill_table};

static void store_filler(sgs_Context *C, sgs_Variable key) {
    sgs_Variable object;
    sgs_CreateObject(C, &object, NULL, &filler);
    sgs_vht_set(&table, C, &key, &object);
    sgs_Release(C, &object);
}

int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    sgs_Variable one = sgs_MakeInt(1);
    sgs_MemBuf b = sgs_membuf_create();
    sgs_SetMsgFunc(C, print_message, NULL);

    sgs_membuf_appbuf(&b, C, "abc", 3);
    sgs_membuf_appbuf(&b, C, b.ptr, 3);
    sgs_membuf_insbuf(&b, C, 1, b.ptr, 3);
    sgs_membuf_insbuf(&b, C, 99, "!?", 2);
    sgs_membuf_erase(&b, 10, 99);
    sgs_membuf_erase(&b, 5, 2);
    printf("%.*s\n", (int)b.size, b.ptr);
    sgs_membuf_destroy(&b, C);

    sgs_vht_init(&table, C, 0, 0);
    store_filler(C, one);
    printf("%d\n", (int)sgs_vht_set(&table, C, &one, &one)->val.data.I);
    for (int i = 0; i < 100; i++) { sgs_Variable key = sgs_MakeInt(-i); sgs_vht_set(&table, C, &key, &table.vars[0].val); }
    printf("%d %d\n", table.size, (int)table.vars[200].val.data.I);
    store_filler(C, one);
    sgs_vht_unset(&table, C, &table.vars[0].key);
    store_filler(C, one);
    sgs_vht_free(&table, C);
    printf("%d\n", table.size);

    sgs_EvalString(C, "return {a = 1};");
    printf("%d\n", sgs_vht_set(sgs_GetObjectData(C, 0), C, &one, &one) == NULL);
    sgs_DestroyEngine(C);
    return 0;
}
