// Sorts n numbers in a local array by insertion, and prints a checksum of their order. Size: 8000.
#include <stdio.h>

extern int __VERIFIER_nondet_int(void);

int main(void) {
  int n = __VERIFIER_nondet_int(), items[8000];
  long long seed = 1, sum = 0;
  for (int i = 0; i < n; i++) items[i] = seed = seed * 48271 % 2147483647;
  for (int i = 1; i < n; i++) {
    int held = items[i], j = i - 1;
    while (j >= 0 && items[j] > held) {
      items[j + 1] = items[j];
      j--;
    }
    items[j + 1] = held;
  }
  for (int i = 0; i < n; i++) sum = (31 * sum + items[i]) % 1000000007;
  printf("%lld\n", sum);
}
