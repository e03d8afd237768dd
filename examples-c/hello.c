/* Creates an engine, gives it a C function, and runs a script that calls it.
   Build: cc hello.c $(pkg-config --cflags --libs sgscript) -o hello */
#include <sgscript.h>

/* The arguments are on the stack. The return value says how many results were pushed. */
static int add(sgs_Context *C) {
    sgs_Int left, right;
    SGSFN("add");
    if (!sgs_LoadArgs(C, "ii", &left, &right)) return 0;
    sgs_PushInt(C, left + right);
    return 1;
}

int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    int result;
    if (!C) return 1;

    sgs_SetGlobalByName(C, "add", sgs_MakeCFunc(add));
    result = sgs_ExecString(C, "println('Hello from SGScript: 2 + 3 = ', add(2, 3));");

    sgs_DestroyEngine(C);
    return SGS_FAILED(result);
}
