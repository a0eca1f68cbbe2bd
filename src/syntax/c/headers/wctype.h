#include <bits/mbstate_t.h>
typedef unsigned long wctype_t;
typedef const int *wctrans_t;
#define WEOF 4294967295U
