/* What a host shares with the library through the C runtime, and the codes of the loader. */
#define SGS_DLL 1
#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <sgscript.h>
#include <stdio.h>
#include <stdlib.h>
#include <windows.h>

int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    void *address;
    FILE *file;
    int byte;

    errno = ERANGE;
    SetLastError(ERROR_BAD_FORMAT);
    sgs_Errno(C, 0);
    printf("errno reaches the engine: %d\n", sgs_GetLastErrno(C) == ERANGE);
    errno = 0;
    printf("changing folder: %d", sgsXPC_SetCurrentDirectory("absent"));
    printf(" %d\n", errno == ENOENT);
    free(sgsXPC_GetCurrentDirectory());

    printf("no file: %d\n", sgsXPC_GetProcAddress("absent.dll", "f", &address));
    printf("no function: %d\n", sgsXPC_GetProcAddress("answer.dll", "f", &address));
    printf("no library: %d\n", sgsXPC_GetProcAddress("runtime.c", "f", &address));

    sgs_Writef(C, "%I64d %lld %ld %.2f %s %d %d %g\n", 1LL << 40, -(1LL << 41), 7L, 2.5, "five", 6, 7, 8.25);

    _putenv("FROM_HOST=1");
    sgs_ExecString(C, "include 'os'; println(os_getenv('FROM_HOST')); os_putenv('FROM_SCRIPT=2');");
    puts(getenv("FROM_SCRIPT"));

    file = fopen("text.txt", "w");
    sgs_SetOutputFunc(C, SGSOUTPUTFN_DEFAULT, file);
    sgs_ExecString(C, "println('a');");
    fclose(file);
    printf("a line in text mode:");
    for (file = fopen("text.txt", "rb"); (byte = fgetc(file)) != EOF;) printf(" %d", byte);
    puts("");
    fclose(file);
    sgs_DestroyEngine(C);
    return 0;
}
