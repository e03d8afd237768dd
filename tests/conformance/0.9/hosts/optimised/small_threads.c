#include "../../../1.4/hosts/optimised/small_threads.c"
