#include "../../1.4/hosts/fp_environment.c"
