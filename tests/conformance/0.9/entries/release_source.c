/* Source for release 0.9.0 gets that release's meanings from the header. */
#define SGS_RELEASE_0_9_0
#include "check.h"

static sgs_ObjCallback token[] = { SGS_OP_END };

int main(void) {
    sgs_Context *C = start();
    int data, *loaded = NULL;
    sgs_PushObject(C, &data, token);
    CHECK(sgs_GetObjectData(C, 0) == &data && sgs_GetObjectStruct(C, 0)->iface[0] == SGS_OP_END);
    CHECK(sgs_LoadArgs(C, "o", token, &loaded) && loaded == &data);
    return finish(C);
}
