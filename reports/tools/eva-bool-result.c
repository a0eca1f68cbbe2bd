// eva 25.0-beta says that the assertion always holds, but it fails.
// Asked with: frama-c -no-autoload-plugins -load-module eva,inout,scope -machdep x86_64 -eva -eva-no-print -eva-no-show-progress -no-warn-invalid-bool FILE.
#include <assert.h>
static unsigned char f4(int b) {
  return b;
}
static _Bool f6(int d, int e, int u) {
  return f4(2);
}
int main(void) {
  int w = f6(0, 0, 0);
  assert(w == 2);
  0;
}
