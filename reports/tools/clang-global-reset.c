// clang 14.0.6 says that the assertion always holds, but it fails.
// Asked with: clang --analyze --analyzer-output text-minimal -Xclang -analyzer-checker=debug.ExprInspection,debug.Stats -std=gnu17 -fno-caret-diagnostics -Wno-everything FILE.
#include <assert.h>
static volatile long inputs[] = {0}, next_input;
unsigned long __VERIFIER_nondet_ulong(void) { return inputs[next_input++]; }
int g1 = 1;
int main(void) {
  g1 *= 0;
  int d = __VERIFIER_nondet_ulong();
  assert(g1 == 1);
  int e;
}
