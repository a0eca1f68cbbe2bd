// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
static unsigned long f10(unsigned w, int n) {
  if (w)
  { assert((~w) > 4294967295); return ~w; }
}
int main(void) {
  int t17 = f10(1, 0);
}
