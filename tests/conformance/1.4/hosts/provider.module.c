/* A module with a function that is not static. */
#include <sgscript.h>

int provided_number(void) { return 7; }

int sgscript_main(sgs_Context *C) { return SGS_SUCCESS; }
