/* Helpers for hosts and native modules: byte buffers, a hash table of variables, UTF-8, numbers and sorting. */
#ifndef SGS_UTIL_H_INCLUDED
#define SGS_UTIL_H_INCLUDED

#include "sgscript.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- General ---- */

/* Like most macros here, these may evaluate an argument more than once. */
#define SGS_MIN(a, b) ((a) < (b) ? (a) : (b))
#define SGS_MAX(a, b) ((a) > (b) ? (a) : (b))
#define SGS_ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define SGS_HAS_FLAG(value, flags) (((value) & (flags)) == (flags))
#define SGS_HAS_ANY_FLAG(value, flags) (((value) & (flags)) != 0)

/* Joins two tokens after expanding them. */
#define SGS_GLUE(a, b) __SGS_GLUE(a, b)
#define __SGS_GLUE(a, b) a##b
/* Fails to compile unless the constant condition holds. The name must be an identifier. */
#define SGS_CASSERT(condition, name) typedef char SGS_GLUE(compiler_verify_, name)[(condition) ? 1 : -1]

/* Read a value from memory that need not be aligned. */
#define SGS_AS_(target, source, type) do { memcpy(&(target), (source), sizeof(type)); } while (0)
#define SGS_AS_INT8(target, source) SGS_AS_(target, source, int8_t)
#define SGS_AS_INT16(target, source) SGS_AS_(target, source, int16_t)
#define SGS_AS_INT32(target, source) SGS_AS_(target, source, int32_t)
#define SGS_AS_INT64(target, source) SGS_AS_(target, source, int64_t)
#define SGS_AS_UINT8(target, source) SGS_AS_(target, source, uint8_t)
#define SGS_AS_UINT16(target, source) SGS_AS_(target, source, uint16_t)
#define SGS_AS_UINT32(target, source) SGS_AS_(target, source, uint32_t)
#define SGS_AS_UINT64(target, source) SGS_AS_(target, source, uint64_t)
#define SGS_AS_FLOAT(target, source) SGS_AS_(target, source, float)
#define SGS_AS_DOUBLE(target, source) SGS_AS_(target, source, double)
#define SGS_AS_INTEGER(target, source) SGS_AS_(target, source, sgs_Int)
#define SGS_AS_REAL(target, source) SGS_AS_(target, source, sgs_Real)

/* A line number as the original stores it. No function takes one. */
typedef int16_t sgs_LineNum;

@cbindgen crates/ffi/src/sort.rs

/* ---- Debugging and timing ---- */

@cbindgen src/util/debug.rs

/* In a validating debug build, stops the program if the condition is true. */
#if SGS_DEBUG && SGS_DEBUG_VALIDATE
#define sgs_BreakIf(condition) { if ((condition) != 0) sgs_BreakIfFunc(#condition, __FILE__, __LINE__); }
#else
#define sgs_BreakIf(condition)
#endif

/* In a debug build with SGS_DEBUG_FLOW, print where the program is. */
#if SGS_DEBUG && SGS_DEBUG_FLOW
#define SGS_FN_HIT(what) printf("Hit \"%s\" line %d in function \"%s\"\n", what, __LINE__, __FUNCTION__);
#define SGS_FN_ENTER printf("Entering a function from \"%s\" at line %d\n", __FUNCTION__, __LINE__);
#define SGS_FN_BEGIN printf("Inside \"%s\"\n", __FUNCTION__);
#define SGS_FN_END printf("Out of \"%s\" at line %d\n", __FUNCTION__, __LINE__);
#else
#define SGS_FN_HIT(what)
#define SGS_FN_ENTER
#define SGS_FN_BEGIN
#define SGS_FN_END
#endif

/* ---- Characters and numbers ---- */

/* Tests for ASCII characters, whatever the locale, and the values of digits. */
#define sgs_isdigit(c) ((c) >= '0' && (c) <= '9')
#define sgs_isalpha(c) (((c) >= 'A' && (c) <= 'Z') || ((c) >= 'a' && (c) <= 'z'))
#define sgs_isalnum(c) (sgs_isalpha(c) || sgs_isdigit(c))
#define sgs_isgraph(c) ((c) >= '!' && (c) <= '~')
#define sgs_binchar(c) ((c) == '0' || (c) == '1')
#define sgs_octchar(c) ((c) >= '0' && (c) <= '7')
#define sgs_decchar(c) sgs_isdigit(c)
#define sgs_getdec(c) ((c) - '0')
#define sgs_getbin(c) sgs_getdec(c)
#define sgs_getoct(c) sgs_getdec(c)

/* The replacement character, as a code point and in UTF-8. */
#define SGS_UNICODE_INVCHAR 0xfffd
#define SGS_UNICODE_INVCHAR_STR "\xef\xbf\xbd"
#define SGS_UNICODE_INVCHAR_LEN 3

@cbindgen src/util/text.rs

/* ---- Byte buffers ---- */

typedef struct _sgs_MemBuf sgs_MemBuf;

@tag sgs_MemBuf _sgs_MemBuf
@cbindgen src/util/buffer.rs

/* Appends one byte. */
static SGS_INLINE void sgs_membuf_appchr(sgs_MemBuf *mb, SGS_CTX, char chr) {
    sgs_membuf_appbuf(mb, C, &chr, 1);
}

/* Replaces the contents, and puts a NUL after them that the size does not count. */
static SGS_INLINE void sgs_membuf_setstrbuf(sgs_MemBuf *mb, SGS_CTX, const char *str, size_t size) {
    sgs_membuf_reserve(mb, C, size + 1);
    if (mb->mem <= size) return;
    if (size) memmove(mb->ptr, str, size);
    mb->ptr[size] = 0;
    mb->size = size;
}

/* The same for a text that ends in a NUL. */
static SGS_INLINE void sgs_membuf_setstr(sgs_MemBuf *mb, SGS_CTX, const char *str) {
    sgs_membuf_setstrbuf(mb, C, str, strlen(str));
}

/* ---- Hash tables ---- */

typedef struct _sgs_VHTVar sgs_VHTVar;
typedef struct _sgs_VHTable sgs_VHTable;
typedef struct sgs_VHTStats sgs_VHTStats;

@tag sgs_VHTVar _sgs_VHTVar
@tag sgs_VHTable _sgs_VHTable
@cbindgen src/util/table.rs

/* The number of entries. */
#define sgs_vht_size(T) ((T)->size)

@cbindgen src/util/table_statistics.rs

#ifdef __cplusplus
}
#endif

#endif
