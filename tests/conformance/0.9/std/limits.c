/* The std/ libraries under a 0.9 host's limits and restrictions, and its view of frozen containers. */
#include <stdio.h>
#include <sgscript.h>
#include <sgs_limits.h>

static void on_message(void *data, sgs_Context *C, int level, const char *text) {
    (void)data, (void)C, (void)level;
    printf("host: %s\n", text);
}

int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    sgs_SetPrintFunc(C, on_message, NULL);
    sgs_Restrict(C, SGS_DENY_FILES | SGS_DENY_OS);
    sgs_ExecString(C, "include 'std/list', 'std/reflect', 'std/system'; println(system_temp_file(), system_sleep(0));");

    sgs_ExecString(C, "global a = reflect_freeze([1]), d = reflect_freeze({k = 1});");
    sgs_PushGlobal(C, "a");
    sgs_PushGlobal(C, "d");
    sgs_PushString(C, "k");
    printf("%d\n", sgs_ObjectAction(C, 0, SGS_ACT_ARRAY_PUSH, 1) < 0);
    printf("%d\n", sgs_ObjectAction(C, 0, SGS_ACT_ARRAY_POP, 1) < 0);
    printf("%d\n", sgs_ObjectAction(C, 1, SGS_ACT_DICT_UNSET, 2) < 0);
    sgs_ExecString(C, "println(a, d);");

    sgs_SetMemoryLimit(C, 4 << 20);
    sgs_ExecString(C, "list_range(1 << 24); println('not reached');");
    sgs_SetStepLimit(C, 1000);
    sgs_ExecString(C, "reflect_try(function(){ list_each(list_range(5000), tostring); }); println('not reached');");
    sgs_DestroyEngine(C);
    return 0;
}
