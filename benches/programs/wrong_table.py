"""Writes a program, and a table for it with every cell wrong: wrong_table.py STATEMENTS ANALYSIS PROGRAM TABLE

The extension of PROGRAM gives the language. ANALYSIS is live, reaching, available, very-busy, sign or interval.
"""

import sys
from pathlib import Path

count, analysis, program, table = int(sys.argv[1]), sys.argv[2], Path(sys.argv[3]), Path(sys.argv[4])
language = program.suffix[1:]
WRONG = {
    "live": "{}",
    "reaching": "{}",
    "available": "{a * b}",
    "very-busy": "{a * b}",
    "sign": "[a ↦ -, b ↦ 0]",
    "interval": "[a ↦ [-9, -7], b ↦ [0, 0]]",
}
SIMPLE = ["a = b + {n};", "b = c - a;", "c = a % 7;", "d = d + c;"]

# Each statement has a line of its own. `a * b` is evaluated only at the end, after `a` has been written.
body = [SIMPLE[n % 4].format(n=n % 9 + 1) for n in range(count - 2)]
body += ["a = d + b + c + a;", "d = a * b;"]
if language == "while":
    lines = [f"[{line[:-1].replace(' = ', ' := ')}]^{label};" for label, line in enumerate(body, 1)]
    lines[-1] = lines[-1][:-1]
    points = [str(label) for label in range(1, count + 1)]
else:
    head = "main(a, b, c, d) {"
    if language == "c":
        head = "int main(void) { long a = __VERIFIER_nondet_char(), b = 1, c = __VERIFIER_nondet_char(), d = 0;"
    lines = [head, *body, "return d;", "}"]
    points = [f"{line}:1" for line in range(2, count + 3)]
program.write_text("\n".join(lines) + "\n")
rows = [f"{point}\t{WRONG[analysis]}\t{WRONG[analysis]}\n" for point in points]
table.write_text("point\tentry\texit\n" + "".join(rows))
