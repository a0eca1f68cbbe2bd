// Sums the decimal digits of every number up to n. Size: 1500000.
#include <stdio.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
  int n = __VERIFIER_nondet_int(), total = 0;
  while (n > 0) {
    int rest = n;
    while (rest != 0) {
      if (rest % 10 > 4) total = total + 2 * (rest % 10); else total = total + rest % 10;
      rest = rest / 10;
    }
    n = n - 1;
  }
  printf("%d\n", total);
}
