// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
static volatile long inputs[] = {2}, next_input;
#include <stdio.h>
char __VERIFIER_nondet_char(void) { return inputs[next_input++]; }
int main(void) {
  int y = __VERIFIER_nondet_char();
  if (y >= 1) if (y % 2) return 0;
  assert(y < 1);
  printf("%d %d %d\n", 0, y, 0);
}
