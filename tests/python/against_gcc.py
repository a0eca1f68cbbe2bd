"""Runs generated C programs in absound and, with its sanitizers, in GCC.

GCC folds some overflows away before it instruments them, as in `x + 1 > x`. Where only we fault, clang's
sanitizer decides. Each program must also compile with no complaint about its types or its order of evaluation.

Usage: python3 tests/python/against_gcc.py ABSOUND PROGRAMS
"""

import os
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

RUNS = 3
INPUTS = 40
STEPS = 1_000_000

ERRORS = ["incompatible-pointer-types", "discarded-qualifiers", "int-conversion", "implicit-function-declaration"]
ERRORS += ["implicit-int", "return-type", "sequence-point", "format"]
TRAPS = ["-fsanitize=undefined", "-fsanitize-undefined-trap-on-error", "-D__builtin_trap=__builtin_abort"]
# GCC 12 can crash in the pass behind these warnings.
SILENCED = ["-Wno-format-overflow", "-Wno-format-truncation"]
FLAGS = {"gcc": ["-fsanitize=address", *SILENCED, *(f"-Werror={it}" for it in ERRORS)], "clang": ["-w"]}

# The library's inputs, each with its type, its least value and its mask.
RANGES = {
    "rand getppid": ("int", 0, 2**31 - 1),
    "random lrand48": ("long", 0, 2**31 - 1),
    "getchar getc fgetc": ("int", -1, 255),
    "clock any_time": ("long", -1, 2**63 - 1),
    "getpid": ("int", 1, 2**31 - 1),
    "getuid geteuid getgid getegid": ("unsigned", 0, 2**32 - 1),
    "isatty": ("int", 0, 1),
    "close fsync fdatasync": ("int", -1, 0),
    "dup": ("int", -1, 2**31 - 1),
    "umask": ("unsigned", 0, 511),
}

# The linker sends a program's calls of these here, and leaves those of the sanitizer alone.
WRAPPED = [name for names in RANGES for name in names.split()] + ["time", "scanf", "__isoc99_scanf"]
WRAPPED += ["abort", "__assert_fail"]

# The inputs come in an environment variable. A run ends with the name of its ending on standard error.
DRIVER = r"""
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
void end(const char *how) { fprintf(stderr, "#%s", how); _exit(0); }
unsigned long take(void) {
  static char *next;
  if (!next) next = getenv("INPUTS");
  if (!*next) end("fault");
  return strtoul(next, &next, 10);
}
__attribute__((constructor)) static void start(void) { setvbuf(stdout, 0, _IONBF, 0); alarm(20); }
void __wrap_abort(void) { end("normal"); }
void __wrap___assert_fail(void) { end("fault"); }
int __wrap_scanf(const char *format, void *place) {
  unsigned long n = take();
  memcpy(place, &n, strstr(format, "hh") ? 1 : strchr(format, 'h') ? 2 : strchr(format, 'l') ? 8 : 4);
  return 1;
}
int __wrap___isoc99_scanf(const char *format, void *place) { return __wrap_scanf(format, place); }
long __wrap_any_time();
long __wrap_time(long *place) { long n = __wrap_any_time(); if (place) *place = n; return n; }
""" + "".join(
    f"{ty} __wrap_{name}() {{ {ty} n = take(); return n == {least} || (n &= {mask}) < {least} ? {least} : n; }}\n"
    for names, (ty, least, mask) in RANGES.items()
    for name in names.split()
)

CHECKS = {
    "__VERIFIER_assert": 'if (!a) end("fault");',
    "reach_error": 'end("fault");',
    "__VERIFIER_error": 'end("fault");',
    "assume": 'if (!a) end("discarded");',
    "__VERIFIER_assume": 'if (!a) end("discarded");',
}

EXTERN = re.compile(r"^extern (?:_Noreturn )?([\w ]+) (\w+)(\(.*?\))?( __.*)?;$", re.MULTILINE)
# How often a `const` or `pure` function is called is up to the compiler, so no run that is compared depends on it.
PURE = re.compile(r"\(\((const|pure)\)\)")
OWN = re.compile(r"__VERIFIER_.*|(read|look_up|next|hash|peek|log)_.*|tick|give_up|bail_out|reach_error|assume")


def outside_world(text: str) -> str:
    """What another file must define for a program."""
    lines = ["void end(const char *); unsigned long take(void);"]
    for found in EXTERN.finditer(text):
        ty, name, params, trailer = found.groups()
        if not params:
            lines.append(f"{ty} {name}; __attribute__((constructor)) static void set(void) {{ {name} = take(); }}")
        elif OWN.fullmatch(name):
            stops = "noreturn" in found[0].lower()
            body = CHECKS.get(name, 'end("normal");' if stops else "" if ty == "void" else "return take();")
            symbol = re.search(r'"(\w+)"', trailer or "")
            lines.append(f"{ty} {symbol[1] if symbol else name}(int a) {{ {body} }}")
    return "\n".join(lines) + "\n"


def some_inputs(rng: random.Random, text: str) -> list[int]:
    def one() -> int:
        edge = rng.choice([-1, 1]) * 2 ** rng.choice([7, 8, 15, 16, 31, 32, 63]) + rng.randint(-1, 1)
        return rng.choices([rng.randint(-5, 5), rng.randint(-300, 300), edge], [6, 2, 2])[0]

    if PURE.search(text):
        return [one()] * 100 * INPUTS
    return [one() for _ in range(INPUTS)]


class Compiled:
    """A program, which each compiler builds when it is first asked to run it."""

    def __init__(self, source: Path, driver: Path) -> None:
        self.source, self.driver = source, driver
        self.world = source.with_suffix(".world.c")
        self.world.write_text(outside_world(source.read_text()))

    def run(self, compiler: str, inputs: list[int]) -> tuple[str, str]:
        """What it prints, and how it ends."""
        binary = self.source.with_suffix(f".{compiler}")
        if not binary.exists():
            wraps = "-Wl," + ",".join(f"--wrap={name}" for name in WRAPPED)
            command = [compiler, *TRAPS, *FLAGS[compiler], wraps, self.source, self.world, self.driver, "-o", binary]
            built = subprocess.run(command, capture_output=True, text=True, check=False)
            if built.returncode:
                return built.stderr, "not compiled"
        words = " ".join(str(n % 2**64) for n in inputs)
        settings = {"INPUTS": words, "ASAN_OPTIONS": "detect_leaks=0:detect_stack_use_after_return=1"}
        ran = subprocess.run([binary], env=settings, capture_output=True, text=True, check=False)
        if "ERROR: AddressSanitizer" in ran.stderr:
            return ran.stdout, "fault"
        said = re.search(r"#(\w+)$", ran.stderr)
        return ran.stdout, said[1] if said else "fault" if ran.returncode < 0 else "normal"


def ours(absound: str, source: Path, inputs: list[int]) -> tuple[str, str]:
    command = [absound, "run", "--max-steps", str(STEPS), str(source), "--", *map(str, inputs)]
    ran = subprocess.run(command, capture_output=True, text=True, check=False)
    counts_pure_calls = "input exhausted" in ran.stderr and PURE.search(source.read_text())
    if "uninitialized" in ran.stderr or "was cut" in ran.stderr or counts_pure_calls:
        return ran.stdout, "not compared"
    return ran.stdout, "discarded" if "assumption" in ran.stderr else ["normal", "fault"][ran.returncode]


def compare(absound: str, driver: Path, seed: int) -> list[str]:
    """For each run, how it ends or how the two differ."""
    outcomes, rng = [], random.Random(seed)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "program.c"
        text = subprocess.check_output([absound, "gen", "--lang", "c", "--seed", str(seed)], text=True)
        source.write_text(text)
        compiled = Compiled(source, driver)
        for inputs in (some_inputs(rng, text) for _ in range(RUNS)):
            seen = ours(absound, source, inputs)
            if seen[1] == "not compared" or seen == (gcc := compiled.run("gcc", inputs)):
                outcomes.append(seen[1])
            elif seen[1] == "fault" and gcc[0].startswith(seen[0]) and compiled.run("clang", inputs) == seen:
                outcomes.append("fault that only clang confirms")
            else:
                print(f"seed {seed}, inputs {inputs[:6]}: GCC has {str(gcc)[-600:]}, and we {str(seen)[-200:]}")
                outcomes.append("different")
    return outcomes


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    absound, programs = sys.argv[1], int(sys.argv[2])
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as pool:
        driver = Path(folder) / "driver.o"
        subprocess.run(["gcc", "-w", "-c", "-xc", "-", "-o", driver], input=DRIVER, text=True, check=True)
        each = pool.map(lambda seed: compare(absound, driver, seed), range(programs))
        counts = Counter(outcome for outcomes in each for outcome in outcomes)
    print(f"{programs} programs, {programs * RUNS} runs:", ", ".join(f"{n} {it}" for it, n in counts.most_common()))
    sys.exit(counts["different"] > 0 or 2 * counts["normal"] < programs * RUNS)


if __name__ == "__main__":
    main()
