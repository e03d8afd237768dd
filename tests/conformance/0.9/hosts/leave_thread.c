#include "../../1.4/hosts/leave_thread.c"
