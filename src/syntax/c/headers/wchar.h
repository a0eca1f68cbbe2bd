#include <bits/size_t.h>
#include <bits/wchar_t.h>
#include <bits/mbstate_t.h>
#include <bits/wint_t.h>
typedef struct _IO_FILE FILE;
#define WCHAR_MAX __WCHAR_MAX__
#define WCHAR_MIN __WCHAR_MIN__
