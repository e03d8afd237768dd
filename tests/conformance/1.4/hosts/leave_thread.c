/* A worker ends inside a script: by pthread_exit in a host function, and by being cancelled where the library itself
   prints or sleeps, or at any instruction of a loop. Another thread then uses the engine and closes it. */
#include <pthread.h>
#include <semaphore.h>
#include "host.h"

static sgs_Context *C;
static sem_t started;
static int cleaned, destructed;

static int on_destruct(sgs_Context *C, sgs_VarObj *self) { return destructed++, SGS_SUCCESS; }
static sgs_ObjInterface ENTITY[1] = {{"entity", on_destruct}};
static int entity(sgs_Context *C) { return push_object(C, ENTITY), 1; }
static int ready(sgs_Context *C) { return sem_post(&started), 0; }
static int end_thread(sgs_Context *C) { pthread_exit(NULL); }
static int end_anywhere(sgs_Context *C) { return pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, NULL), 0; }
static void clean(void *unused) { cleaned++; }

static void *work(void *code) {
    pthread_cleanup_push(clean, NULL);
    sgs_ExecString(C, code);
    pthread_cleanup_pop(0);
    return NULL;
}

static void end_in(const char *name, const char *code) {
    pthread_t worker;
    FILE *log = tmpfile();
    C = sgs_CreateEngineExt(count_blocks, NULL);
    sgs_SetOutputFunc(C, SGSOUTPUTFN_DEFAULT, log);
    define(C, "entity", entity), define(C, "ready", ready);
    define(C, "end_thread", end_thread), define(C, "end_anywhere", end_anywhere);
    cleaned = destructed = 0;
    pthread_create(&worker, NULL, work, (void *)code);
    sem_wait(&started);
    if (!strstr(code, "end_thread")) pthread_cancel(worker);
    pthread_join(worker, NULL);
    sgs_SetOutputFunc(C, SGSOUTPUTFN_DEFAULT, stdout);
    printf("%s: ", name);
    sgs_ExecString(C, "print 'runs again, ';");
    sgs_DestroyEngine(C);
    fclose(log);
    printf("cleaned up %d, destructed %d, blocks left %ld\n", cleaned, destructed, blocks);
}

int main(void) {
    sem_init(&started, 0, 0);
    end_in("exit", "own = entity(); pcall(function() { ready(); end_thread(); });");
    end_in("print", "own = entity(); ready(); for (;;) print 'line\\n';");
    end_in("sleep", "include 'std/system'; own = entity(); ready(); for (;;) system_sleep(1);");
    end_in("loop", "function spin() { own = entity(); end_anywhere(); for (i = 0; ; i++) if (i == 100) ready(); } spin();");
    return 0;
}
