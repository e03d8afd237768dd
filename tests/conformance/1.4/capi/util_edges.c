/* Broken UTF-8, the growth of a buffer, keys that look alike, a table under churn, and nested dicts read as tables. */
#include "observe.h"

static void walk(sgs_Context *C, sgs_Variable *dict) {
    sgs_VHTable *table = sgs_GetObjectDataP(dict);
    putchar('{');
    for (int i = 0; i < sgs_vht_size(table); i++) {
        put(C, table->vars[i].key); putchar('=');
        if (sgs_IsDict(table->vars[i].val)) walk(C, &table->vars[i].val); else put(C, table->vars[i].val);
        putchar(' ');
    }
    putchar('}');
}

int main(void) {
    sgs_Context *C = engine();
    char *texts[] = {"", "\xc0\x80", "\xc2", "\xc2zz", "\xe2z", "\xe2\x82z", "\xed\xa0\x80", "\xef\xbf\xbd", "\xf7\xbf\xbf\xbf", "\xf8\x80\x80\x80\x80"}, bytes[4];
    for (int i = 0; i < SGS_ARRAY_SIZE(texts); i++) {
        uint32_t point = 1;
        int size = sgs_utf8_decode(texts[i], strlen(texts[i]), &point);
        sgs_print_safe(stdout, texts[i], strlen(texts[i])); printf(": %d %#x\n", size, point);
    }
    sgs_print_safe(stdout, bytes, sgs_utf8_encode(0xd800, bytes)); puts("");

    sgs_MemBuf buffer = sgs_membuf_create();
    for (int i = 0; i < 5; i++) { sgs_membuf_appbuf(&buffer, C, "abc", 3); INT(buffer.mem); }
    sgs_membuf_resize(&buffer, C, 100); INT(buffer.mem);
    sgs_membuf_resize_opt(&buffer, C, 101); INT(buffer.mem);
    sgs_membuf_destroy(&buffer, C);

    sgs_VHTable table;
    sgs_Variable keys[] = {sgs_MakePtr((void *)0x1234), sgs_MakeInt(0x1234), sgs_MakeReal(0.0), sgs_MakeReal(-0.0), sgs_MakeInt(0)};
    sgs_vht_init(&table, C, 4, 4);
    for (int i = 0; i < SGS_ARRAY_SIZE(keys); i++) { sgs_vht_set(&table, C, &keys[i], NULL); INT(sgs_HashVar(&keys[i])); INT(table.size); }
    uint32_t state = 1, digest = 0;
    for (int i = 0; i < 20000; i++) {
        state = state * 1664525 + 1013904223;
        sgs_Variable key = sgs_MakeInt((state >> 16) % 97), value = sgs_MakeInt(i);
        sgs_VHTVar *entry = sgs_vht_get(&table, &key);
        digest = digest * 31 + (entry ? entry - table.vars : -1);
        if (state >> 31) sgs_vht_set(&table, C, &key, &value); else sgs_vht_unset(&table, C, &key);
    }
    INT(table.size); INT(digest);
    sgs_vht_free(&table, C);

    sgs_EvalString(C, "var text = 'a'; text $= 'b'; return {x = {y = {z = text}, w = 2}, empty = {}, last = 3};");
    sgs_Variable dict = sgs_StackItem(C, 0);
    walk(C, &dict); puts("");
    sgs_DestroyEngine(C);
    return 0;
}
