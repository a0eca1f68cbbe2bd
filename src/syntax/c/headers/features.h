#define __GLIBC__ 2
#define __GLIBC_MINOR__ 36
#define __WORDSIZE (__SIZEOF_LONG__ * 8)
#define __GLIBC_PREREQ(major, minor) (236 >= (major) * 100 + (minor))
#define __GNUC_PREREQ(major, minor) (1202 >= (major) * 100 + (minor))
#ifndef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200809L
#define _POSIX_SOURCE 1
#define _DEFAULT_SOURCE 1
#define __USE_MISC 1
#define __USE_XOPEN2K8 1
#endif
#define __USE_ISOC99 1
#define __USE_POSIX 1
#ifdef _GNU_SOURCE
#define __USE_GNU 1
#endif
