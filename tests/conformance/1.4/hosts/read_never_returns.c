/* The host jumps out of a read that waits, as a signal handler does on a time-out. The file is still usable. */
#define _GNU_SOURCE
#include <setjmp.h>
#include <stdio.h>
#include <sgscript.h>

static jmp_buf time_out;
static int is_armed;

/* Stands in for the C runtime's, so that the jump needs no timer. */
size_t fread(void *bytes, size_t size, size_t count, FILE *file) {
    if (is_armed) longjmp(time_out, 1);
    return fread_unlocked(bytes, size, count, file);
}

int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    sgs_ExecString(C, "include 'io'; io_file_write('data.tmp', 'text'); global file = io_file('data.tmp', FILE_READ);");
    is_armed = 1;
    if (!setjmp(time_out)) sgs_ExecString(C, "file.read(4);");
    is_armed = 0;
    sgs_ExecString(C, "println(file.read(4)); _G.file = null; println('closed');");
    sgs_DestroyEngine(C);
    return 0;
}
