"""Times absound beside CPython, Lua and another build of itself, and prints the ratios.

Times are by the clock, and the best of three runs.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

Word = str | Path | int


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    printed: bytes

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


class Bench(NamedTuple):
    absound: Path
    other: Path | None
    programs: Path
    folder: Path
    scratch: Path

    def loops(self, count: int, language: str = "tip") -> Path:
        path = self.scratch / f"loops{count}.{language}"
        path.write_bytes(subprocess.check_output([sys.executable, self.programs / "loops.py", str(count), language]))
        return path

    def sized(self) -> Iterator[tuple[Path, str]]:
        for program in sorted(self.programs.glob("*.tip")):
            yield program, re.findall(r"Size: (\d+)", program.read_text(encoding="utf-8"))[0]

    def compare(self, name: str, *arguments: Word) -> None:
        ours = measure(self.absound, *arguments)
        theirs = measure(self.other, *arguments) if self.other else None
        print(f"{name}: {ours}" + (f"; the other {theirs}: {theirs.seconds / ours.seconds:.1f}×" if theirs else ""))


def measure(*command: Word, runs: int = 3) -> Cost:
    """`printed` is the start of the output. GNU time reads the memory, since a child of Python starts with Python's."""
    costs = []
    for _ in range(runs):
        with tempfile.TemporaryFile() as output:
            started = time.monotonic()
            timed = ["/usr/bin/time", "--format=%M", *map(str, command)]
            errors = subprocess.run(timed, stdout=output, stderr=subprocess.PIPE, check=False).stderr
            seconds = time.monotonic() - started
            output.seek(0)
            costs.append(Cost(seconds, int(errors.split()[-1]) / 1024, output.read(200)))
    return min(costs)


def running(bench: Bench) -> None:
    for program, size in bench.sized():
        ours = measure(bench.absound, "run", program, size)
        line = f"run {program.stem}: {ours}"
        for name, peer, source in [("CPython", sys.executable, "peers.py"), ("Lua", "lua5.4", "peers.lua")]:
            theirs = measure(peer, bench.programs / source, program.stem, size)
            if theirs.printed:
                assert theirs.printed == ours.printed, f"{name} disagrees on {program.stem}"
                line += f", {theirs.seconds / ours.seconds:.2f}× {name}"
        print(line)


def watching(bench: Bench) -> None:
    limits: list[Word] = ["--max-steps", 10**12, "--max-bits", 2**24]
    for program, size in bench.sized():
        for absound in filter(None, [bench.absound, bench.other]):
            check = measure(absound, "check", program, "-a", "interval", f"--input={size}", *limits, runs=1)
            ratio = check.seconds / measure(absound, "run", program, size).seconds
            print(f"{absound.name} check {program.stem}: {check}, {ratio:.1f}× a plain run")


def checking(bench: Bench) -> None:
    for count in (100, 1000):
        bench.compare(f"check {count} loops", "check", bench.loops(count))
    bench.compare(f"check {bench.folder.name}", "check", bench.folder)


def fuzzing(bench: Bench) -> None:
    campaign: list[Word] = ["fuzz", "-a", "interval", "--seed", 1, "--programs", 10000, "--size", 20, "--runs", 8]
    for jobs in (1, 2):
        bench.compare(f"fuzz --jobs {jobs}", *campaign, "--jobs", jobs)


def growth(bench: Bench) -> None:
    analyses = re.findall(
        r'"name": "([\w-]+)"', subprocess.check_output([bench.absound, "list", "--format", "json"], text=True)
    )
    commands = ["cfg", "cfg --format json", "cfg --format dot", "collect", "check", "gaps -a interval", "gaps -a live"]
    commands += ["export --to c", "run", "trace", *(f"analyze -a {it} --format json" for it in analyses)]
    for language in ("tip", "c"):
        for command in commands:
            name, *flags = command.split()
            inputs = {count: ["1"] * 25 * count * (name in ("run", "trace")) for count in (100, 1000)}
            a, b = (measure(bench.absound, name, bench.loops(n, language), *flags, *inputs[n], runs=1) for n in inputs)
            if a.printed:
                print(
                    f"{language} {command}: {a}; then {b.seconds / a.seconds:.1f}× and {b.megabytes / a.megabytes:.1f}×"
                )


def main() -> None:
    parts: dict[str, Callable[[Bench], None]] = {
        it.__name__: it for it in (running, watching, checking, fuzzing, growth)
    }
    here = Path(__file__).resolve().parent
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("absound", type=Path, help="a release build")
    parser.add_argument("--other", type=Path, help="a build to compare it with")
    parser.add_argument("--programs", type=Path, default=here / "programs")
    parser.add_argument("--folder", type=Path, default=here.parent / "corpus", help="many small programs")
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in given.only:
            parts[name](Bench(given.absound.resolve(), given.other, given.programs, given.folder, Path(scratch)))


if __name__ == "__main__":
    main()
