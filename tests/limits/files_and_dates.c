/* The limits of paths, files and dates, each at its value and past it. */
#include "harness.h"
#include <dlfcn.h>
#include <unistd.h>

#define LONGEST_STRING 2147483583

static size_t buffer_size_asked_for;

/* Takes the place of the C runtime's function, which is free to ignore the size and so cannot be asked for it later. */
int setvbuf(FILE *file, char *buffer, int mode, size_t size) {
    int (*original)(FILE *, char *, int, size_t) = dlsym(RTLD_NEXT, "setvbuf");
    buffer_size_asked_for = size;
    return original(file, buffer, mode, size);
}

static void paths(SGS_CTX) {
    static const char *const CALLS[] = {
        "io_stat(path)", "io_file_read(path)", "io_file_write(path, '')", "io_file_delete(path)", "io_rename(path, 'b')",
        "io_rename('b', path)", "io_file(path, FILE_READ)", "io_dir(path)", "io_dir_create(path)", "io_dir_delete(path)",
        "io_setcwd(path)", "system_open(path, 'r')",
    };
    /* The system refuses the first size, and the library the second. */
    for (int size = 131072; size <= 131073; size++) {
        char code[200];
        snprintf(code, sizeof code, "global path = string_repeat('a', %d); io_file_write('b', '');", size);
        run(C, code);
        for (size_t i = 0; i < COUNT(CALLS); i++) {
            snprintf(code, sizeof code, "io_stat('.'); %s; print errno() == errno_value('ENAMETOOLONG');", CALLS[i]);
            run(C, code);
            check(!strcmp(seen.output, "true"), "%s: should fail with ENAMETOOLONG for %d bytes", CALLS[i], size);
        }
        expect_output(C, "print io_file_exists(path), io_dir_exists(path);", "falsefalse");
    }
}

static void native_modules(SGS_CTX) {
    Dl_info library;
    char code[8 * KB];
    dladdr(dlsym(RTLD_DEFAULT, "sgs_Restrict"), &library);
    /* Slashes lengthen a path without changing where it leads. Linux's own limit of 4,096 includes the NUL. */
    snprintf(code, sizeof code, "function library(size) { return string_pad('%s', size, '/', STRING_PAD_LEFT); }", library.dli_fname);
    run(C, code);
    expect_output(C, "print is_callable(import_cfunc(library(4095), 'sgs_StackSize'));", "true");
    expect_message(C, "import_cfunc(library(4097), 'sgs_StackSize');", "was not found");
    expect_message(C, "import_cfunc(library(0), string_repeat('f', 4096));", "procedure 'fff");
    expect_message(C, "import_cfunc(library(0), string_repeat('f', 4097));", "was not found");
}

/* The file has no data, so it takes no room. The allocator refuses its size, which shows that it was asked. */
static void whole_files(SGS_CTX) {
    run(C, "io_file_write('large', '');");
    memory.largest_granted = MB;
    check(!truncate("large", LONGEST_STRING), "the file should grow");
    expect_stop(C, "io_file_read('large');", "out of memory");
    check(!truncate("large", LONGEST_STRING + 1), "the file should grow");
    expect_message(C, "io_file_read('large');", "file bigger than allowed to store");
    memory.largest_granted = 0;
}

static void open_files(SGS_CTX) {
    run(C, "io_file_write('small', 'text'); global file = io_file('small', FILE_READ);");
    expect_output(C, "print file.setbuf(1048575);", "true");
    check(buffer_size_asked_for == MB - 1, "a buffer within the limit should be asked for as it is");
    expect_output(C, "print file.setbuf(1048577);", "true");
    check(buffer_size_asked_for == MB, "a larger buffer should be cut to 1 MiB, and not to %zu", buffer_size_asked_for);
    expect_output(C, "print file.read(2147483647);", "text");
    expect_message(C, "file.read(2147483648);", "attempted to read a negative or huge amount of bytes");
    expect_message(C, "file.read(-1);", "attempted to read a negative or huge amount of bytes");
}

/* C counts years from 1900, so that is where the 32 bits of the `os` library start. */
static void dates(SGS_CTX) {
    expect_output(C, "print os_parse_time(os_make_time(59, 59, 23, 31, 12, 2147485547)).year;", "2147485547");
    expect_message(C, "os_make_time(0, 0, 0, 1, 1, 2147485548);", "out of range");
    expect_output(C, "print os_make_time(0, 0, 0, 1, 13, 2147485547);", "-1");
    expect_message(C, "os_parse_time(os_make_time(59, 59, 23, 31, 12, 2147485547) + 1);", "out of range");
    expect_output(C, "print os_make_time(2147483647, 0, 0, 1, 1, 1970);", "2147483647");
    expect_message(C, "os_make_time(2147483648, 0, 0, 1, 1, 1970);", "out of range");
    expect_output(C, "print os_make_time(-1, 0, 0, 1, 1, 1970);", "-1");

    expect_output(C, "print system_utc_date(system_date_to_time({year = 2147483647})).year;", "2147483647");
    expect_message(C, "system_date_to_time({year = 2147483648});", "out of range");
    expect_output(C, "print system_date_to_time({year = 1970, seconds = -2147483648});", "-2147483648");
    expect_message(C, "system_date_to_time({year = 1970, seconds = -2147483649});", "out of range");
    expect_message(C, "system_format_date({year = 2147483647, month = 2147483647}, '%F');", "out of range");
}

int main(void) {
    SGS_CTX = start();
    expect_output(C, "include 'io', 'os', 'string', 'std/system';", "");
    paths(C);
    native_modules(C);
    whole_files(C);
    open_files(C);
    dates(C);
    finish(C, "files and dates");
    return done();
}
