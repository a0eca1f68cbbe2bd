#include <bits/size_t.h>
#include <bits/ssize_t.h>
#include <bits/intn_t.h>
#include <bits/time_t.h>
#include <endian.h>
typedef int pid_t, key_t;
typedef unsigned uid_t, gid_t, id_t, mode_t, u_int, uint;
typedef unsigned char u_char;
typedef unsigned short u_short, ushort;
typedef unsigned long u_long, ulong, ino_t, pthread_t;
typedef long blksize_t, blkcnt_t, suseconds_t;
typedef __SIZE_TYPE__ nlink_t;
typedef __INT64_TYPE__ loff_t;
typedef __UINT64_TYPE__ dev_t;
typedef __UINT8_TYPE__ u_int8_t;
typedef __UINT16_TYPE__ u_int16_t;
typedef __UINT32_TYPE__ u_int32_t;
typedef __UINT64_TYPE__ u_int64_t;
typedef char *caddr_t;
struct timeval { time_t tv_sec; suseconds_t tv_usec; };
typedef struct { unsigned long __bits[128 / __SIZEOF_LONG__]; } sigset_t;
typedef struct { long __bits[128 / __SIZEOF_LONG__]; } fd_set;
#define FD_SETSIZE 1024
#define FD_ZERO(set) __builtin_fd_zero(set)
#define FD_SET(fd, set) __builtin_fd_set(fd, set)
#define FD_CLR(fd, set) __builtin_fd_clr(fd, set)
#define FD_ISSET(fd, set) __builtin_fd_isset(fd, set)
typedef unsigned pthread_key_t;
typedef int pthread_once_t;
typedef volatile int pthread_spinlock_t;
typedef union { char __size[__SIZEOF_LONG__ == 8 ? 56 : 36]; long __align; } pthread_attr_t;
typedef union { char __size[__SIZEOF_LONG__ == 8 ? 40 : 24]; long __align; } pthread_mutex_t;
typedef union { char __size[4]; int __align; } pthread_mutexattr_t;
typedef union { char __size[48]; long long __align; } pthread_cond_t;
typedef union { char __size[4]; int __align; } pthread_condattr_t;
typedef union { char __size[__SIZEOF_LONG__ == 8 ? 56 : 32]; long __align; } pthread_rwlock_t;
typedef union { char __size[8]; long __align; } pthread_rwlockattr_t;
typedef union { char __size[__SIZEOF_LONG__ == 8 ? 32 : 20]; long __align; } pthread_barrier_t;
typedef union { char __size[4]; int __align; } pthread_barrierattr_t;
