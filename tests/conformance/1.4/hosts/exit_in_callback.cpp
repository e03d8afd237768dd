// A host function calls exit, and a static object closes the engine.
#include "host.h"

static int on_destruct(sgs_Context *, sgs_VarObj *) { return puts("saved"), SGS_SUCCESS; }
static sgs_ObjInterface DOCUMENT[1] = {{"document", on_destruct}};

static struct Scripts {
    sgs_Context *C = sgs_CreateEngineExt(count_blocks, NULL);
    ~Scripts() {
        sgs_ExecString(C, "print 'last words\\n';");
        sgs_DestroyEngine(C);
        printf("blocks left: %ld\n", blocks);
    }
} scripts;

int main() {
    define(scripts.C, "document", [](sgs_Context *C) { return push_object(C, DOCUMENT), 1; });
    define(scripts.C, "quit", [](sgs_Context *) -> int { exit(0); });
    sgs_ExecString(scripts.C, "open = document(); pcall(function() { [2, 1].sort_custom(quit); });");
    return 1;
}
