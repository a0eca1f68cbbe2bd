// Sorts n numbers on the heap, through a pointer, and prints a checksum of their order. Size: 500000.
#include <stdio.h>
#include <stdlib.h>

extern int __VERIFIER_nondet_int(void);

static void sort(int *items, int low, int high) {
  if (low >= high) return;
  int pivot = items[(low + high) / 2], i = low, j = high;
  while (i <= j) {
    while (items[i] < pivot) i++;
    while (items[j] > pivot) j--;
    if (i <= j) {
      int held = items[i];
      items[i] = items[j];
      items[j] = held;
      i++;
      j--;
    }
  }
  sort(items, low, j);
  sort(items, i, high);
}

int main(void) {
  int n = __VERIFIER_nondet_int(), *items = malloc(n * sizeof *items);
  long long seed = 1, sum = 0;
  for (int i = 0; i < n; i++) items[i] = seed = seed * 48271 % 2147483647;
  sort(items, 0, n - 1);
  for (int i = 0; i < n; i++) sum = (31 * sum + items[i]) % 1000000007;
  printf("%lld\n", sum);
}
