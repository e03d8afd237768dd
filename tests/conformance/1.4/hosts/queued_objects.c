/* A host keeps pointers to its objects and threads until it is told of their end, and uses them from a destructor. Some
   are then so deep in dying data that they wait in the engine's queue. */
#include "host.h"

enum { DEPTH = 130 };
static sgs_VarObj *known[DEPTH];
static sgs_Context *threads[DEPTH];
static int made, destructed, started;

static int on_destruct(sgs_Context *C, sgs_VarObj *self) {
    known[(size_t)self->data] = NULL, destructed++;
    for (int i = 0; i < DEPTH; i++) {
        if (known[i]) sgs_PushObjectPtr(C, known[i]), sgs_Pop(C, 1);
        if (threads[i]) sgs_PushThreadPtr(C, threads[i]), sgs_Pop(C, 1), sgs_SetStackSize(threads[i], 0);
    }
    return SGS_SUCCESS;
}

static sgs_ObjInterface ENTITY[1] = {{"entity", on_destruct}};

static int entity(sgs_Context *C) {
    sgs_CreateObject(C, NULL, (void *)(size_t)made, ENTITY);
    known[made++] = sgs_GetObjectStruct(C, -1);
    return 1;
}

static void on_event(void *place, sgs_Context *C, int event) {
    if (event == SGS_HOOK_CFREE) *(sgs_Context **)place = NULL;
}

static int watched_thread(sgs_Context *C) {
    sgs_Context *thread = threads[started] = sgs_ForkState(C, 0);
    sgs_SetHookFunc(thread, on_event, &threads[started++]);
    sgs_PushThreadPtr(C, thread);
    sgs_ReleaseState(thread);
    return 1;
}

int main(void) {
    sgs_Context *C = sgs_CreateEngineExt(count_blocks, NULL);
    define(C, "entity", entity), define(C, "watched_thread", watched_thread);
    sgs_ExecString(C, "x = null; for (i = 0; i < 130; i++) x = [watched_thread(), x, entity()]; x = null;");
    printf("destructed %d of %d\n", destructed, made);
    sgs_DestroyEngine(C);
    printf("blocks left: %ld\n", blocks);
    return 0;
}
