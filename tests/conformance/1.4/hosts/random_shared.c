/* Scripts draw from the C runtime's generator: in turn with the host, and with each other. */
#include "host.h"

#if V14
#define evaluate sgs_EvalString
#else
static int results;
#define evaluate(C, code) sgs_EvalString(C, code, &results)
#endif

static int holds(sgs_Context *C, const char *code) {
    evaluate(C, code);
    return sgs_GetBool(C, -1) != 0;
}

static int draw(sgs_Context *C) {
    evaluate(C, "return rand();");
    return (int) sgs_GetInt(C, -1);
}

int main(void) {
    int drawn[4], same = 1;
    char code[200];
    srand(77);
    for (int i = 0; i < 4; i++) drawn[i] = rand();

    srand(77);
    sgs_Context *first = sgs_CreateEngine();
    same &= draw(first) == drawn[0];
    same &= rand() == drawn[1];
    sgs_Context *second = sgs_CreateEngine();
    same &= draw(second) == drawn[2];
    same &= draw(first) == drawn[3];
    printf("the host and two engines share one sequence: %d\n", same);

    sgs_ExecString(first, "srand(77);");
    printf("a script seeds the host: %d\n", rand() == drawn[0]);

    sprintf(code, "return RAND_MAX == %d && randf() == %d / RAND_MAX;", RAND_MAX, drawn[1]);
    printf("randf: %d\n", holds(first, code));

    sprintf(code, "return [0, 1, 2, 3, 4].random(2) $ '' == '[%d,%d]';", drawn[2] % 5, drawn[3] % 5);
    printf("random: %d\n", holds(first, code));

    srand(5);
    evaluate(first, "return [0, 1, 2, 3, 4, 5, 6, 7, 8, 9].shuffle() $ '';");
    int after = rand();
    sprintf(code, "return [0, 1, 2, 3, 4, 5, 6, 7, 8, 9].shuffle() $ '' == '%s';", sgs_ToString(first, -1));
    srand(5);
    printf("shuffle follows the host's seed: %d\n", holds(second, code));
    srand(5);
    int used = 0;
    while (used < 100 && rand() != after) used++;
    printf("numbers that it draws: %d\n", used);

    sgs_DestroyEngine(first);
    sgs_DestroyEngine(second);
    return 0;
}
