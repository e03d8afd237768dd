/* sgs_Clone and sgs_Serialize are functions, so that a binding can take their addresses. */
#include "observe.h"

int main(void) {
    sgs_Context *C = engine();
    void (*clone)(sgs_Context *, sgs_Variable) = sgs_Clone;
    void (*serialize)(sgs_Context *, sgs_Variable) = sgs_Serialize;
    sgs_EvalString(C, "return [1, 'two'];");
    DO(clone(C, at(C, 0)));
    INT(at(C, 0).data.O != at(C, 1).data.O);
    serialize(C, at(C, 1));
    sgs_SerializeExt(C, at(C, 1), 2);
    INT(at(C, 2).data.S == at(C, 3).data.S);
    sgs_Unserialize(C, at(C, 2));
    VAR(at(C, -1));
    sgs_DestroyEngine(C);
    return 0;
}
