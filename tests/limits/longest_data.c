/* Serialized data ends at the size of the longest string. This takes 2 GB, so it has a program of its own. */
#include "harness.h"

int main(void) {
    /* The counting allocator would fill each block that it frees. */
    SGS_CTX = sgs_CreateEngine();
    sgs_SetOutputFunc(C, record_output, NULL);
    sgs_SetMsgFunc(C, record_message, NULL);
    /* Mode 1, which is the format of 0.9, writes a shared value each time that it is met. */
    run(C, "include 'string'; global parts = []; text = string_repeat('x', 1 << 24); for (i = 0; i < 128; i++) parts.push(text);");
    expect_message(C, V14 ? "serialize(parts, 1);" : "serialize(parts);", "serialized string too long");
    expect_usable(C, "the longest data");
    sgs_DestroyEngine(C);
    return done();
}
