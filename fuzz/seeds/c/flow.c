extern int mode;
volatile char v;
int c(int) __attribute__((const)), q(void) __attribute__((pure));
_Noreturn void die(int *) __attribute__((nonnull));
int f(int n) { return n++ + ({ if (n > 2) return 1; n; }); }
int main(int argc, char **argv) {
  int x = ({ __label__ l; int s = 0; l: for (int i = 0; i < 2; i++) s += i; if (s < 2) goto l; s; });
  switch (x ?: mode) { case 1 ... 3: x = c(x) - q(); break; default: die(&x); }
  while (x > 0) x -= ({ if (v) break; switch (x) { case 1: continue; } f(argc); });
  scanf("%d", &x);
  expect(abs(x) >= isdigit(getchar()) + toupper(rand()) + strlen("a"));
  do __builtin_unreachable(); while (__builtin_expect(x, 0));
}
