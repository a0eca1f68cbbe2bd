#define __GLIBC__ 2
#define __GLIBC_MINOR__ 36
#define __WORDSIZE (__SIZEOF_LONG__ * 8)
#define __GLIBC_PREREQ(major, minor) (236 >= (major) * 100 + (minor))
#define __GNUC_PREREQ(major, minor) (1202 >= (major) * 100 + (minor))
