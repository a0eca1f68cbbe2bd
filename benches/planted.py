"""Plants faults in two examples, one at a time, and says which of them the examples' own tests catch.

Each is built as a user's unoptimised test is. The test that a failed law prints is then pasted in: it must fail with
the fault, and pass without it.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# For each fault: the text that is right, and what takes its place.
FAULTS: dict[str, dict[str, tuple[str, str]]] = {
    "zones": {
        "`!=` looks at the opposite bound": (
            "is_within(&self.0[i][j], &Some(limit.clone()))",
            "is_within(&self.0[i][j], &Some(limit.clone()))"
            " || i * j > 0 && !self.is_bottom() && self.0[j][i] == Some(limit.clone())",
        ),
        "`!=` trims two values of a difference": (
            "&(&limit - &Int::ONE)",
            "&(&limit - &Int::from(1 + i64::from(comparison == Ne && i * j > 0 && !limit.is_zero())))",
        ),
        "division floors": (
            "n?.checked_div(k)",
            "n.and_then(|n| (&n - &(&n.checked_rem(k)? + k).checked_rem(k)?).checked_div(k))",
        ),
        "a negative divisor keeps the order of the ends": ("if k.sign().is_gt()", "if k.sign().is_ne()"),
        "a negative factor keeps the order of the ends": (" if k.sign().is_ge()", ""),
        "negation leaves the constant": ("(j, i, -&c))", "(j, i, c))"),
        "`x - y - z` is taken for a difference": (
            "j * l == 0).then(|| (i + k, j + l,",
            "(i + k > 0 || j * l == 0)).then(|| (i + k, j.max(l),",
        ),
        "`x = y - x` is taken for a copy": ("|&(_, j, _)| j == 0", "|&(i, j, _)| j == 0 || j == v && i > 0"),
        "the widening keeps a bound that was lost": ("is_within(new, old)", "new.is_none() || is_within(new, old)"),
        "a guard's constant wraps at 32 bits": (
            "let halves =",
            "let c = if i * j > 0 { Int::from(c.low_word() as i32) } else { c }; let halves =",
        ),
    },
    "floats": {
        "`sin` looks only at the ends of a narrow interval": (
            "is_wide || slopes[0] > 0.0 && slopes[1] < 0.0",
            "is_wide",
        ),
        "adding 1 or more raises the low end": (
            "let ys = other.corners();",
            "let ys = other.corners();"
            " if other.low >= 1.0 && self.low.is_finite() && self.low + other.low == self.low {"
            " return Interval { low: self.low.next_up(), high: INFINITY, nan: true }; }",
        ),
        "∞ - ∞ is no NaN": (
            "ys.iter().map(move |y| x + y)",
            "ys.iter().map(move |y| x + y).filter(move |z| !z.is_nan() || !x.is_infinite())",
        ),
        "0 × ∞ is missed where 0 is inside": (
            "self.mul_add(other, &Interval::around([0.0]))",
            "let mut all = self.mul_add(other, &Interval::around([0.0]));"
            " all.nan &= self.nan || other.nan"
            " || [self.low, self.high, other.low, other.high].contains(&0.0); all",
        ),
        "`recip` forgets -0": (
            "into_iter().map(f64::recip)",
            "into_iter().map(|x| if x == 0.0 && self.low == 0.0 { INFINITY } else { x.recip() })",
        ),
        "`sqrt` takes subnormals for 0": ("map(f64::sqrt)", "map(|x| if x.is_subnormal() { 0.0 } else { x.sqrt() })"),
        "`<` forgets NaN on the right": (
            "self.nan || other.nan || self.high",
            "self.nan || other.low > other.high || self.high",
        ),
        "`<` is sure where the ends touch": (
            "self.high >= other.low",
            "self.high > other.low || self.low == other.high",
        ),
        "the cast forgets that NaN becomes 0": (
            "into_iter().map(|x| x as i32)",
            "into_iter().filter(|x| !x.is_nan() || self.low > self.high).map(|x| x as i32)",
        ),
        "`fma` rounds twice": ("|z| x.mul_add(y, z)", "|z| x * y + z"),
    },
}


def library() -> Path:
    """The one that `cargo test` builds."""
    command = ["cargo", "test", "--no-run", "--test", "suite", "--message-format", "json"]
    lines = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    files = [name for line in lines for name in json.loads(line).get("filenames", [])]
    return Path(next(name for name in files if re.search(r"/libabsound-\w+\.rlib$", name)))


def test(source: str, rlib: Path, *arguments: str) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "planted.rs").write_text(source)
        link = ["-L", str(rlib.parent), "--extern", f"absound={rlib}"]
        subprocess.run(["rustc", "--edition=2024", "--test", "-Awarnings", "planted.rs", *link], cwd=folder, check=True)
        return subprocess.run([f"{folder}/planted", *arguments], capture_output=True, text=True, check=False)


def outcome(right: str, wrong: str, rlib: Path) -> tuple[bool, str]:
    """Whether the fault is caught as it should be, and how."""
    done = test(wrong, rlib)
    if done.returncode == 0:
        return False, "MISSED"
    law = re.search(r"^[\w/]+: (.*?): refuted by", done.stdout, re.MULTILINE)
    pasted = re.search(r"^#\[test\]\n.*?^}$", done.stdout, re.MULTILINE | re.DOTALL)
    if law is None or pasted is None:
        return True, f"caught by {law[1] if law else 'the campaign'}"
    codes = [test(source + pasted[0], rlib, "--skip", "main").returncode for source in (wrong, right)]
    if codes != [101, 0]:
        return False, f"caught by {law[1]}, BUT THE PASTED TEST IS WRONG"
    return True, f"caught by {law[1]}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("examples", nargs="*", metavar="EXAMPLE", help=f"some of: {', '.join(FAULTS)}")
    parser.add_argument("--quick", action="store_true", help="plant only the first fault of each example")
    given, rlib, all_caught = parser.parse_args(), library(), True
    for example in given.examples or FAULTS:
        faults = FAULTS[example]
        right = (ROOT / "examples" / f"{example}.rs").read_text()
        for old, _ in faults.values():
            if right.count(old) != 1:
                sys.exit(f"{example} does not have `{old}` exactly once")
        if test(right, rlib).returncode != 0:
            sys.exit(f"{example} fails with no fault in it")
        for name, (old, new) in list(faults.items())[: 1 if given.quick else None]:
            is_caught, how = outcome(right, right.replace(old, new), rlib)
            print(f"{example}: {name}: {how}", flush=True)
            all_caught &= is_caught
    sys.exit(0 if all_caught else 1)


if __name__ == "__main__":
    main()
