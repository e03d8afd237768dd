/* A child process can use the environment, whatever another thread's script was doing with it at the fork. */
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
#include <sgscript.h>

static sem_t reading, forked;

/* Stands in for the C runtime's, to hold the thread inside the call for as long as the fork takes. */
char *getenv(const char *name) {
    if (strcmp(name, "SLOW") == 0) {
        sem_post(&reading);
        sem_wait(&forked);
    }
    return strcmp(name, "COLOUR") == 0 ? "green" : NULL;
}

static void *read_slowly(void *C) {
    sgs_ExecString(C, "include 'os'; os_getenv('SLOW');");
    return NULL;
}

int main(void) {
    sgs_Context *busy = sgs_CreateEngine(), *C = sgs_CreateEngine();
    pthread_t thread;
    int status;
    sem_init(&reading, 0, 0);
    sem_init(&forked, 0, 0);
    sgs_ExecString(C, "include 'os';");
    pthread_create(&thread, NULL, read_slowly, busy);
    sem_wait(&reading);
    if (fork() == 0) {
        sgs_ExecString(C, "println('the child reads ', os_getenv('COLOUR'));");
        fflush(stdout);
        execl("/bin/sh", "sh", "-c", "exit 0", (char *) NULL);
        _exit(1);
    }
    sem_post(&forked);
    wait(&status);
    pthread_join(thread, NULL);
    printf("status %d\n", status);
    sgs_DestroyEngine(busy);
    sgs_DestroyEngine(C);
    return 0;
}
