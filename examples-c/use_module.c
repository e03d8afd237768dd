/* Runs a script that loads the native module of checksum.module.c from the working directory.
   Build: cc use_module.c $(pkg-config --cflags --libs sgscript) -o use_module */
#include <sgscript.h>

int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    int result;
    if (!C) return 1;

    result = sgs_ExecString(C, "include 'checksum'; println(adler32('SGScript'), ' with modulus ', ADLER_MODULUS);");

    sgs_DestroyEngine(C);
    return SGS_FAILED(result);
}
