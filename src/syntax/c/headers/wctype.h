#include <bits/wint_t.h>
typedef unsigned long wctype_t;
typedef const int *wctrans_t;
