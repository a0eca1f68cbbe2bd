// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
#include <stdio.h>
int main(void) {
  int n = 0;
  int t14;
  int t17;
  t14 = n;
  t17 = t14++;
  assert(t14 == 0);
  printf("%d %d %d %ld %d %d\n", 0, t14, 0, 0, 0, 0);
}
