"""Runs generated C programs in absound and, with its undefined-behaviour sanitizer, in GCC.

Usage: python3 tests/python/against_gcc.py ABSOUND PROGRAMS
"""

import random
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

BATCH = 100
RUNS = 3
INPUTS = 40

SOURCES = {
    "int": "int",
    "uint": "unsigned",
    "uchar": "unsigned char",
    "char": "char",
    "short": "short",
    "ushort": "unsigned short",
    "long": "long",
    "ulong": "unsigned long",
}

# Each run is a child process, since a fault ends it.
DRIVER = """
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>
static const unsigned long *next, *end;
static unsigned long take(void) { if (next == end) _exit(1); return *next++; }
_Bool __VERIFIER_nondet_bool(void) { return take() & 1; }
static void run(int (*program)(void), const unsigned long *inputs, int count) {
  int status;
  if (fork() == 0) { next = inputs; end = inputs + count; program(); _exit(0); }
  wait(&status);
  puts(status ? "#fault" : "#normal");
}
""" + "".join(f"{ty} __VERIFIER_nondet_{name}(void) {{ return take(); }}\n" for name, ty in SOURCES.items())


def some_inputs(rng: random.Random) -> list[int]:
    def one() -> int:
        edge = rng.choice([-1, 1]) * 2 ** rng.choice([7, 8, 15, 16, 31, 32, 63]) + rng.randint(-1, 1)
        return rng.choices([rng.randint(-5, 5), rng.randint(-300, 300), edge], [6, 2, 2])[0]

    return [one() for _ in range(INPUTS)]


def compare(absound: str, seeds: range) -> tuple[int, list[str]]:
    """The number of runs that end normally, and a description of each that differs."""
    texts, calls, ours = [], [], []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for seed in seeds:
            text = subprocess.check_output([absound, "gen", "--lang", "c", "--seed", str(seed)], text=True)
            (folder / "one.c").write_text(text)
            texts.append(re.sub(r"\b([fg]\d+|main)\b", rf"\1_{seed}", text))
            rng = random.Random(seed)
            for inputs in (some_inputs(rng) for _ in range(RUNS)):
                command = [absound, "run", str(folder / "one.c"), *map(str, inputs)]
                ran = subprocess.run(command, capture_output=True, text=True, check=False)
                ours.append((seed, inputs, ran))
                words = ", ".join(f"{n % 2**64}UL" for n in inputs)
                calls.append(f"run(main_{seed}, (unsigned long[]) {{{words}}}, {INPUTS});\n")
        main = "int main(void) { setvbuf(stdout, 0, _IONBF, 0);\n" + "".join(calls) + "}\n"
        (folder / "all.c").write_text(DRIVER + "".join(texts) + main)
        flags = ["-w", "-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"]
        subprocess.run(["gcc", *flags, "all.c", "-o", "all"], cwd=folder, check=True)
        printed = subprocess.check_output([folder / "all"], text=True)
    differences = []
    for (seed, inputs, ran), (output, ending) in zip(ours, re.findall(r"([^#]*)#(\w+)\n", printed), strict=True):
        if (ran.stdout, ran.returncode) != (output, int(ending == "fault")):
            said = f"{ran.stdout!r} {ran.stderr}" if ran.stdout != output else ran.stderr
            differences.append(f"seed {seed}, inputs {inputs[:4]}: GCC has {ending} after {output!r}, and we {said}")
    return sum(ran.returncode == 0 for _, _, ran in ours), differences


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    absound, programs = sys.argv[1], int(sys.argv[2])
    batches = [range(start, min(start + BATCH, programs)) for start in range(0, programs, BATCH)]
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda seeds: compare(absound, seeds), batches))
    differences = [difference for _, found in results for difference in found]
    normal = sum(count for count, _ in results)
    print(*differences, sep="\n")
    print(f"{programs} programs, {programs * RUNS} runs, {normal} normal, {len(differences)} differences")
    sys.exit(bool(differences))


if __name__ == "__main__":
    main()
