#include <check.h>
#include <stdlib.h>

int main(void) {
  signed char step = rand();
  signed char size = abs(step);
  must_hold(size >= 0);
}
