// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
static volatile long inputs[] = {1}, next_input;
unsigned short __VERIFIER_nondet_ushort(void) { return inputs[next_input++]; }
int main(void) {
  int y = __VERIFIER_nondet_ushort();
  assert((0 - y) > -1);
  if (0 - y)
  ;
}
