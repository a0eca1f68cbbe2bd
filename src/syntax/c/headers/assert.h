/* `assert` stays a call, which the parser knows, so its argument keeps its positions. */
#undef assert
#ifdef NDEBUG
#define assert(test) ((void) 0)
#else
#define assert assert
#endif
#define static_assert _Static_assert
