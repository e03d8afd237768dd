#include "../../1.4/hosts/leave_and_go_on.cpp"
