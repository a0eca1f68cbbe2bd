typedef __WINT_TYPE__ wint_t;
typedef struct { int __count; wint_t __value; } mbstate_t;
