@include headers/templates/sgs_limits.h
