/* Neither way of loading a module adds its symbols to those of the process. */
#include <dlfcn.h>
#include <stdio.h>
#include <sgscript.h>

static void look(void) { printf("global: %d\n", dlsym(dlopen(NULL, RTLD_NOW), "module_name") != NULL); }

int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    sgs_ExecString(C, "include 'first';");
    look();
    sgs_ExecString(C, "start = import_cfunc('./second.so', 'sgscript_main'); start();");
    look();
    sgs_DestroyEngine(C);
    return 0;
}
