/* Calls through objects: their frames, how far an error reaches, and the end of an engine that has a hook. */
#include "show.h"

static int where(SGS_CTX) {
    sgs_StackFrame *frame;
    for (frame = sgs_GetFramePtr(C, 0)->next; frame; frame = frame->next) {
        const char *name, *file;
        int line;
        sgs_StackFrameInfo(C, frame, &name, &file, &line);
        printf("  %s in %s:%d, type %x, named %s\n", name, file, line, frame->func->type, frame->nfname ? frame->nfname : "nothing");
    }
    return 0;
}

static int call(SGS_CTX, sgs_VarObj *self, int unused) {
    SGSFN("called");
    return where(C);
}
static sgs_ObjCallback callable[] = { SGS_OP_CALL, call, SGS_OP_END };

static void hook(void *unused, SGS_CTX, int event) {
    if (event < SGS_HOOK_ENTER || event > SGS_HOOK_STEP) printf("unknown event %d\n", event);
}

static void run(SGS_CTX, const char *code) {
    puts(code);
    sgs_ExecString(C, code);
}

int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    sgs_SetPrintFunc(C, SGSPRINTFN_DEFAULT, stdout);
    sgs_PushCFunction(C, where);
    sgs_StoreGlobal(C, "where");
    sgs_PushObject(C, NULL, callable);
    sgs_StoreGlobal(C, "object");
    run(C, "object();");
    run(C, "function f(){ where(); } c = closure( f, 1 ); c();");
    run(C, "c = class( {}, { __call = f } ); c();");
    run(C, "n = 1; c = function() use( n ){ f(); }; c();");
    run(C, "function fail(){ ERROR( 'stop' ); println( 'not reached' ); }");
    run(C, "n = 1; c = function() use( n ){ fail(); println( 'not reached' ); }; println( c(), ' goes on' );");
    run(C, "n = 1; c = function() use( n ){ sys_abort(); println( 'not reached' ); }; c(); println( 'goes on' ); fail();");

    run(C, "global first = class( { n = 1 }, { __destruct = function(){ println( 'closing ', this.n ); } } );");
    run(C, "global second = class( { n = 2 }, first._super );");
    sgs_SetHookFunc(C, hook, NULL);
    sgs_DestroyEngine(C);
    return 0;
}
