/* The srx_* functions, on the default allocator and on a counting one. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define RX_NEED_DEFAULT_MEMFUNC
#include <sgs_regex.h>

#define INT(value) printf("%s = %d\n", #value, (int)(value))

static void *counting(void *blocks, void *block, size_t size) {
    *(int *)blocks += (size != 0) - (block != NULL);
    return srx_DefaultMemFunc(NULL, block, size);
}

int main(void) {
    const char *faulty[] = {"", "a|", "a)", "a{3,1}", "a{123456789}", "(a)\\2", "x(y[z)"};
    const char *text = "let x=10, yy=200", *first, *last;
    int report[2], blocks = 0, i;
    size_t start, end, size;
    char *replaced;
    srx_Context *R;

    for (i = 0; i < 7; i++) {
        R = srx_CreateExt(faulty[i], strlen(faulty[i]), NULL, report, counting, &blocks);
        printf("%s: %d, error %d at %d, %d blocks\n", faulty[i], R != NULL, report[0], report[1], blocks);
    }
    INT(srx_CreateExt("a", 1, "iq", report, NULL, NULL) == NULL); INT(report[0]); INT(report[1]);

    R = srx_CreateExt("([A-Z]+)=(\\d+)ignored", 14, "i", report, counting, &blocks);
    INT(report[0]); INT(report[1]); INT(blocks > 0); INT(srx_GetCaptureCount(R));
    INT(srx_Match(R, text, 8));
    for (i = -1; i < 4; i++) {
        if (!srx_GetCaptured(R, i, &start, &end)) { printf("%d: none\n", i); continue; }
        srx_GetCapturedPtrs(R, i, &first, &last);
        printf("%d: %d-%d %.*s\n", i, (int)start, (int)end, (int)(last - first), first);
    }
    INT(srx_GetCaptured(R, 1, NULL, NULL)); INT(srx_MatchExt(R, text, 6, 0)); INT(srx_Match(R, text, 99));
    replaced = srx_ReplaceExt(R, text, strlen(text), "$2:\\1", 5, &size);
    printf("%s (%d)\n", replaced, (int)size);
    srx_FreeReplaced(R, replaced);
    INT(srx_Destroy(R)); INT(blocks); INT(srx_Destroy(NULL));

    R = srx_Create("(a)|(b)", "");
    INT(srx_Match(R, "b", 0)); INT(srx_GetCapturedPtrs(R, 1, &first, &last)); INT(first == NULL && last == NULL);
    replaced = srx_Replace(R, "", "x");
    printf("[%s]\n", replaced);
    srx_FreeReplaced(R, replaced);
    srx_Destroy(R);
    return 0;
}
