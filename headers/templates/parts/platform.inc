/* ---- Platform ---- */

#if defined(_MSC_VER) && _MSC_VER < 1700
#  include <stdint.h>
#  define PRId32 "d"
#  define PRId64 "lld"
#else
#  include <inttypes.h>
#endif

#ifdef _MSC_VER
#  pragma warning(disable : 4996)
#  if _MSC_VER < 1900
#    define snprintf _snprintf
#  endif
#  define SGS_INLINE __inline
#  define SGS_VSPRINTF_LEN(format, list) _vscprintf(format, list)
#else
#  if defined(__GNUC__) && !defined(__cplusplus)
#    define SGS_INLINE __inline__
#  else
#    define SGS_INLINE inline
#  endif
#  define SGS_VSPRINTF_LEN(format, list) vsnprintf(NULL, 0, format, list)
#endif

#define SGS_UNUSED(value) (void)(value)
/* Casts that do not make the compiler warn about alignment. */
#define SGS_ASSUME_ALIGNED(pointer, type) ((type *)(void *)(pointer))
#define SGS_ASSUME_ALIGNED_CONST(pointer, type) ((const type *)(const void *)(pointer))

/* SGS_DECLARE declares a table ahead of its definition. SGS_CLINK gives a function C linkage. */
#ifdef __cplusplus
#  define SGS_DECLARE extern
#  define SGS_CLINK extern "C"
#else
#  define SGS_DECLARE static
#  define SGS_CLINK
#endif

#if defined(_WIN32) || defined(__CYGWIN__)
#  define SGS_DLL_IMPORT __declspec(dllimport)
#  define SGS_DLL_EXPORT __declspec(dllexport)
#elif defined(__GNUC__) && __GNUC__ >= 4
#  define SGS_DLL_IMPORT __attribute__((visibility("default")))
#  define SGS_DLL_EXPORT __attribute__((visibility("default")))
#else
#  define SGS_DLL_IMPORT
#  define SGS_DLL_EXPORT
#endif

/* Define SGS_COMPILE_MODULE when building a native module, and SGS_DLL as 1 to mark functions for a shared library. */
#if defined(SGS_COMPILE_MODULE) && !defined(BUILDING_SGS)
#  define BUILDING_SGS 1
#endif
#if defined(SGS_DLL) && SGS_DLL
#  if defined(BUILDING_SGS) && BUILDING_SGS
#    define SGS_APIFUNC SGS_DLL_EXPORT
#  else
#    define SGS_APIFUNC SGS_DLL_IMPORT
#  endif
#  define SGS_IF_DLL(shared, otherwise) shared
#else
#  define SGS_APIFUNC
#  define SGS_IF_DLL(shared, otherwise) otherwise
#endif

#ifdef WINAPI_FAMILY
#  if WINAPI_FAMILY == WINAPI_FAMILY_PC_APP || WINAPI_FAMILY == WINAPI_FAMILY_PHONE_APP
#    define SGS_WINAPP 1
#  endif
#endif

/* Define SGS_USE_FILESYSTEM to get the system's file and directory functions under their POSIX names. */
#ifdef SGS_USE_FILESYSTEM
#  include <sys/types.h>
#  include <sys/stat.h>
#  ifndef _WIN32
#    include <dirent.h>
#    include <unistd.h>
#  elif defined(SGS_WINAPP)
#    include <windows.h>
#  else
#    include <direct.h>
#    ifndef _MSC_VER
#      include <dirent.h>
#    endif
#    define getcwd _getcwd
#    define mkdir _mkdir
#    define rmdir _rmdir
#    define stat _stat
#  endif
#endif

#ifdef _WIN32
#  define SGS_MODULE_EXT ".dll"
#else
#  define SGS_MODULE_EXT ".so"
#endif

#if defined(_WIN32) || defined(__WIN32__) || defined(__WINDOWS__)
#  define SGS_OS_TYPE "Windows"
#elif defined(__APPLE__)
#  define SGS_OS_TYPE "Mac OS X"
#elif defined(__ANDROID__)
#  define SGS_OS_TYPE "Android"
#elif defined(__linux__) || defined(__linux)
#  define SGS_OS_TYPE "Linux"
#elif defined(__unix__) || defined(__unix)
#  define SGS_OS_TYPE "Unix"
#elif defined(__posix)
#  define SGS_OS_TYPE "POSIX"
#else
#  define SGS_OS_TYPE "Unknown"
#endif

#if defined(__x86_64__) || defined(__amd64__) || defined(_M_X64) || defined(_M_AMD64)
#  define SGS_ARCH_AMD64 1
#elif defined(__i386__) || defined(__i386) || defined(_M_IX86)
#  define SGS_ARCH_X86 1
#elif defined(__arm__) || defined(__thumb__) || defined(_M_ARM)
#  define SGS_ARCH_ARM 1
#elif defined(__ia64__) || defined(_M_IA64)
#  define SGS_ARCH_IA64 1
#elif defined(__powerpc__) || defined(__ppc__) || defined(_M_PPC)
#  define SGS_ARCH_PPC 1
#endif

/* O32_HOST_ORDER equals one of these two at run time. */
enum { O32_LITTLE_ENDIAN = 0x03020100, O32_BIG_ENDIAN = 0x00010203 };
static const union {
    unsigned char bytes[4];
    uint32_t value;
} o32_host_order = {{0, 1, 2, 3}};
#define O32_HOST_ORDER (o32_host_order.value)

/* What a returned int means. */
#define SGSZERO int   /* 0, so that a C function can report a message and return nothing in one statement */
#define SGSONE int    /* 1, so that a C function can push a value and return it in one statement */
#define SGSRESULT int /* 0 or a count on success, a negative SGS_E* code on failure */
#define SGSBOOL int   /* 1 or 0 */
