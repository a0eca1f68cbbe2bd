#include <time.h>
typedef unsigned long thrd_t;
typedef unsigned tss_t;
typedef int (*thrd_start_t)(void *);
typedef void (*tss_dtor_t)(void *);
typedef struct { int __state; } once_flag;
typedef union { char __size[__SIZEOF_LONG__ == 8 ? 40 : 24]; long __align; } mtx_t;
typedef union { char __size[48]; long long __align; } cnd_t;
enum { thrd_success, thrd_busy, thrd_error, thrd_nomem, thrd_timedout };
enum { mtx_plain, mtx_recursive, mtx_timed };
#define thread_local _Thread_local
#define ONCE_FLAG_INIT {0}
