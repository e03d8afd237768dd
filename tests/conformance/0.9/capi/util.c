/* The helpers of sgs_util.h. */
#include <stdio.h>
#include <sgs_util.h>

static void show(const char *label, sgs_MemBuf *buffer) {
    printf("%s: %d '", label, buffer->size);
    sgs_print_safe(stdout, buffer->ptr, buffer->size);
    puts("'");
}

static void buffers(SGS_CTX) {
    char fixed[] = "abc";
    sgs_MemBuf buffer = sgs_membuf_create(), view = sgs_membuf_partial(fixed, 2);
    show("view", &view);
    sgs_membuf_reserve(&buffer, C, 40);
    printf("reserved: %d of %d\n", buffer.size, buffer.mem);
    sgs_membuf_setstr(&buffer, C, "wide\n");
    sgs_membuf_insbuf(&buffer, C, 1, "orldw", 5);
    show("inserted", &buffer);
    sgs_membuf_erase(&buffer, 5, 8);
    show("erased", &buffer);
    sgs_membuf_resize_opt(&buffer, C, 50);
    printf("grown: %d of %d\n", buffer.size, buffer.mem);
    sgs_membuf_resize_opt(&buffer, C, 3);
    printf("not shrunk: %d\n", buffer.size);
    sgs_membuf_destroy(&buffer, C);
}

static void add(sgs_HTPair *pair, void *total) { *(size_t *)total += (size_t)pair->ptr; }

static sgs_HTPair *find(sgs_HashTable *table, const char *key) {
    return sgs_ht_find(table, key, strlen(key), sgs_HashFunc(key, strlen(key)));
}

static void count(const char *label, sgs_HashTable *table) {
    size_t total = 0;
    sgs_ht_iterate(table, add, &total);
    printf("%s: %d entries, total %d\n", label, table->load, (int)total);
}

static void tables(SGS_CTX) {
    sgs_HashTable table;
    sgs_Variable string;
    sgs_HTPair *first;
    char key[8];
    size_t number;
    printf("hashes: %x %x\n", sgs_HashFunc("", 0), sgs_HashFunc("key", 3));
    sgs_ht_init(&table, C, 4);
    first = sgs_ht_set(&table, C, "k1", 2, NULL);
    for (number = 1; number <= 100; number++) sgs_ht_set(&table, C, key, sprintf(key, "k%d", (int)number), (void *)number);
    count("filled", &table);
    printf("found: %d %d %d\n", find(&table, "k1") == first, (int)(size_t)find(&table, "k77")->ptr, !find(&table, "k"));
    /* The original's profiler reads a key like this. */
    printf("key: %d %s\n", ((int32_t *)first->str)[1], (char *)first->str + 16);

    sgs_PushString(C, "k50");
    sgs_GetStackItem(C, -1, &string);
    printf("by string: %d %d\n", (int)(size_t)sgs_ht_findS(&table, string.data.S)->ptr, sgs_ht_findS(&table, first->str) == first);
    sgs_ht_setS(&table, C, string.data.S, NULL);
    sgs_ht_unset(&table, C, "k100", 4);
    sgs_ht_unset(&table, C, "absent", 6);
    sgs_ht_unset_pair(&table, C, first);
    sgs_ht_check(&table, C, 500);
    count("changed", &table);
    sgs_ht_rehash(&table, C, 99);
    printf("rehashed: %d buckets, %d\n", table.size, (int)(size_t)find(&table, "k99")->ptr);
    sgs_ht_clear(&table, C);
    count("cleared", &table);
    sgs_ht_free(&table, C);
}

static int by_distance(const void *left, const void *right, void *middle) {
    return abs(*(const int *)left - *(int *)middle) - abs(*(const int *)right - *(int *)middle);
}

static void text(void) {
    const char *source = "0x1f 2.5e1 x", *at = source;
    int items[] = { 1, 9, 4, 7 }, middle = 6, kind;
    sgs_Int integer = 0;
    sgs_Real real = 0;
    uint32_t code = 0;
    char bytes[4];
    do {
        kind = sgs_util_strtonum(&at, source + strlen(source), &integer, &real);
        printf("number: kind %d, %d %g\n", kind, (int)integer, real);
        at++;
    } while (kind);
    printf("converted: %d %d %g\n", (int)sgs_util_atoi("1234", 2), (int)sgs_util_atoi("7.9", 3), sgs_util_atof("12", 2));
    printf("encoded: %d\n", sgs_utf8_encode(0x20ac, bytes));
    kind = sgs_utf8_decode(bytes, 3, &code);
    printf("decoded: %d %x, broken %d\n", kind, code, sgs_utf8_decode(bytes + 1, 2, &code));
    sgs_quicksort(items, 4, sizeof(int), by_distance, &middle);
    printf("sorted: %d %d %d %d\n", items[0], items[1], items[2], items[3]);
}

int main(void) {
    double start = sgs_GetTime();
    sgs_Context *C = sgs_CreateEngine();
    buffers(C);
    tables(C);
    text();
    sgs_DestroyEngine(C);
    printf("the clock goes on: %d\n", sgs_GetTime() >= start);
    return 0;
}
