/* Prints the most bytes that an engine holds from its allocator while it starts. */
#include <stdio.h>
#include <stdlib.h>
#include <sgscript.h>

typedef union { size_t size; long double alignment; } Header;

static size_t held, peak;

static void *counting(void *userdata, void *block, size_t size) {
    Header *header = block ? (Header *)block - 1 : NULL;
    (void)userdata;
    if (header) held -= header->size;
    if (size == 0) {
        free(header);
        return NULL;
    }
    header = realloc(header, sizeof *header + size);
    if (!header) abort();
    header->size = size;
    held += size;
    if (held > peak) peak = held;
    return header + 1;
}

int main(void) {
    sgs_Context *C = sgs_CreateEngineExt(counting, NULL);
    printf("%zu\n", peak);
    sgs_DestroyEngine(C);
    return 0;
}
