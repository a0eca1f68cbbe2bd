// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
unsigned g1 = 1;
int main(void) {
  assert((-g1) < 1);
  -g1;
}
