// cppcheck 2.10 says that the assertion always holds, but it fails.
// Asked with: cppcheck -q --dump --platform=unix64 FILE.
#include <assert.h>
int main(void) {
  unsigned short t16 = 0;
  switch (0) case 0:
  {
    assert((~t16) > 0);
    int t19 = ~t16;
  }
}
