/* A native module, which a script loads with `include "checksum";`. See use_module.c.
   Build: cc -shared -fPIC checksum.module.c $(pkg-config --cflags --libs sgscript) -o checksum.so */
#define SGS_DLL 1
#define SGS_COMPILE_MODULE
#include <sgscript.h>

#define MODULUS 65521

/* adler32(bytes) */
static int adler32(sgs_Context *C) {
    char *bytes;
    sgs_SizeVal size, index;
    sgs_Int low = 1, high = 0;
    SGSFN("adler32");
    if (!sgs_LoadArgs(C, "m", &bytes, &size)) return 0;
    for (index = 0; index < size; index++) {
        low = (low + (unsigned char)bytes[index]) % MODULUS;
        high = (high + low) % MODULUS;
    }
    return sgs_PushInt(C, high << 16 | low);
}

static int load(sgs_Context *C) {
    static const sgs_RegFuncConst functions[] = {{"adler32", adler32}, SGS_RC_END()};
    static const sgs_RegIntConst constants[] = {{"ADLER_MODULUS", MODULUS}, {NULL, 0}};
    SGS_MODULE_CHECK_VERSION(C);
    sgs_RegFuncConsts(C, functions, -1);
    sgs_RegIntConsts(C, constants, -1);
    return SGS_SUCCESS;
}

/* Exports sgscript_main, which `include` calls. */
SGS_MODULE_ENTRY_POINT(load)
