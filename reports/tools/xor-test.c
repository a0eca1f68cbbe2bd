// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
int g1 = 0;
int main(void) {
  int a;
  if (1 ^ g1 * 2) { assert(g1 != 0); a = g1; }
}
