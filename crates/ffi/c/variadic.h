/* The C half of a variadic export. See ../src/variadic.rs. */
#include <stdarg.h>
#include <stdint.h>

/* Passed exactly as sgs_Variable is. */
typedef struct {
    uint32_t type;
    union {
        int64_t integer;
        double real;
        void *pointer;
    } data;
} Variable;

#define UNWRAP(...) __VA_ARGS__

/* Defines name##_entry(PARAMETERS, const char *text, ...), which calls name##_body(ARGUMENTS, text, &rest). */
#define VARIADIC(name, parameters, arguments)                        \
    int name##_body(UNWRAP parameters, const char *, va_list *);     \
    int name##_entry(UNWRAP parameters, const char *text, ...) {     \
        va_list rest;                                                \
        int result;                                                  \
        va_start(rest, text);                                        \
        result = name##_body(UNWRAP arguments, text, &rest);         \
        va_end(rest);                                                \
        return result;                                               \
    }
