/* The helpers of SGScript 0.9 that native modules use: byte buffers, hash tables, numbers and UTF-8 in text, and sorting. */
#ifndef SGS_UTIL_H_INCLUDED
#define SGS_UTIL_H_INCLUDED

#include "sgscript.h"

#define sgs_TRUE 1
#define sgs_FALSE 0
#define sgs_MAX(a, b) ((a) > (b) ? (a) : (b))
#define sgs_MIN(a, b) ((a) < (b) ? (a) : (b))
#define sgs_ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define sgs_isoneof(character, set) (strchr(set, character) != NULL)

typedef int16_t sgs_LineNum;

/* What a pointer points to, as another type. */
#define SGS_AS_(pointer, type) (*(type *)(pointer))
#define SGS_AS_INT8(pointer) SGS_AS_(pointer, int8_t)
#define SGS_AS_UINT8(pointer) SGS_AS_(pointer, uint8_t)
#define SGS_AS_INT16(pointer) SGS_AS_(pointer, int16_t)
#define SGS_AS_UINT16(pointer) SGS_AS_(pointer, uint16_t)
#define SGS_AS_INT32(pointer) SGS_AS_(pointer, int32_t)
#define SGS_AS_UINT32(pointer) SGS_AS_(pointer, uint32_t)
#define SGS_AS_INT64(pointer) SGS_AS_(pointer, int64_t)
#define SGS_AS_UINT64(pointer) SGS_AS_(pointer, uint64_t)
#define SGS_AS_FLOAT(pointer) SGS_AS_(pointer, float)
#define SGS_AS_DOUBLE(pointer) SGS_AS_(pointer, double)
#define SGS_AS_INTEGER(pointer) SGS_AS_(pointer, sgs_Int)
#define SGS_AS_REAL(pointer) SGS_AS_(pointer, sgs_Real)

/* The character that stands for a broken UTF-8 sequence. */
#define SGS_UNICODE_INVCHAR 0xfffd
#define SGS_UNICODE_INVCHAR_STR "\xef\xbf\xbd"
#define SGS_UNICODE_INVCHAR_LEN 3

/* In a debug build, stops the program if the condition holds. */
#if SGS_DEBUG && SGS_DEBUG_VALIDATE
#  define sgs_BreakIf(condition) { if (condition) sgs_BreakIfFunc(#condition, __FILE__, __LINE__); }
#else
#  define sgs_BreakIf(condition)
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* Whether a character is a digit of some base, and then its value. */
static SGS_INLINE int sgs_binchar(char c) { return c == '0' || c == '1'; }
static SGS_INLINE int sgs_octchar(char c) { return c >= '0' && c <= '7'; }
static SGS_INLINE int sgs_decchar(char c) { return c >= '0' && c <= '9'; }
static SGS_INLINE int sgs_hexchar(char c) { return sgs_decchar(c) || ((c | 0x20) >= 'a' && (c | 0x20) <= 'f'); }
static SGS_INLINE int sgs_getdec(char c) { return c - '0'; }
static SGS_INLINE int sgs_gethex(char c) { return sgs_decchar(c) ? c - '0' : (c | 0x20) - 'a' + 10; }
#define sgs_getbin sgs_getdec
#define sgs_getoct sgs_getdec

@cbindgen crates/api-0.9/src/util/helpers.rs

@cbindgen crates/ffi/src/sort.rs

/* ---- Byte buffers ---- */

typedef struct _sgs_MemBuf sgs_MemBuf;

@tag sgs_MemBuf _sgs_MemBuf
@cbindgen crates/api-0.9/src/util/buffer.rs

/* Appends one byte. */
static SGS_INLINE void sgs_membuf_appchr(sgs_MemBuf *buffer, sgs_Context *C, char byte) {
    sgs_membuf_appbuf(buffer, C, &byte, 1);
}

/* Replaces the contents with `size` bytes, and puts a NUL after them. */
static SGS_INLINE void sgs_membuf_setstrbuf(sgs_MemBuf *buffer, sgs_Context *C, const char *bytes, int32_t size) {
    buffer->size = 0;
    sgs_membuf_appbuf(buffer, C, bytes, size);
    sgs_membuf_appchr(buffer, C, 0);
    buffer->size -= buffer->size > 0;
}
#define sgs_membuf_setstr(buffer, C, text) sgs_membuf_setstrbuf(buffer, C, text, (int32_t)strlen(text))

/* ---- Hash tables ---- */

typedef struct _sgs_HTPair sgs_HTPair;
typedef struct _sgs_HashTable sgs_HashTable;
#define SGS_HASH_COMPUTED(hash) ((hash) != 0)

@tag sgs_HTPair _sgs_HTPair
@tag sgs_HashTable _sgs_HashTable
@cbindgen crates/api-0.9/src/util/table.rs

#ifdef __cplusplus
}
#endif

#endif
