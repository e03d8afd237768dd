/* Tables and both kinds of list also compile as C++. */
#include "interface_table.c"
