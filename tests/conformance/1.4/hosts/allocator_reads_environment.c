/* No lock is held while the host's allocator runs, so the allocator may use another engine. */
#include <stdlib.h>
#include <sgscript.h>

static sgs_Context *other;

static void *allocate(void *data, void *block, size_t size) {
    if (other && size > 4000) sgs_ExecString(other, "os_getenv('LONG');");
    if (size) return realloc(block, size);
    free(block);
    return NULL;
}

int main(void) {
    sgs_Context *C = sgs_CreateEngineExt(allocate, NULL), *second = sgs_CreateEngine();
    sgs_ExecString(second, "include 'os';");
    sgs_ExecString(C, "include 'os', 'string'; global entry = 'LONG=' $ string_repeat('x', 5000); os_putenv(entry);");
    other = second;
    sgs_ExecString(C, "println(os_getenv('LONG').length); os_putenv('LONG=');");
    other = NULL;
    sgs_DestroyEngine(second);
    sgs_DestroyEngine(C);
    return 0;
}
