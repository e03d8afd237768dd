#include "../../1.4/hosts/leave_allocator.c"
