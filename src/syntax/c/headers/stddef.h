#include <bits/size_t.h>
#include <bits/wchar_t.h>
typedef __PTRDIFF_TYPE__ ptrdiff_t;
typedef struct { char __size[__SIZEOF_LONG__ == 8 ? 32 : 48] __attribute__((aligned(16))); } max_align_t;
#define offsetof(type, member) __builtin_offsetof(type, member)
