/* Ordinary scripts on the small stacks that games give their worker threads. */
#include <pthread.h>
#include "../host.h"

static int call_back(sgs_Context *C) { return sgs_Call(C, 0, 0), 0; }

static const char *const NESTED =
    "include 'string', 'fmt', 're';"
    "function leaf() { print re_replace(fmt_text('{d}-{s}', 7, 'up'), '#([0-9]+)-(.*)#', '$2 $1'), eval('return 6 * 7;'), '\\n'; }"
    "function down(n) {"
    "  next = function() use(n) { down(n - 1); return 1; };"
    "  if (n == 0) leaf();"
    "  else if (n % 4 == 0) pcall(next, function(level) { return level; });"
    "  else if (n % 4 == 1) array_process([1], next);"
    "  else if (n % 4 == 2) call_back(next);"
    "  else eval('down(' $ (n - 1) $ ');');"
    "}"
    "down(24);";

static const char *const SMALL =
    "function spawn(waves) {"
    "  foreach (wave : waves) {"
    "    if (wave.ready) {"
    "      for (i = 0; i < 2; i++) { pcall(function() use(i) { print {at = [1, (2 + toint(i)) * 4]}.at, '\\n'; }); }"
    "    }"
    "  }"
    "}"
    "spawn([{ready = true}]);";

static void *work(void *code) {
    sgs_Context *C = sgs_CreateEngine();
    define(C, "call_back", call_back);
    sgs_ExecString(C, code);
    sgs_DestroyEngine(C);
    return NULL;
}

static void on_stack(size_t kilobytes, const char *code) {
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, kilobytes << 10);
    pthread_create(&thread, &attributes, work, (void *)code);
    pthread_join(thread, NULL);
}

int main(void) {
    on_stack(64, NESTED);
    on_stack(32, SMALL);
    return 0;
}
