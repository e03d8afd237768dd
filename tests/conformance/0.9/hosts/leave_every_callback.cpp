#include "../../1.4/hosts/leave_every_callback.cpp"
