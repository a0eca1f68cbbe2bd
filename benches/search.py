"""Makes wrong claims that only a rare input refutes, and counts how many `absound check` refutes.

Usage: python3 benches/search.py ABSOUND [FLAG ...]
"""

import json
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

EACH = 100

# The body of `main`, which sets `hit` to 1 on the planted inputs, and those inputs.
Planted = tuple[str, list[int]]


def large(rng: random.Random) -> int:
    return rng.choice([-1, 1]) * rng.randint(2_000, 10**7)


def linear(rng: random.Random) -> Planted:
    x, a, b = large(rng), rng.randint(2, 99), large(rng)
    return f"if ({a} * x + {b} == {a * x + b}) hit = 1;", [x, 0]


def modular(rng: random.Random) -> Planted:
    x, a, m = abs(large(rng)), rng.randint(1, 9), rng.randint(10_000, 10**6)
    b = rng.randint(100, 9_999)
    return f"if (({a} * x + {b}) % {m} == {(a * x + b) % m}) hit = 1;", [x, 0]


def nested(rng: random.Random) -> Planted:
    x, y = large(rng), large(rng)
    a, b, c, d = (rng.randint(1, 5) for _ in range(4))
    first, second = f"{a} * x + {b} * y", f"{c} * x - {d} * y"
    return f"if ({first} == {a * x + b * y}) if ({second} == {c * x - d * y}) hit = 1;", [x, y]


def loop(rng: random.Random) -> Planted:
    n, a = rng.randint(30, 900), rng.randint(1, 9)
    total = a * n * (n - 1) // 2
    body = f"i = 0; s = 0; while (i < x) {{ s = s + {a} * i; i = i + 1; }}"
    return f"{body} if (s + y * y == {total}) if (y == 0) hit = 1;", [n, 0]


def calls(rng: random.Random) -> Planted:
    x, a, b = large(rng), rng.randint(2, 9), rng.randint(2, 9)
    return f"if (f({a}, f({b}, x)) == {a * (b * x + 1) + 1}) hit = 1;", [x, 0]


KINDS: list[Callable[[random.Random], Planted]] = [linear, modular, nested, loop, calls]


def is_refuted(absound: str, flags: list[str], planted: Planted, folder: Path) -> bool:
    body, inputs = planted
    program, claims = folder / "a.tip", folder / "a.json"
    program.write_text(
        f"f(a, b) {{ return a * b + 1; }}\nmain(x, y) {{ var hit, i, s; hit = 0; {body}\nreturn hit; }}\n"
    )
    claim = {"at": "3", "side": "entry", "holds": "hit == 0"}
    claims.write_text(json.dumps({"format": 1, "claims": [claim]}))

    def status(*more: str) -> int:
        command = [absound, "check", str(program), "--claims", str(claims), *more]
        return subprocess.run(command, capture_output=True, check=False).returncode

    if status(f"--input={inputs[0]},{inputs[1]}") != 1:
        sys.exit(f"the planted inputs {inputs} do not refute: {body}")
    return status(*flags) == 1


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    absound, *flags = sys.argv[1:]
    rng, total = random.Random(0), 0
    with tempfile.TemporaryDirectory() as folder:
        for kind in KINDS:
            count = sum(is_refuted(absound, flags, kind(rng), Path(folder)) for _ in range(EACH))
            print(f"{kind.__name__:8} {count} of {EACH}")
            total += count
    print(f"{'all':8} {total} of {EACH * len(KINDS)}")


if __name__ == "__main__":
    main()
