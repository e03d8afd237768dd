/* The script functions that print, read standard input, load native code or end the program. */
#include <signal.h>
#include <unistd.h>
#include "check.h"

static void run(SGS_CTX, const char *code, const char *expected, int line) {
    sgs_ExecString(C, code);
    check_text(printed, expected, line);
    printed[0] = 0;
}
#define RUN(code, expected) run(C, code, expected, __LINE__)

static void aborted(int signal_number) {
    puts("done");
    fflush(stdout);
    _exit(0);
}

int main(void) {
    sgs_Context *C = start();
    FILE *input = fopen("printing.txt", "wb");
    fputs("one\ntwo\nthree\nfour", input);
    fclose(input);
    CHECK(freopen("printing.txt", "rb", stdin));
    RUN("print read_stdin(), '|', read_stdin( false ), '|', read_stdin( true );", "one|two|three\nfour");
    remove("printing.txt");

    RUN("print( 1, 'a' ); println( 2, 'b' ); printlns( 3, 'c' );", "1a2b\n3\nc\n");
    RUN("printvar( 1.5 ); printvar( 'ab' ); printvar( 1, 0 );", "real (1.5)\nstring [2] \"ab\"\n...\n");
    RUN("printvars( 1, 0, null ); printvar( 1, true );", "int (1)\nint (0)\nnull\nint (1)\nbool (true)\n");
    sgs_ExecString(C, "printvar( [ { k = [ 1 ] } ], 2 );");
    CHECK(!strncmp(printed, "object (", 8) && strstr(printed, "] dict (1)\n  {\n    ...\n  }\n]\n"));
    printed[0] = 0;
    sgs_ExecString(C, "sys_stat( 11 );");
    CHECK(strstr(printed, "GLOBAL 'typeflags'"));
    printed[0] = 0;
    RUN("sys_print( 150, 'text' );", "");
    HEARD("150 text;");

    RUN("print include_shared( './counter" SGS_MODULE_EXT "' ), include_shared( './counter" SGS_MODULE_EXT "' ), loads;", "truetrue1");
    RUN("include_shared( './counter" SGS_MODULE_EXT "', true ); include 'counter'; print loads;", "3");
    RUN("print import_cfunc( './counter" SGS_MODULE_EXT "', 'counter_twice' )( 21 );", "42");
    HEARD("");
    RUN("print include_shared( './absent.so' ), import_cfunc( './counter" SGS_MODULE_EXT "', 'absent' );", "falsefalse");
    HEARD("200 include_shared(): file './absent.so' was not found;200 import_cfunc(): procedure 'absent' was not found;");

    signal(SIGABRT, aborted);
    sgs_ExecString(C, "app_abort();");
    return 1;
}
