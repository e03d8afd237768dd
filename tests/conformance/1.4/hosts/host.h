/* What the hosts in this folder share. It compiles as C and as C++, against either API. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sgscript.h>
#include <sgs_limits.h>
#if __has_include(<valgrind/memcheck.h>)
#include <valgrind/memcheck.h>
#else
#define VALGRIND_STACK_REGISTER(start, end)
#define VALGRIND_MAKE_MEM_UNDEFINED(start, size)
#define VALGRIND_CLO_CHANGE(option)
#endif

#define V14 (SGS_VERSION_MAJOR == 1)
#define COUNT(list) (sizeof(list) / sizeof *(list))

#if V14
typedef size_t OutputSize;
#define push_object(C, interface) sgs_CreateObject(C, NULL, NULL, interface)
#else
typedef sgs_SizeVal OutputSize;
#define sgs_SetMsgFunc sgs_SetPrintFunc
#define push_object(C, interface) sgs_PushObject(C, NULL, interface)
#endif

static long blocks;

static void *count_blocks(void *userdata, void *block, size_t size) {
    blocks += (size != 0) - (block != NULL);
    if (size) return realloc(block, size);
    free(block);
    return NULL;
}

static void define(sgs_Context *C, const char *name, sgs_CFunc function) {
    sgs_RegFuncConst list[] = {{(char *)name, function}};
    sgs_RegFuncConsts(C, list, 1);
}

static void check(int passed, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (!passed) printf("FAIL "), vprintf(format, arguments), puts("");
    va_end(arguments);
}
