/* The helpers of SGScript 0.9 that native modules use: byte buffers, digits and small macros. */
#ifndef SGS_UTIL_H_INCLUDED
#define SGS_UTIL_H_INCLUDED

#include "sgscript.h"

#define sgs_TRUE 1
#define sgs_FALSE 0
#define sgs_MAX(a, b) ((a) > (b) ? (a) : (b))
#define sgs_MIN(a, b) ((a) < (b) ? (a) : (b))
#define sgs_ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define sgs_isoneof(character, set) (strchr(set, character) != NULL)

/* In a debug build, stops the program if the condition holds. */
#if SGS_DEBUG && SGS_DEBUG_VALIDATE
#  include <assert.h>
#  define sgs_BreakIf(condition) { assert(!(condition)); }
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

typedef struct _sgs_MemBuf sgs_MemBuf;

@tag sgs_MemBuf _sgs_MemBuf
@cbindgen crates/api-0.9/src/buffers.rs

/* Appends one byte. */
static SGS_INLINE void sgs_membuf_appchr(sgs_MemBuf *buffer, sgs_Context *C, char byte) {
    sgs_membuf_appbuf(buffer, C, &byte, 1);
}

/* Makes room for `size` bytes in all. */
static SGS_INLINE void sgs_membuf_reserve(sgs_MemBuf *buffer, sgs_Context *C, int32_t size) {
    int32_t used = buffer->size;
    sgs_membuf_resize(buffer, C, size);
    buffer->size = used;
}

/* Replaces the contents with `size` bytes, and puts a NUL after them. */
static SGS_INLINE void sgs_membuf_setstrbuf(sgs_MemBuf *buffer, sgs_Context *C, const char *bytes, int32_t size) {
    buffer->size = 0;
    sgs_membuf_appbuf(buffer, C, bytes, size);
    sgs_membuf_appchr(buffer, C, 0);
    buffer->size -= buffer->size > 0;
}
#define sgs_membuf_setstr(buffer, C, text) sgs_membuf_setstrbuf(buffer, C, text, (int32_t)strlen(text))

#ifdef __cplusplus
}
#endif

#endif
