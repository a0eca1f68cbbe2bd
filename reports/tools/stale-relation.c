// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
static volatile long inputs[] = {-1}, next_input;
#include <stdio.h>
int __VERIFIER_nondet_int(void) { return inputs[next_input++]; }
int main(void) {
  int x;
  int y = __VERIFIER_nondet_int();
  x = y;
  y = 0;
  int a = y > x;
  assert(a == 0);
  printf("%d %d %d %d %d %d\n", 0, 0, a, 0, 0, 0);
}
