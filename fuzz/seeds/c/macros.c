#include <assert.h>
#define S(x) #x
#define J(a, b) a ## b
#define P(f, ...) printf(f, ## __VA_ARGS__)
#define O(a, ...) a __VA_OPT__(+ 1)
#if defined(S) && (1 << 3 > -1u ? 0 : 'a') || __has_include(<stdio.h>)
#pragma pack(push, 2)
#elif 0
#error no
#else
#line 7 "b.c"
#endif
#undef N
# 3 "s.h" 1 3
int J(ma, in)(void) { _Pragma("once") P("%s %d", S(a "b"), O(__LINE__, 2)); ass\
ert(L'x' && "y"); }
