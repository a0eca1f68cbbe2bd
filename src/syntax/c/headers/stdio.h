#include <bits/size_t.h>
#include <bits/ssize_t.h>
#include <bits/seek.h>
struct _IO_FILE { long __words[__SIZEOF_LONG__ == 8 ? 27 : 37]; };
typedef struct _IO_FILE FILE;
typedef struct { off_t __offset; int __state[2]; } fpos_t;
typedef __builtin_va_list va_list;
extern FILE *stdin;
extern FILE *stdout;
extern FILE *stderr;
#define EOF (-1)
#define BUFSIZ 8192
#define FILENAME_MAX 4096
#define FOPEN_MAX 16
#define TMP_MAX 238328
#define L_tmpnam 20
#define _IOFBF 0
#define _IOLBF 1
#define _IONBF 2
