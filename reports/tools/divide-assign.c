// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
int main(void) {
  unsigned y = 1;
  y /= -1;
  assert(y == 4294967295);
  int z = y;
}
