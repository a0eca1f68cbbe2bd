// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
static _Bool f5(int c, int d, int e) {
  assert((c % -1) < -1);
  return c % -1;
}
int main(void) {
  f5(0, 0, 0);
}
