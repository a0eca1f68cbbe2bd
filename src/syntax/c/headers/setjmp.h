typedef struct { long __words[__SIZEOF_LONG__ == 8 ? 25 : 39]; } jmp_buf[1], sigjmp_buf[1];
#define sigsetjmp(buffer, saves) __sigsetjmp(buffer, saves)
