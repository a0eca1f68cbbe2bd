// Examples in C.

import { example, type Chapter } from "./example";

// prettier-ignore
export const BEYOND: Chapter[] = [
  { title: "C", examples: [
    example("Arithmetic that wraps", { language: "c", analysis: "interval", input: "200" }, `
// The sum does not fit in a byte.
extern unsigned char sensor(void);

int main(void) {
  unsigned char raw = sensor() | 128;
  int wide = raw + 100;
  unsigned char narrow = wide;
  return narrow < raw;
}
`),
    example("Known bits", { language: "c", analysis: "known-bits", input: "77" }, `
// Rounds up to a multiple of 8.
#include <stdio.h>
extern unsigned char request(void);

int main(void) {
  unsigned char size = request();
  unsigned char padded = (size + 7) & ~7;
  printf("%d\\n", padded);
  return 0;
}
`),
    example("Pointers in C", { language: "c", analysis: "flow-points-to" }, `
// The two pointers change places.
int main(void) {
  int hot = 1, cold = 2;
  int *tap = &hot, *drain = &cold;
  int *held = tap;
  tap = drain;
  drain = held;
  return *tap;
}
`),
  ] },
];
