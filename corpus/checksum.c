// Fletcher's checksum of a few input bytes. Both sums stay below 255, and wrap nowhere.
#include <assert.h>
#include <stdint.h>
#include <stdio.h>

extern unsigned char __VERIFIER_nondet_uchar(void);

int main(void) {
  uint8_t low = 0, high = 0;
  for (int i = 0; i < 4; i++) {
    low = (low + __VERIFIER_nondet_uchar()) % 255;
    high = (high + low) % 255;
  }
  uint16_t sum = high << 8 | low;
  assert(sum != 0xffff);
  printf("%04x\n", sum);
  return 0;
}
