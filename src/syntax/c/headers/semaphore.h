#include <sys/types.h>
typedef union { char __size[__SIZEOF_LONG__ == 8 ? 32 : 16]; long __align; } sem_t;
#define SEM_FAILED ((sem_t *) 0)
