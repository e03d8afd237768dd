/* Linked into every test program, so that its stdout and stderr interleave in the order of the writes. */
#include <stdio.h>

__attribute__((constructor)) static void unbuffer(void) { setvbuf(stdout, NULL, _IONBF, 0); }
