/* Where sgs_quicksort leaves equal items, also with a comparator that only says whether the first is greater. */
#include <sgscript.h>
#include <sgs_util.h>

typedef struct { int layer, id; } Sprite;

static int by_difference(const void *a, const void *b, void *unused) { return ((Sprite *)a)->layer - ((Sprite *)b)->layer; }
static int is_greater(const void *a, const void *b, void *unused) { return ((Sprite *)a)->layer > ((Sprite *)b)->layer; }

static void show_order(int count, int layers, int (*compare)(const void *, const void *, void *)) {
    static Sprite sprites[2000];
    uint32_t seed = 1, digest = 0;
    for (int i = 0; i < count; i++) {
        seed = seed * 1103515245 + 12345;
        sprites[i].layer = (seed >> 16) % layers;
        sprites[i].id = i;
    }
    sgs_quicksort(sprites, count, sizeof *sprites, compare, NULL);
    printf("%d in %d layers:", count, layers);
    for (int i = 0; i < count; i++) {
        digest = digest * 31 + sprites[i].id;
        if (i < 12) printf(" %d", sprites[i].id);
    }
    printf(", digest %08x\n", (unsigned)digest);
}

int main(void) {
    int sizes[][2] = {{2, 1}, {4, 2}, {12, 3}, {100, 10}, {2000, 1}, {2000, 3}, {2000, 500}};
    for (int i = 0; i < SGS_ARRAY_SIZE(sizes); i++) {
        show_order(sizes[i][0], sizes[i][1], by_difference);
        show_order(sizes[i][0], sizes[i][1], is_greater);
    }
    return 0;
}
