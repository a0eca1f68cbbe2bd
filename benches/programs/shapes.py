"""Prints a long program of one shape: shapes.py SHAPE COUNT [c]

chain      declarations that each add 1 to the one before, from an input
constants  the same, from a constant
functions  small functions with pointers, which `main` calls in turn
loops      a row of counting loops over twenty variables
"""

import sys


def chain(count: int, start: str, is_c: bool) -> list[str]:
    values = [start, *(f"v{n} + 1" for n in range(count - 1))]
    names = ", ".join(f"v{n}" for n in range(count))
    head = ["int main(void) {"] if is_c else ["main() {", f"  var {names};"]
    body = [f"  {'int ' if is_c else ''}v{n} = {value};" for n, value in enumerate(values)]
    return [*head, *body, f"  return v{count - 1};", "}"]


def functions(count: int, start: str, is_c: bool) -> list[str]:
    lines = []
    for n in range(count):
        if is_c:
            lines += [f"int f{n}(int a) {{", "  int x = a;", "  int *p = &x;"]
        else:
            lines += [f"f{n}(a) {{", "  var x, p;", "  x = a;", "  p = &x;"]
        lines += [f"  *p = *p % 100 + {n % 7};", "  return x;", "}"]
    lines += ["int main(void) {", "  int s;"] if is_c else ["main() {", "  var s;"]
    calls = [f"  s = f{n}(s);" for n in range(count)]
    return [*lines, f"  s = {start};", *calls, "  return s;", "}"]


def loops(count: int, read: str, is_c: bool) -> list[str]:
    names = ", ".join(f"a{n}" for n in range(20))
    lines = ["int main(void) {", f"  int k, {names};"] if is_c else ["main() {", f"  var k, {names};"]
    lines += [f"  a{n} = {n};" for n in range(20)]
    for loop in range(count):
        target, left, right = (f"a{(loop * stride + stride // 2) % 20}" for stride in (7, 11, 3))
        lines += [
            f"  k = {loop * 13 % 40 + 3};",
            "  while (k > 0) {",
            f"    if ({left} < {right}) {target} = {read} % 64; else {target} = {left} / 3 - k;",
            "    k = k - 1;",
            "  }",
        ]
    return [*lines, "  return 0;", "}"]


def main() -> None:
    shape, count, is_c = sys.argv[1], int(sys.argv[2]), sys.argv[3:] == ["c"]
    read = "__VERIFIER_nondet_int()" if is_c else "input"
    make, start = {
        "chain": (chain, read),
        "constants": (chain, "0"),
        "functions": (functions, read),
        "loops": (loops, read),
    }[shape]
    print("\n".join(make(count, start, is_c)))


if __name__ == "__main__":
    main()
