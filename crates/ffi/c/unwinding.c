/* Hides Rust's frames from every exception but a panic. See ../src/unwinding.rs. The names are those of the linker's
   --wrap option, and the Makefile renames the same symbols in the static libraries. */
#include <stddef.h>

int sgs_ffi_is_panicking(void);
void *__real__Unwind_GetLanguageSpecificData(void *frame);

void *__wrap__Unwind_GetLanguageSpecificData(void *frame) {
    return sgs_ffi_is_panicking() ? __real__Unwind_GetLanguageSpecificData(frame) : NULL;
}
