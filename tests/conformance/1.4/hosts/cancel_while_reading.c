/* A thread is cancelled while its script waits for input. The file and the engine can still be used and closed. */
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <unistd.h>
#include <sgscript.h>

static sem_t started;

static int announce(sgs_Context *C) {
    sem_post(&started);
    return 0;
}

static void *wait_for_input(void *C) {
    sgs_ExecString(C, "announce(); input.read(4);");
    return NULL;
}

int main(void) {
    int ends[2];
    char code[100];
    pthread_t thread;
    void *result;
    if (pipe(ends) != 0) return 1;
    sgs_Context *C = sgs_CreateEngine();
    sgs_SetGlobalByName(C, "announce", sgs_MakeCFunc(announce));
    sprintf(code, "include 'io'; global input = io_file('/dev/fd/%d', FILE_READ);", ends[0]);
    sgs_ExecString(C, code);

    sem_init(&started, 0, 0);
    pthread_create(&thread, NULL, wait_for_input, C);
    sem_wait(&started);
    pthread_cancel(thread);
    pthread_join(thread, &result);
    printf("cancelled: %d\n", result == PTHREAD_CANCELED);

    if (write(ends[1], "text", 4) != 4) return 1;
    sgs_ExecString(C, "println(input.read(4));");
    sgs_DestroyEngine(C);
    return 0;
}
