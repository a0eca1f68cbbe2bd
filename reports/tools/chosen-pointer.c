// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
int main(void) {
  int a = 0;
  int *p5 = 0 ? 0 : &a;
  *p5 = 1;
  assert(a == 0);
  int *p6 = a ? &a : 0;
}
