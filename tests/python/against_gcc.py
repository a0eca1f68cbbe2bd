"""Runs generated C programs in absound and, with its undefined-behaviour sanitizer, in GCC.

GCC folds some overflows away before it instruments them, as in `x + 1 > x`. Where only we fault, clang's
sanitizer decides.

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
    "bool": "_Bool",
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


def sanitized(compiler: str, texts: list[str], calls: list[str], folder: Path) -> list[tuple[str, int]]:
    """What each call prints, and 1 if it faults."""
    main = "int main(void) { setvbuf(stdout, 0, _IONBF, 0);\n" + "".join(calls) + "}\n"
    (folder / "all.c").write_text(DRIVER + "".join(texts) + main)
    flags = ["-w", "-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"]
    subprocess.run([compiler, *flags, "all.c", "-o", "all"], cwd=folder, check=True)
    printed = subprocess.check_output([folder / "all"], text=True)
    return [(output, int(ending == "fault")) for output, ending in re.findall(r"([^#]*)#(\w+)\n", printed)]


def compare(absound: str, seeds: range) -> tuple[int, int, list[str]]:
    """The numbers of runs that end normally and of faults that only GCC misses, and each that differs."""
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
        missed, differences = 0, []
        for (seed, inputs, ran), call, gcc in zip(ours, calls, sanitized("gcc", texts, calls, folder), strict=True):
            if (seen := (ran.stdout, ran.returncode)) == gcc:
                continue
            goes_on = ran.returncode == 1 and gcc[0].startswith(ran.stdout)
            if goes_on and sanitized("clang", [texts[seed - seeds.start]], [call], folder) == [seen]:
                missed += 1
            else:
                differences.append(f"seed {seed}, inputs {inputs[:4]}: GCC has {gcc}, and we {seen} {ran.stderr}")
    return sum(ran.returncode == 0 for _, _, ran in ours), missed, differences


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    absound, programs = sys.argv[1], int(sys.argv[2])
    batches = [range(start, min(start + BATCH, programs)) for start in range(0, programs, BATCH)]
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda seeds: compare(absound, seeds), batches))
    differences = [difference for *_, found in results for difference in found]
    normal, missed = sum(it[0] for it in results), sum(it[1] for it in results)
    print(*differences, sep="\n")
    print(f"{programs} programs, {programs * RUNS} runs, {normal} normal, {missed} faults that only clang confirms")
    print(f"{len(differences)} differences")
    sys.exit(bool(differences))


if __name__ == "__main__":
    main()
