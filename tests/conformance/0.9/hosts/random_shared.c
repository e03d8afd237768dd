#include "../../1.4/hosts/random_shared.c"
