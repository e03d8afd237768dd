/* The debugger in a host. */
#include <stddef.h>
#include <stdio.h>
#include <sgs_idbg.h>

static void on_message(void *tag, sgs_Context *C, int level, const char *text) {
    printf("[%s %d: %s]\n", (char *)tag, level, text);
}

int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    sgs_IDbg debugger;
    FILE *commands = fopen("commands.txt", "w");
    fputs("locals\nprint n * 2\nexec dbg_setstackitem(0, 50);\nprint missing\nreprint\ncontinue\n", commands);
    fclose(commands);
    freopen("commands.txt", "r", stdin);

    printf("the original's layout: %d\n", sizeof(void *) != 8 || (sizeof debugger == 88 && offsetof(sgs_IDbg, minlev) == 84));
    sgs_SetPrintFunc(C, on_message, "host");
    printf("init: %d\n", sgs_InitIDbg(C, &debugger));
    sgs_ExecString(C, "function f(n) { var a = absent; print 'then ', n, '\\n'; } f(2);");
    printf("close: %d\n", sgs_CloseIDbg(C, &debugger));
    sgs_ExecString(C, "var a = absent;");
    printf("NULL: %d\n", sgs_InitIDbg(C, NULL));
    sgs_DestroyEngine(C);
    return 0;
}
