// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
static volatile long inputs[] = {1}, next_input;
_Bool __VERIFIER_nondet_bool(void) { return inputs[next_input++]; }
int main(void) {
  _Bool x = __VERIFIER_nondet_bool();
  if (2 != x) { assert(x == 0); if (x)
  ; }
}
