"""Times absound beside CPython, Lua and another build of itself, and prints the ratios.

Times are by the clock, and the best of three runs. A command is given up after 30 seconds.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

Word = str | Path | int
HERE = Path(__file__).resolve().parent
PATIENCE = 30
GIVEN_UP = 124


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    code: int
    printed: bytes

    def __str__(self) -> str:
        ending = {0: "", 1: "", GIVEN_UP: ", given up"}.get(self.code, f", exit code {self.code}")
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB{ending}"

    def times(self, base: "Cost") -> str:
        return f"{self.seconds / base.seconds:.1f}× the time and {self.megabytes / base.megabytes:.1f}× the memory"


class Bench(NamedTuple):
    absound: Path
    other: Path | None
    programs: Path
    folder: Path
    scratch: Path
    is_quick: bool

    def builds(self) -> Iterator[tuple[str, Path]]:
        yield "", self.absound
        if self.other:
            yield "  the other: ", self.other

    def size(self, full: int) -> int:
        return max(2, round(full**0.3)) if self.is_quick else full

    def shaped(self, shape: str, count: int, language: str) -> Path:
        path = self.scratch / f"{shape}{count}.{language}"
        script = [HERE / "programs/shapes.py", shape, str(self.size(count)), language]
        path.write_bytes(subprocess.check_output([sys.executable, *map(str, script)]))
        return path

    def sized(self, language: str) -> Iterator[tuple[Path, int]]:
        for program in sorted(self.programs.glob(f"*.{language}")):
            yield program, self.size(int(re.findall(r"Size: (\d+)", program.read_text(encoding="utf-8"))[0]))

    def measure(self, *command: Word, runs: int = 3) -> Cost:
        """`printed` is the start of the output. GNU time reads the memory: a child of Python starts with Python's."""
        costs: list[Cost] = []
        while len(costs) < (1 if self.is_quick else runs) and not any(it.code == GIVEN_UP for it in costs):
            with tempfile.TemporaryFile() as output:
                started = time.monotonic()
                timed = ["/usr/bin/time", "--format=%M", "timeout", str(PATIENCE), *map(str, command)]
                done = subprocess.run(timed, stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.PIPE)
                seconds, megabytes = time.monotonic() - started, int(done.stderr.split()[-1]) / 1024
                output.seek(0)
                costs.append(Cost(seconds, megabytes, done.returncode, output.read(10_000)))
        return min(costs)

    def compare(self, name: str, *arguments: Word) -> None:
        ours = self.measure(self.absound, *arguments)
        assert ours.code == 0, f"{name}: {ours}"
        print(f"{name}: {ours}" + ", with an analysis left out" * (b"limit of work" in ours.printed))
        if self.other:
            theirs = self.measure(self.other, *arguments)
            print(f"  the other: {theirs}: {theirs.times(ours)}")

    def grow(self, name: str, counts: tuple[int, int], arguments: Callable[[int], list[Word]]) -> None:
        for whose, absound in self.builds():
            small, large = (self.measure(absound, *arguments(count)) for count in counts)
            print(f"{whose or f'{name}, from {counts[0]} to {counts[1]}: '}{small}; then {large}: {large.times(small)}")


def running(bench: Bench) -> None:
    """Plain runs, beside the same algorithm in other languages."""
    for program, size in [*bench.sized("tip"), *bench.sized("c")]:
        ours = bench.measure(bench.absound, "run", program, size)
        line = f"run {program.name}: {ours}"
        peers: dict[str, list[Word]] = {
            "CPython": [sys.executable, bench.programs / "peers.py", program.stem],
            "Lua": ["lua5.4", bench.programs / "peers.lua", program.stem],
        }
        if program.suffix == ".c" and program.with_suffix(".tip").exists():
            peers["TIP"] = [bench.absound, "run", program.with_suffix(".tip")]
        if bench.other:
            peers["the other"] = [bench.other, "run", program]
        for name, peer in peers.items():
            theirs = bench.measure(*peer, size)
            if theirs.code == 0:
                assert theirs.printed == ours.printed, f"{name} disagrees on {program.name}"
                line += f"; {ours.seconds / theirs.seconds:.2f}× the time of {name}"
        print(line)


def watching(bench: Bench) -> None:
    """One checked run, over a plain one."""
    limits: list[Word] = ["--max-steps", 10**12, "--max-bits", 2**24]
    for (program, size), analysis in product(bench.sized("tip"), ["interval", "live"]):
        for whose, absound in bench.builds():
            runs = 1 if whose else 3
            check = bench.measure(absound, "check", program, "-a", analysis, f"--input={size}", *limits, runs=runs)
            ratio = check.seconds / bench.measure(absound, "run", program, size).seconds
            print(f"{whose or f'check {program.name} -a {analysis}: '}{check}, {ratio:.1f}× a plain run")


def checking(bench: Bench) -> None:
    """Whole checks of large programs."""
    for count in (100, 200):
        bench.compare(f"check -a octagon, chain {count}", "check", bench.shaped("chain", count, "c"), "-a", "octagon")
    for shape, count, language in [("chain", 500, "c"), ("functions", 1500, "c"), ("loops", 1000, "tip")]:
        bench.compare(f"check, {shape} {count}", "check", bench.shaped(shape, count, language))
    if not bench.is_quick:
        bench.compare(f"check {bench.folder.name}", "check", bench.folder)
    interval: list[Word] = ["-a", "interval"]
    bench.grow("check -a interval, chain", (500, 5000), lambda n: ["check", bench.shaped("chain", n, "c"), *interval])


def grading(bench: Bench) -> None:
    """Tables in which every cell is wrong."""

    def arguments(analysis: str) -> Callable[[int], list[Word]]:
        def of_size(count: int) -> list[Word]:
            program, table = (bench.scratch / f"wrong.{it}" for it in ("tip", "tsv"))
            script = [HERE / "programs/wrong_table.py", bench.size(count), analysis, program, table]
            subprocess.check_call([sys.executable, *map(str, script)])
            return ["grade", program, "-a", analysis, "--answer", table]

        return of_size

    for analysis in ("live", "reaching", "available", "interval"):
        bench.grow(f"grade -a {analysis}", (100, 1000), arguments(analysis))


def fuzzing(bench: Bench) -> None:
    """Campaigns. Two builds may generate programs of different sizes, so their points are counted too."""
    programs = bench.size(5000)
    for language, jobs in [("tip", 1), ("tip", 2), ("c", 1)]:
        campaign: list[Word] = ["fuzz", "-a", "interval", "--lang", language, "--programs", programs, "--jobs", jobs]
        for whose, absound in bench.builds():
            cost = bench.measure(absound, *campaign, "--format", "json")
            points = json.loads(cost.printed)["points"]
            rates = f"{programs / cost.seconds:.0f} programs and {points / cost.seconds:.0f} points a second"
            print(f"{whose or f'fuzz --lang {language} --jobs {jobs}: '}{cost}, {rates}")


def growth(bench: Bench) -> None:
    """Each command on ten times the input. Only those that grow by more than 15 times are named."""
    listed = subprocess.check_output([bench.absound, "list", "--format", "json"], text=True)
    commands = ["cfg", "cfg --format json", "cfg --format dot", "collect", "check", "gaps -a interval", "gaps -a live"]
    commands += ["export --to c", "run", "trace"]
    analyses = ["live"] if bench.is_quick else re.findall(r'"name": "([\w-]+)"', listed)
    commands += [f"{verb} -a {it} --format json" for verb in ("analyze", "check") for it in analyses]
    within = 0
    for shape, language in product(["loops", "chain", "functions"], ["tip", "c"]):
        programs = {count: bench.shaped(shape, count, language) for count in (50, 500)}
        for name, *flags in map(str.split, commands):
            inputs = ["1"] * 25 * (name in ("run", "trace"))
            small, large = (
                bench.measure(bench.absound, name, programs[n], *flags, *inputs * n, runs=1) for n in programs
            )
            if large.seconds > 15 * small.seconds or large.megabytes > 15 * small.megabytes:
                print(f"{shape} in {language}, {name} {' '.join(flags)}: {large}, {large.times(small)}")
            else:
                within += small.code != 2
    print(f"{within} others take at most 15× the time and the memory")


def main() -> None:
    parts = {it.__name__: it for it in (running, watching, checking, grading, fuzzing, growth)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("absound", type=Path, help="a release build")
    parser.add_argument("--other", type=Path, help="a build to compare it with")
    parser.add_argument("--programs", type=Path, default=HERE / "programs", help="programs to run, and their peers")
    parser.add_argument("--folder", type=Path, default=HERE.parent / "corpus", help="many small programs")
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    parser.add_argument("--quick", action="store_true", help="use tiny inputs, only to see that all of it works")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(given.absound.resolve(), given.other, given.programs, given.folder, Path(scratch), given.quick)
        for name in given.only:
            parts[name](bench)


if __name__ == "__main__":
    main()
