/* Gives an engine an allocator that keeps count, and shows that every block comes back.
   Build: cc allocator.c $(pkg-config --cflags --libs sgscript) -o allocator */
#include <sgscript.h>

typedef struct {
    size_t blocks, bytes, most_bytes;
} Usage;

/* The engine does not say how large a block was, so the size goes in front of it. The union keeps malloc's alignment. */
typedef union {
    size_t size;
    long double alignment;
} Header;

/* Works like realloc, except that size 0 frees the block and returns NULL. */
static void *counting_allocator(void *userdata, void *block, size_t size) {
    Usage *usage = userdata;
    Header *old = block ? (Header *)block - 1 : NULL, *moved = NULL;
    size_t old_size = old ? old->size : 0;
    if (size == 0) {
        free(old);
    } else {
        moved = realloc(old, sizeof(Header) + size);
        if (!moved) return NULL;
        moved->size = size;
    }
    usage->blocks = usage->blocks + (size != 0) - (old_size != 0);
    usage->bytes = usage->bytes + size - old_size;
    if (usage->bytes > usage->most_bytes) usage->most_bytes = usage->bytes;
    return moved ? moved + 1 : NULL;
}

int main(void) {
    Usage usage = {0, 0, 0};
    sgs_Context *C = sgs_CreateEngineExt(counting_allocator, &usage);
    if (!C) return 1;

    /* The ring and the paused coroutine are left for the engine to clean up. */
    sgs_ExecString(C, "include 'string';"
                      "global text = string_repeat('x', 1000000);"
                      "global ring = { name = 'ring' }; ring.next = ring;"
                      "global waiting = co_create(function() { var kept = [1, 2, 3]; yield(); }); waiting.resume();");
    printf("the script's megabyte came from the allocator: %s\n", usage.most_bytes > 1000000 ? "yes" : "no");

    sgs_DestroyEngine(C);
    printf("left over: %lu blocks, %lu bytes\n", (unsigned long)usage.blocks, (unsigned long)usage.bytes);
    return usage.blocks != 0;
}
