// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
int main(void) {
  int b = 1;
  int *p6 = &b;
  int *p7 = p6;
  *p7 %= 1;
  assert((*p6) == 1);
  *p6;
}
