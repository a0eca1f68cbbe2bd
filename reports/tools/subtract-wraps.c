// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
static volatile long inputs[] = {1}, next_input;
unsigned __VERIFIER_nondet_uint(void) { return inputs[next_input++]; }
int main(void) {
  unsigned a = __VERIFIER_nondet_uint();
  assert((0 - a) < 1);
  int d = 0 - a;
}
