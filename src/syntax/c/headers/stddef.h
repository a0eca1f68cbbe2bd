#include <bits/size_t.h>
#include <bits/wchar_t.h>
typedef __PTRDIFF_TYPE__ ptrdiff_t;
typedef struct { _Alignas(16) char __size[__SIZEOF_LONG__ == 8 ? 32 : 48]; } max_align_t;
#define offsetof(type, member) __builtin_offsetof(type, member)
