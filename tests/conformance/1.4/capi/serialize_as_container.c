/* Host objects that save themselves as containers, hold other values, or borrow a built-in callback. */
#include "observe.h"

static int as_container(sgs_Context *C, sgs_VarObj *self) {
    sgs_Variable text;
    sgs_InitString(C, &text, "key");
    sgs_Serialize(C, text);
    sgs_Release(C, &text);
    sgs_PushGlobalByName(C, "inner");
    sgs_Serialize(C, at(C, -1));
    sgs_Serialize(C, sgs_MakeInt(7));
    sgs_Serialize(C, sgs_MakeBool(1));
    sgs_SerializeObject(C, 4, self->data);
    return SGS_SUCCESS;
}
static sgs_ObjInterface container[1] = {{.name = "container", .serialize = as_container}};

static void save(sgs_Context *C) {
    DO(sgs_SerializeExt(C, at(C, 0), 1));
    sgs_SetStackSize(C, 1);
    DO(sgs_SerializeExt(C, at(C, 0), 2));
    sgs_SerializeSGSON(C, at(C, 0), "  ");
    puts(sgs_GetStringPtr(C, -1));
    clear(C);
}

int main(void) {
    sgs_Context *C = engine();
    sgs_ExecString(C, "global inner = [{a = 1}];");
    const char *names[] = {"array", "dict", "map", "custom"};
    for (int i = 0; i < 4; i++) {
        sgs_CreateObject(C, NULL, (void *)names[i], container);
        sgs_CreateArray(C, NULL, 1);
        save(C);
    }
    const char *sources[] = {"return [1, [2]];", "return {k = [2]};", "return map(1, {});"};
    static sgs_ObjInterface copies[3];
    for (int i = 0; i < 3; i++) {
        sgs_EvalString(C, sources[i]);
        sgs_VarObj *object = at(C, 0).data.O;
        copies[i] = *object->iface;
        object->iface = &copies[i];
        save(C);
    }
    sgs_DestroyEngine(C);
    return 0;
}
