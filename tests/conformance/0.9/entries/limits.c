/* sgs_limits.h in a 0.9 engine, and what this dialect adds to the things that could run away. */
#include <sgs_limits.h>
#include "check.h"

static int interrupt(SGS_CTX) { sgs_Interrupt(C); return 0; }

static long allowed;
static void *rationed(void *live, void *block, size_t size) {
    if (size && allowed-- <= 0) return NULL;
    *(long *)live += (size != 0) - (block != NULL);
    return sgs_DefaultMemFunc(NULL, block, size);
}

static void survive_each_failed_allocation(void) {
    long ration, live = 0;
    for (ration = 0, allowed = -1; allowed < 0; ration++) {
        sgs_Context *C;
        allowed = ration;
        if ((C = sgs_CreateEngineExt(rationed, &live))) {
            sgs_SetPrintFunc(C, NULL, NULL);
            sgs_ExecString(C, "include 'string'; loadtypeflags(); c = class( { n = [ 1 ] }, { __tostring = function(){ return 'c'; } } );"
                              "f = closure( dumpvars, c ); f( unserialize( serialize( clone( c._super ) ) ), c $ get_keys( _G ) );");
            sgs_PushObjectIPA(C, 5000, NULL);
            sgs_FindType(C, "class");
            sgs_DestroyEngine(C);
        }
        CHECK(live == 0);
    }
}

int main(void) {
    sgs_Context *C = start();
    sgs_ExecString(C, "global depth = 0; function dive(){ global depth; depth++; dive(); } dive(); print depth;");
    PRINTED("255");
    HEARD("300 Max. call stack size reached;");
    sgs_SetCallDepthLimit(C, 1000);
    sgs_ExecString(C, "global depth = 0; dive(); print depth;");
    PRINTED("999");
    HEARD("300 Max. call stack size reached;");

    sgs_SetStepLimit(C, 1000);
    sgs_ExecString(C, "for(;;) pcall( function(){ for(;;){} } );");
    HEARD("300 step limit reached;");
    sgs_SetStepLimit(C, 0);
    define(C, "interrupt", interrupt);
    sgs_ExecString(C, "interrupt(); for(;;){}");
    HEARD("300 script interrupted;");
    sgs_SetMemoryLimit(C, 1 << 20);
    sgs_ExecString(C, "c = null; for(;;) c = class( c, null );");
    HEARD("300 out of memory;");
    sgs_SetMemoryLimit(C, 0);

    sgs_ExecString(C, "c = class( {}, null ); c._super = c; x = c.absent; c._super = null;");
    HEARD("200 Property not found: \"absent\";");
    sgs_ExecString(C, "c = { x = 1 }; f = toint; for( i = 0; i < 20000; i++ ){ c = class( c, null ); f = closure( f, 1 ); }"
                      "pcall( function() use( c, f ){ c.x++; f(); clone( c ); serialize( c ); } ); print 'alive';");
    PRINTED("alive");

    sgs_Restrict(C, SGS_DENY_FILES | SGS_DENY_OS | SGS_DENY_NATIVE | SGS_DENY_BYTECODE);
    sgs_ExecString(C, "include 'io', 'os'; io_rename( 'a', 'b' ); io_file_write( 'a', 'b' ); app_exit( 1 ); include_shared( './a.so' );");
    HEARD("200 io_rename(): file access (SGS_DENY_FILES) is denied by the host;"
          "200 io_file_write(): file access (SGS_DENY_FILES) is denied by the host;"
          "200 app_exit(): operating system access (SGS_DENY_OS) is denied by the host;"
          "200 include_shared(): loading native code (SGS_DENY_NATIVE) is denied by the host;");
    sgs_ExecString(C, "pcall( function(){ print unserialize( serialize( dive ) ); } );");
    PRINTED("null");

    survive_each_failed_allocation();
    return finish(C);
}
