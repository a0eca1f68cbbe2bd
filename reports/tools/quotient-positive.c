// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
static volatile long inputs[] = {-1}, next_input;
unsigned __VERIFIER_nondet_uint(void) { return inputs[next_input++]; }
int main(void) {
  unsigned x = __VERIFIER_nondet_uint();
  assert((1 / (x | 1)) > 0);
  if (1 / (x | 1)) ;
}
