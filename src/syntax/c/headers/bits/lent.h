/* What any header may lend to a file that would not be read without it. */
#include <inttypes.h>
#include <limits.h>
#include <stddef.h>
#include <bits/ssize_t.h>
#define EOF (-1)
#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1
#define RAND_MAX 2147483647
