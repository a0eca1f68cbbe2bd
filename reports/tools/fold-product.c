// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
int main(void) {
  assert((2u * -1) == 8589934590);
  2u * -1;
}
