"""Holds `absound run` to GCC on the programs of Csmith, a generator that is not ours.

Usage: against_csmith.py ABSOUND COUNT [FIRST_SEED]

It takes the first COUNT programs, with Csmith's default options, that end within a second when they are compiled. It
fails if one prints another checksum than GCC's, if fewer than 95% print that one, or if we see a fault that GCC's
sanitizers do not see.
"""

import itertools
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

HEADERS = ["-I", "/usr/include/csmith"]
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
FAULT = 1
SAME, OTHER, UNCONFIRMED = "the same checksum", "ANOTHER CHECKSUM", "A FAULT THAT THE SANITIZERS DO NOT SEE"


def outcome(absound: str, seed: int) -> str | None:
    """What becomes of one program, unless it takes GCC's too long."""
    with tempfile.TemporaryDirectory() as folder:
        source, binary = Path(folder, "program.c"), Path(folder, "program")
        # Csmith writes a file of its own into the folder that it runs in.
        subprocess.run(["csmith", "--seed", str(seed), "-o", source], cwd=folder, check=True)
        subprocess.run(["gcc", "-w", *HEADERS, source, "-o", binary], check=True)
        try:
            expected = subprocess.run([binary], capture_output=True, timeout=1, check=True).stdout
        except subprocess.TimeoutExpired:
            return None
        try:
            ours = subprocess.run([absound, "run", source, *HEADERS], capture_output=True, timeout=300, check=False)
        except subprocess.TimeoutExpired:
            return "no end within five minutes"
        if ours.returncode == 0:
            return SAME if ours.stdout == expected else OTHER
        reason = ours.stderr.decode().splitlines()[0]
        if ours.returncode != FAULT:
            return reason
        subprocess.run(["gcc", "-w", *SANITIZERS, *HEADERS, source, "-o", binary], check=True)
        confirmed = subprocess.run([binary], capture_output=True, check=False).returncode != 0
        return f"{reason} (the sanitizers agree)" if confirmed else UNCONFIRMED


def main() -> int:
    absound, count = str(Path(sys.argv[1]).resolve()), int(sys.argv[2])
    seeds = itertools.count(int(sys.argv[3]) if len(sys.argv) > 3 else 1)
    tally: Counter[str] = Counter()
    with ThreadPoolExecutor(2) as pool:
        while missing := count - tally.total():
            batch = list(itertools.islice(seeds, missing))
            for seed, result in zip(batch, pool.map(lambda seed: outcome(absound, seed), batch), strict=True):
                if result is not None:
                    tally[result] += 1
                if result not in (None, SAME):
                    print(f"seed {seed}: {result}", flush=True)
    for result, times in tally.most_common():
        print(f"{times} of {count}: {result}")
    return int(tally[OTHER] + tally[UNCONFIRMED] > 0 or tally[SAME] < 0.95 * count)


if __name__ == "__main__":
    sys.exit(main())
