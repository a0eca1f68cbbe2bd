// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
static volatile long inputs[] = {0}, next_input;
#include <stdio.h>
unsigned __VERIFIER_nondet_uint(void) { return inputs[next_input++]; }
int main(void) {
  unsigned a = __VERIFIER_nondet_uint();
  a *= 0;
  assert(a > 0);
  printf("%u\n", a);
}
