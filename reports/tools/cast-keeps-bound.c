// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
int main(void) {
  for (int i14 = 0; i14 >= -1; i14--) if (i14 < 0) { assert(((unsigned) i14) < 0); (unsigned) i14; }
}
