/* srx_DumpToStdout lists this library's instructions, in order with the host's own output. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define RX_NEED_DEFAULT_MEMFUNC
#include <sgs_regex.h>

int main(void) {
    srx_Context *pattern = srx_Create("a|b", "");
    puts("before");
    srx_DumpToStdout(pattern);
    srx_DumpToStdout(NULL);
    puts("after");
    srx_Destroy(pattern);
    return 0;
}
