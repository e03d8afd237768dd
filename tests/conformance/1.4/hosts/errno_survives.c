/* The host's errno outlives calls that have no business with it, and says why a script's file could not be opened. */
#include <errno.h>
#include <stdio.h>
#include <sgscript.h>

static void ignore(void *data, sgs_Context *C, int level, const char *text) {}

#define KEEPS(call) (errno = EDOM, call, kept = errno == EDOM, printf("%d %s\n", kept, #call))

int main(void) {
    sgs_Context *C;
    int kept;
    KEEPS(C = sgs_CreateEngine());
    sgs_SetMsgFunc(C, ignore, NULL);
    KEEPS(sgs_PushString(C, "text"));
    KEEPS(sgs_Msg(C, SGS_WARNING, "failed"));
    KEEPS(sgs_ExecString(C, "include 'string'; x = [1.5, {}] $ rand(); gc_collect();"));
    errno = 0;
    sgs_ExecFile(C, "absent.sgs");
    kept = errno == ENOENT;
    printf("%d a missing file\n", kept);
    KEEPS(sgs_DestroyEngine(C));
    return 0;
}
