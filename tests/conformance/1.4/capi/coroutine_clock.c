/* sgs_ProcessSubthreads advances the clock of the context that it is given, which a sync in that context reads. */
#include <stdio.h>
#include <sgscript.h>

int main(void) {
    sgs_Context *C = sgs_CreateEngine();
    sgs_ExecString(C, "function wait() { sync(2.5); println('done'); }");
    sgs_GlobalCall(C, "wait", 0, 0);
    for (int step = 0; step < 3; step++) {
        printf("step %d\n", step);
        sgs_ProcessSubthreads(C, 1);
        sgs_ResumeState(C);
    }
    sgs_DestroyEngine(C);
    return 0;
}
