/* A script under SGS_DENY_OS can neither steer nor observe the host's random numbers. */
#include <stdio.h>
#include <stdlib.h>
#include <sgscript.h>
#include <sgs_limits.h>

static int first_roll(unsigned host_seed) {
    sgs_Context *C = sgs_CreateEngine();
    sgs_Restrict(C, SGS_DENY_OS);
    srand(host_seed);
    int expected = rand();
    srand(host_seed);
    sgs_EvalString(C, "roll = rand(); srand(9); again = rand(); randf(); [1, 2, 3].shuffle().random(2); srand(9);"
                      "println('repeats: ', again == rand(), ', in range: ', roll <= RAND_MAX && randf() <= 1);"
                      "return roll;");
    printf("the host's sequence is untouched: %d\n", rand() == expected);
    int roll = (int) sgs_GetInt(C, -1);
    sgs_DestroyEngine(C);
    return roll;
}

int main(void) {
    int roll = first_roll(100);
    printf("the host's seed does not show: %d\n", first_roll(200) == roll);
    return 0;
}
