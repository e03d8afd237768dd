/* A metaobject of the host is asked for metamethods by index, and for members and constructors by property. */
#include <sgscript.h>
#include <stdio.h>
#include <string.h>

static int answer(SGS_CTX) { return sgs_PushString(C, "answer"); }

static int get(SGS_CTX, sgs_VarObj* object)
{
    const char* name = sgs_GetStringPtr(C, 0);
    (void)object;
    /* The original asks for this one more often, so only a wrong way of asking is shown. */
    if (strcmp(name, "__getindex") == 0 && !sgs_ObjectArg(C)) return SGS_ENOTFND;
    printf("  %s as %s\n", name, sgs_ObjectArg(C) ? "a property" : "an index");
    if (strncmp(name, "__", 2) != 0) return sgs_PushInt(C, 7);
    return sgs_PushCFunc(C, answer);
}

static sgs_ObjInterface meta[1] = {{"meta", NULL, NULL, get}};

int main(void)
{
    static const char* const scripts[] = {
        "global x = new Meta();", "println(x.member);", "println(x['member']);", "x.written = 1;",
        "println(x + x);", "println(x * x);", "println(-x);", "println(tostring(x));", "println(typeof(x));",
        "println(clone(x));", "println(tobool(x));", "println(x());",
        "global child = metamethods_enable(metaobj_set({}, metaobj_set({}, Meta)), true); println(child - child);",
    };
    SGS_CTX = sgs_CreateEngine();
    sgs_CreateObject(C, NULL, NULL, meta);
    sgs_SetGlobalByName(C, "Meta", sgs_StackItem(C, -1));
    for (size_t index = 0; index < sizeof scripts / sizeof *scripts; index++) {
        puts(scripts[index]);
        sgs_ExecString(C, scripts[index]);
    }
    sgs_DestroyEngine(C);
    return 0;
}
