typedef __WINT_TYPE__ wint_t;
#define WEOF 4294967295U
