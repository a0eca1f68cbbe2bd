#include <bits/size_t.h>
#include <bits/mbstate_t.h>
typedef __CHAR16_TYPE__ char16_t;
typedef __CHAR32_TYPE__ char32_t;
