#include "../../1.4/hosts/exit_in_callback.cpp"
