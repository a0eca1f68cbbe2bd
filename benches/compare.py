"""Times absound beside CPython, Lua and Eva, and prints the ratios.

Times are processor seconds, the best of three runs, except that threads are compared by the clock.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "examples"))
import eva  # noqa: E402

Word = str | Path | int


class Cost(NamedTuple):
    seconds: float
    wall: float
    megabytes: float
    printed: bytes | None


class Bench(NamedTuple):
    absound: Path
    programs: Path
    scratch: Path

    def loops(self, count: int) -> Path:
        path = self.scratch / f"loops{count}.tip"
        path.write_bytes(subprocess.check_output([sys.executable, self.programs / "loops.py", str(count)]))
        return path

    def eva(self, program: Path) -> Cost | None:
        exported = subprocess.run([self.absound, "export", program, "--to", "c"], capture_output=True, text=True)
        c = program.with_suffix(".c")
        c.write_text(eva.RUNTIME + exported.stdout, encoding="utf-8")
        cost = measure(*eva.EVA, *eva.QUIET, c, runs=1) if exported.returncode == 0 else None
        return cost if cost and cost.printed is not None else None


def measure(*command: Word, runs: int = 3) -> Cost:
    """`printed` is the start of the output, or None if the command failed."""
    costs = []
    for _ in range(runs):
        with tempfile.TemporaryFile() as output:
            started = time.monotonic()
            process = subprocess.Popen([str(word) for word in command], stdout=output, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            wall = time.monotonic() - started
            output.seek(0)
            printed = output.read(200) if status == 0 else None
            costs.append(Cost(usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss / 1024, printed))
    return min(costs)


def running(bench: Bench) -> None:
    for program in sorted(bench.programs.glob("*.tip")):
        size = re.findall(r"Size: (\d+)", program.read_text(encoding="utf-8"))[0]
        ours = measure(bench.absound, "run", program, size)
        line = f"run {program.stem}: {ours.seconds:.3f} s"
        for name, peer, source in [("CPython", sys.executable, "peers.py"), ("Lua", "lua5.4", "peers.lua")]:
            theirs = measure(peer, bench.programs / source, program.stem, size)
            if theirs.printed is not None:
                assert theirs.printed == ours.printed, f"{name} disagrees on {program.stem}"
                line += f", {theirs.seconds / ours.seconds:.2f}× {name}"
        print(line)


def checking(bench: Bench) -> None:
    for program in sorted(bench.programs.glob("*.tip")):
        size = re.findall(r"Size: (\d+)", program.read_text(encoding="utf-8"))[0]
        limits = ["--max-steps", str(10**12), "--max-bits", str(2**24)]
        check = measure(bench.absound, "check", program, "-a", "interval", f"--input={size}", *limits, runs=1)
        print(
            f"check {program.stem}: {check.seconds / measure(bench.absound, 'run', program, size).seconds:.1f}× a run"
        )


def growth(bench: Bench) -> None:
    for analysis in ["interval", "live", "reaching", "andersen", "steensgaard", "types"]:
        # Most definitions reach most later points, so that answer itself grows with the square.
        sizes = (50, 500) if analysis == "reaching" else (1000, 10000)
        a, b = (measure(bench.absound, "analyze", bench.loops(n), "-a", analysis, "--format", "json") for n in sizes)
        print(
            f"analyze {analysis}: {a.seconds:.3f} s and {a.megabytes:.0f} MB; at ten times the size, "
            f"{b.seconds / a.seconds:.1f}× the time and {b.megabytes / a.megabytes:.1f}× the memory"
        )


def analysing(bench: Bench) -> None:
    program = bench.loops(1000)
    ours, theirs = measure(bench.absound, "analyze", program, "-a", "interval", "--format", "json"), bench.eva(program)
    assert theirs, "Eva failed"
    print(f"analyze interval: {ours.seconds:.3f} s, {theirs.seconds / ours.seconds:.0f}× Eva")


def fuzzing(bench: Bench) -> None:
    program, times = bench.scratch / "generated.tip", []
    for seed in range(40):
        program.write_bytes(subprocess.check_output([bench.absound, "gen", "--seed", str(seed)]))
        times += [cost.seconds for cost in [bench.eva(program)] if cost]
    campaign: list[Word] = [bench.absound, "fuzz", "-a", "interval", "--size", 20, "--runs", 8, "--programs", 10000]
    one, two = (measure(*campaign, "--jobs", jobs) for jobs in (1, 2))
    rate = 10000 / one.seconds
    print(f"fuzz: {rate:.0f} programs a second, {rate * sum(times) / len(times):.0f}× Eva on {len(times)} programs")
    print(f"fuzz --jobs 2: {one.wall / two.wall:.2f}× one job, {two.megabytes:.0f} MB")


def main() -> None:
    parts: dict[str, Callable[[Bench], None]] = {
        it.__name__: it for it in (running, checking, growth, analysing, fuzzing)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("absound", type=Path, help="a release build")
    parser.add_argument("--programs", type=Path, default=Path(__file__).parent / "programs")
    parser.add_argument("--only", choices=parts, nargs="+", default=list(parts))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.only:
            parts[name](Bench(arguments.absound.resolve(), arguments.programs, Path(scratch)))


if __name__ == "__main__":
    main()
