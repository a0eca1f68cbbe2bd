// Counts the primes below n with the sieve of Eratosthenes, ten times over. Size: 1000000.
#include <stdio.h>

extern int __VERIFIER_nondet_int(void);

static char composite[1000000];

static int primes_below(int n) {
  int count = 0;
  for (int i = 0; i < n; i++) composite[i] = 0;
  for (int i = 2; i < n; i++) {
    if (composite[i]) continue;
    count++;
    for (int multiple = i + i; multiple < n; multiple += i) composite[multiple] = 1;
  }
  return count;
}

int main(void) {
  int n = __VERIFIER_nondet_int(), count = 0;
  for (int round = 0; round < 10; round++) count = primes_below(n);
  printf("%d\n", count);
}
