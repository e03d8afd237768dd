/* The srx_* functions survive a refusing allocator, NULL, and patterns that blow up. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define RX_NEED_DEFAULT_MEMFUNC
#include <sgs_regex.h>

#define INT(value) printf("%s = %d\n", #value, (int)(value))

static size_t largest;
static int blocks;

static void *capped(void *unused, void *block, size_t size) {
    if (size > largest) return NULL;
    blocks += (size != 0) - (block != NULL);
    return srx_DefaultMemFunc(unused, block, size);
}

int main(void) {
    char text[65] = {0};
    int report[2];
    srx_Context *R;
    memset(text, 'a', 64);

    INT(srx_CreateExt("a", 1, "", report, capped, NULL) == NULL); INT(report[0] == RXELIMIT);
    largest = 1000;
    R = srx_CreateExt("a", 1, "", report, capped, NULL);
    INT(srx_Replace(R, text, text) == NULL);
    srx_Destroy(R); INT(blocks);

    INT(srx_Match(NULL, text, 0)); INT(srx_GetCaptureCount(NULL)); INT(srx_Replace(NULL, text, "") == NULL);
    R = srx_Create("(a*)*\\1b", "");
    INT(srx_Replace(R, text, "") == NULL);
    srx_Destroy(R);
    return 0;
}
