/* The std/ libraries under the host's limits and beside its hook. */
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sgscript.h>
#include <sgs_limits.h>

static const char *INCLUDES = "include 'std/list', 'std/number', 'std/pickle', 'std/random', 'std/reflect';";

/* Two arrays with 2^60 paths through them, and a tree like that. */
static const char *SHARED =
    "global a = [], b = [], tree = {kind = 'null'};"
    "for (i = 0; i < 60; i++) { a = [a, a]; b = [b, b]; tree = {kind = 'group', items = [tree, tree]}; }";

static const char *BROAD =
    "t = pickle_json_decode('{\"a\":[1,2.5,\"x\"],\"b\":{\"c\":null}}'); t.self = t;"
    "u = pickle_decode(pickle_encode(pickle_copy(t))); pickle_has_shared(u); pickle_json_encode(t.a, ' ');"
    "pickle_struct_decode(pickle_struct_encode(list_range(40), 'u8 f32'), 'u8');"
    "list_to_dict(list_zip(list_map(t.a, tostring), list_filter(t.a, tobool))); list_order([t.a], [u.a]);"
    "list_merge(t, u); list_join(list_concat(t.a, t.a), ','); num_max(num_sin(list_range(20))); complex_add(1, 2);"
    "random_create(1).get_state(); reflect_weak(t); reflect_weak(_T); reflect_freeze(u, true);"
    "reflect_set_hook(function(){}); reflect_set_error_handler(function(){}); WARNING('w');"
    "reflect_try(reflect_bind(ERROR, null, 'e')); reflect_set_hook(null); reflect_set_error_handler(null);"
    "f = reflect_compile(reflect_parse('return reflect_frame(0);'), 'f', {x = 1}); reflect_function(f().callee);"
    "reflect_unreachable(); global finished = true;";

static int quiet, steps;

static void on_message(void *data, sgs_Context *C, int level, const char *text) {
    (void)data, (void)C, (void)level;
    if (!quiet || !strstr(text, "out of memory")) printf("host: %s\n", text);
}

static void on_event(void *data, sgs_Context *C, int event) {
    (void)data, (void)C;
    steps += event == SGS_HOOK_STEP;
}

static sgs_Context *start(void) {
    sgs_Context *C = sgs_CreateEngine();
    sgs_SetMsgFunc(C, on_message, NULL);
    sgs_ExecString(C, INCLUDES);
    return C;
}

static void limited(const char *code) {
    sgs_Context *C = start();
    sgs_ExecString(C, SHARED);
    sgs_SetStepLimit(C, 2000);
    sgs_SetMemoryLimit(C, 16 << 20);
    printf("%s\n", code);
    sgs_ExecString(C, code);
    sgs_DestroyEngine(C);
}

static void beside_the_hook(void) {
    sgs_Context *C = start();
    sgs_HookFunc hook;
    void *data;
    sgs_SetHookFunc(C, on_event, NULL);
    sgs_ExecString(C, "reflect_set_hook(function(){ for (i = 0; i < 1000; i++); });");
    sgs_GetHookFunc(C, &hook, &data);
    printf("the host sees the script's hook run: %d, and keeps its own: %d\n", steps > 1000, hook == on_event);
    sgs_ExecString(C, "reflect_set_hook(null);");
    steps = 0;
    sgs_ExecString(C, "x = 1;");
    printf("it still works afterwards: %d\n", steps > 0);
    sgs_DestroyEngine(C);
}

/* Lets the script have a little more memory each time, until it gets to its end. */
static void short_of_memory(void) {
    int finished = 0, stops = 0;
    quiet = 1;
    for (size_t extra = 0; !finished && extra < 1 << 20; extra += 512) {
        sgs_Context *C = start();
        sgs_SetMemoryLimit(C, (size_t)sgs_Stat(C, SGS_STAT_MEMSIZE) + extra);
        sgs_ExecString(C, BROAD);
        sgs_SetMemoryLimit(C, 0);
        finished = sgs_PushGlobalByName(C, "finished");
        stops += !finished;
        sgs_DestroyEngine(C);
    }
    printf("stopped at first: %d, finished at last: %d\n", stops > 0, finished);
}

static void *deep_data(void *unused) {
    sgs_Context *C = start();
    sgs_ExecString(C, "tree = {kind = 'null'}; for (i = 0; i < 5000; i++) tree = {kind = 'array', items = [tree]};"
                      "copy = pickle_decode(pickle_encode(pickle_decode(pickle_json_encode(pickle_copy(tree)))));"
                      "println(pickle_has_cycle(reflect_freeze(copy, true)), ' ', reflect_compile(copy));"
                      "function again(){ list_each([1], again); } println(reflect_try(again));");
    sgs_DestroyEngine(C);
    return unused;
}

static void on_a_small_stack(void) {
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, 256 << 10);
    pthread_create(&thread, &attributes, deep_data, NULL);
    pthread_join(thread, NULL);
    pthread_attr_destroy(&attributes);
}

static void frozen(void) {
    sgs_Context *C = start();
    sgs_Variable array, dict;
    sgs_ExecString(C, "global a = reflect_freeze([1]), d = reflect_freeze({k = 1});");
    sgs_PushGlobalByName(C, "a");
    sgs_PushGlobalByName(C, "d");
    sgs_PushString(C, "k");
    array = sgs_StackItem(C, 0), dict = sgs_StackItem(C, 1);
    sgs_SetIndex(C, array, sgs_MakeInt(0), sgs_MakeInt(2), 0);
    sgs_ArrayPush(C, array, 1);
    sgs_ArrayPop(C, array, 1, 0);
    sgs_ArrayErase(C, array, 0, 1);
    sgs_ArrayRemove(C, array, sgs_MakeInt(1), 1);
    sgs_Unset(C, dict, sgs_StackItem(C, 2));
    sgs_SetEnv(C, dict);
    sgs_ExecString(C, "println(a, d);");
    sgs_DestroyEngine(C);
}

int main(void) {
    limited("list_each(list_range(5000), tostring); println('not reached');");
    limited("list_order(a, b); println('not reached');");
    limited("pickle_json_encode(a); println('not reached');");
    limited("reflect_compile(tree); println('not reached');");
    limited("println(pickle_has_shared(pickle_decode(pickle_encode(pickle_copy(a)))), num_max(a, 1));");
    limited("list_range(0x7FFFFFFFFFFFFFFF); println('not reached');");
    limited("list_resize([], 1 << 24); println('not reached');");
    limited("reflect_try(function(){ for (;;); }); println('not reached');");
    limited("reflect_set_error_handler(function(){ println('not reached'); }); for (;;);");
    limited("reflect_set_error_handler(function(){ for (;;); }); WARNING('w'); println('not reached');");
    limited("reflect_set_hook(function(){ for (;;); });\nprintln('not reached');");
    beside_the_hook();
    short_of_memory();
    on_a_small_stack();
    frozen();
    return 0;
}
