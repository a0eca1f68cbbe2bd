// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
#include <stdio.h>
int main(void) {
  long u;
  u = 0;
  u |= 2147483648;
  assert(u == -2147483648);
  printf("%d %u %ld %ld %ld %ld\n", 0, 0, 0, 0, u, 0);
}
