/* The debugger in a host: when it opens, what it restores, and what it can change. */
#include <stddef.h>
#include <stdio.h>
#include <sgs_idbg.h>

static void on_message(void *tag, sgs_Context *C, int level, const char *text) {
    printf("[%s %d: %s]\n", (char *)tag, level, text);
}

static void type(const char *commands) {
    FILE *file = fopen("commands.txt", "w");
    fputs(commands, file);
    fclose(file);
    freopen("commands.txt", "r", stdin);
}

int main(void) {
    sgs_Context *C = sgs_CreateEngine(), *later;
    sgs_IDbg debugger;
    printf("the original's layout: %d\n", sizeof(void *) != 8 || (sizeof debugger == 112 && offsetof(sgs_IDbg, minlev) == 104));
    sgs_SetMsgFunc(C, on_message, "host");
    printf("init: %d\n", sgs_InitIDbg(C, &debugger));
    later = sgs_ForkState(C, 0);

    type("locals\nprint items[0] + n\nexec dbg_setstackitem(0, [50]);\nprint dbg_stackitem(-1)\nprint missing\n"
         "eval return true, 2\nexec gc_collect()\nreprint\nwhat\ncont\n");
    sgs_ExecString(C, "function f(items, n) { INFO('passed over'); var a = absent; println('then ', items[0]); } f([5], 2);");

    puts("= a context that was made later, and the end of the input");
    type("frames\n");
    sgs_ExecString(later, "WARNING('later'); println('goes on');");

    puts("= a higher level");
    debugger.minlev = SGS_ERROR;
    sgs_ExecString(C, "WARNING('passed over'); dbg_stackitem(0);");

    printf("close: %d\n", sgs_CloseIDbg(C, &debugger));
    sgs_ExecString(C, "ERROR('plain');");
    sgs_ExecString(later, "ERROR('plain too');");
    printf("NULL: %d\n", sgs_InitIDbg(C, NULL) < 0);
    sgs_DestroyEngine(C);
    return 0;
}
