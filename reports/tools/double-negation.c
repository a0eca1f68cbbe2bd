// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
static int f13(int t14, int t15, int t16) {
  if (!!t16) { assert(t16 == 1); return t16; }
}
int main(void) {
  int t22 = f13(0, 0, 2);
}
