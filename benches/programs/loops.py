"""Prints a program with a row of counting loops over twenty variables: loops.py COUNT [c]"""

import sys

names = ", ".join(f"a{n}" for n in range(20))
is_c = sys.argv[2:] == ["c"]
lines = [f"int main(void) {{\n  int k, {names};" if is_c else f"main() {{\n  var k, {names};"]
lines += [f"  a{n} = {n};" for n in range(20)]
for loop in range(int(sys.argv[1])):
    target, left, right = (f"a{(loop * stride + stride // 2) % 20}" for stride in (7, 11, 3))
    read = "__VERIFIER_nondet_int()" if is_c else "input"
    lines += [
        f"  k = {loop * 13 % 40 + 3};",
        "  while (k > 0) {",
        f"    if ({left} < {right}) {target} = {read} % 64; else {target} = {left} / 3 - k;",
        "    k = k - 1;",
        "  }",
    ]
print("\n".join([*lines, "  return 0;", "}"]))
