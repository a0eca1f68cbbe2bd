// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
int main(void) {
  assert((-1 >= 1UL) == 0);
  if (-1 >= 1UL)
  ;
}
