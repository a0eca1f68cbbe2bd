#include <check.h>

_Bool is_wide(void);

int main(void) {
  int width = is_wide() ? INT_MAX : -1;
  must_hold(CLAMP(width, 0, LIMIT) <= LIMIT);
}
