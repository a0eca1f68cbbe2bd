// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
int main(void) {
  _Bool e = 2;
  assert(e == 2);
  e / 1;
}
