// clang 14.0.6 says that the assertion always holds, but it fails.
// Asked with: clang --analyze --analyzer-output text-minimal -Xclang -analyzer-checker=debug.ExprInspection,debug.Stats -std=gnu17 -fno-caret-diagnostics -Wno-everything FILE.
#include <assert.h>
long g1 = 1;
long *p3 = &g1;
int main(void) {
  *p3 = 0;
  assert(g1 == 1);
  0;
}
