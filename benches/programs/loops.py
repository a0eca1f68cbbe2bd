"""Prints a TIP program with a row of counting loops over twenty variables: loops.py COUNT"""

import sys

lines = [f"main() {{\n  var k, {', '.join(f'a{n}' for n in range(20))};"]
lines += [f"  a{n} = {n};" for n in range(20)]
for loop in range(int(sys.argv[1])):
    target, left, right = (f"a{(loop * stride + stride // 2) % 20}" for stride in (7, 11, 3))
    lines += [
        f"  k = {loop * 13 % 40 + 3};",
        "  while (k > 0) {",
        f"    if ({left} < {right}) {target} = input % 64; else {target} = {left} / 3 - k;",
        "    k = k - 1;",
        "  }",
    ]
print("\n".join([*lines, "  return 0;", "}"]))
