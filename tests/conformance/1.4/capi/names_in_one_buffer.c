/* A host that builds each name in the same buffer, while the tables change under it. */
#include "observe.h"

int main(void) {
    static const char *const names[] = {"a", "ab", "ac", "left", "lift", "position_x", "position_y", "a_long_name_with_1_in_the_middle",
                                        "a_long_name_with_2_in_the_middle", ""};
    sgs_Context *C = engine();
    char name[40];
    sgs_EvalString(C, "return {}, map{ [1] = 1 }, { 'a\\0' = 1 };");
    for (int round = 0; round < 3; round++) {
        for (int i = 0; i < 10; i++) {
            strcpy(name, names[i]);
            printf("%d '%s': global %d,", round, name, (int)sgs_GlobalInt(C, name));
            sgs_SetGlobalByName(C, name, sgs_MakeInt(round * 100 + i));
            for (int table = 0; table < 3; table++) {
                printf(" %d:", sgs_PushProperty(C, at(C, table), name));
                put(C, at(C, -1));
                sgs_Pop(C, 1);
                sgs_SetProperty(C, at(C, table), name, sgs_MakeInt(round * 100 + table * 10 + i));
            }
            puts("");
        }
        sgs_PushString(C, names[1 + round]);
        for (int table = 0; table < 3; table++) sgs_Unset(C, at(C, table), at(C, -1));
        sgs_Pop(C, 1);
        run(C, "unset(_G, 'left');");
    }

    run(C, "global watched = class({ a = 1 }, { __setindex = function(key, value) { println('sees ', key); return true; } });"
           "metamethods_enable(watched, true);");
    sgs_PushGlobalByName(C, "watched");
    for (int i = 0; i < 2; i++) INT(sgs_SetProperty(C, at(C, -1), "a", sgs_MakeInt(2)));
    VAR(at(C, -1));
    sgs_DestroyEngine(C);
    return 0;
}
