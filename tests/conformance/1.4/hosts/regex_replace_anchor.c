/* srx_Replace lets ^ match where the last match ended. A search from an offset does not. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define RX_NEED_DEFAULT_MEMFUNC
#include <sgs_regex.h>

static void replace(const char *pattern, const char *modifiers, const char *text, const char *replacement) {
    srx_Context *R = srx_Create(pattern, modifiers);
    char *replaced = srx_Replace(R, text, replacement);
    printf("%s: %s\n", pattern, replaced);
    srx_FreeReplaced(R, replaced);
    srx_Destroy(R);
}

int main(void) {
    replace("^0", "", "00120", "");
    replace("^ ", "m", "  a b", "_");
    replace("(^| )@([a-z]+)@($| )", "", "@a@ @b@ @c@ d@e@", "$1<$2>$3");
    replace("^ab|c", "", "abcabdab", "-");

    srx_Context *R = srx_Create("^a", "");
    printf("from an offset: %d\n", srx_Match(R, "aa", 1));
    srx_Destroy(R);
    return 0;
}
