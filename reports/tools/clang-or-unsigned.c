// clang 14.0.6 says that the assertion is never reached, but it fails.
// Asked with: clang --analyze --analyzer-output text-minimal -Xclang -analyzer-checker=debug.ExprInspection,debug.Stats -std=gnu17 -fno-caret-diagnostics -Wno-everything FILE.
#include <assert.h>
static volatile long inputs[] = {-1}, next_input;
int __VERIFIER_nondet_int(void) { return inputs[next_input++]; }
int main(void) {
  int t14 = __VERIFIER_nondet_int();
  t14 |= 1u;
  if (0 > t14) {
    assert(0);
    int t17;
  }
}
