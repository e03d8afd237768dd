/* What only C can do with a va_list. See ../src/variadic.rs. */
#define __USE_MINGW_ANSI_STDIO 1
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>

int sgs_ffi_next_int(va_list *list) { return va_arg(*list, int); }

void *sgs_ffi_next_pointer(va_list *list) { return va_arg(*list, void *); }

/* Leaves the list where it was, so that the caller can try again with a larger buffer. */
int sgs_ffi_format(va_list *list, const char *format, char *buffer, size_t capacity) {
    va_list copy;
    int length;
    va_copy(copy, *list);
    length = vsnprintf(buffer, capacity, format, copy);
    va_end(copy);
    return length;
}
