"""Lets absound test Eva, the value analysis of Frama-C 25.

Try it with: absound fuzz --analyzer "python3 examples/eva.py" --programs 50
It runs `frama-c`, and `absound export`; set ABSOUND if that is not on the PATH.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

Tree = dict[str, Any]

LOW, HIGH = -(2**63), 2**63 - 1

# Locals start as any integer: Eva would take an uninitialized one as ⊥. After an alarm, Eva goes on
# with just the states that raise none. So do runs, which end at a division by zero or an overflow.
RUNTIME = """
#define TIP_RUNTIME
typedef long long tip_int;
#define INT64_MIN (-9223372036854775807LL - 1)
#define TIP_MAIN int main(void)
#define TIP_BEGIN
#define TIP_PROBE(tag, ...) Frama_C_show_each_##tag(__VA_ARGS__)
static volatile tip_int tip_any;
#define tip_input() tip_any
#define tip_start() tip_any
#define tip_output(n) do { volatile tip_int sink = (n); } while (0)
#define tip_fault() for (;;)
#define tip_divisor(n) (n)
"""
EVA = ["frama-c", "-no-autoload-plugins", "-load-module", "eva,inout,scope", "-machdep", "x86_64", "-eva"]
QUIET = ["-eva-no-print", "-eva-no-show-progress"]

# A long record goes on over indented lines.
RECORD = re.compile(r"Frama_C_show_each_(entry|exit)_(\d+)_(\d+):(.*(?:\n +.*)*)")
VALUE = re.compile(r"\{([-\d; ]*)\}|\[(--|-?\d+)\.\.(--|-?\d+)\](?:,(\d+)%(\d+))?")


def condition(name: str, value: re.Match[str]) -> str:
    """What `{0; 2}`, `[0..98],0%2` or `[--..--]` says of a variable."""
    members, low, high, remainder, modulus = value.groups()
    if members is not None:
        return "(" + " || ".join(f"{name} == {n.strip()}" for n in members.split(";")) + ")"
    bounds = f"{name} >= {LOW if low == '--' else low} && {name} <= {HIGH if high == '--' else high}"
    return f"{bounds} && ({name} - {remainder}) % {modulus} == 0" if modulus else bounds


def claims(functions: list[Tree], log: str) -> list[dict[str, str]]:
    """Eva prints the states on its way to the fixpoint too, so a claim is the union of all its records."""
    names = {point["id"]: it["params"] + it["locals"] for it in functions for point in it["points"]}
    cases: dict[tuple[str, str], set[str]] = defaultdict(set)
    for side, line, column, text in RECORD.findall(log):
        at = f"{line}:{column}"
        values = list(VALUE.finditer(" ".join(text.split())))[1:]
        conditions = [condition(name, value) for name, value in zip(names[at], values, strict=True)]
        cases[at, side].add(" && ".join(conditions) or "true")
    return [
        {"at": at, "side": side, "holds": " || ".join(sorted(cases[at, side])) or "false"}
        for at in names
        for side in ("entry", "exit")
    ]


def is_recursive(functions: list[Tree]) -> bool:
    pattern = r'"callee": \{"kind": "name", "name": "(\w+)"'
    calls = {it["name"]: set(re.findall(pattern, json.dumps(it))) for it in functions}
    while leaves := [name for name, callees in calls.items() if not callees & calls.keys()]:
        for name in leaves:
            del calls[name]
    return bool(calls)


def answer(request: Tree, folder: Path) -> Tree:
    functions = request["cfg"]["functions"]
    if is_recursive(functions):
        return {"skip": "Eva needs a specification for a recursive function"}
    tip, c = folder / "program.tip", folder / "program.c"
    tip.write_text(request["source"], encoding="utf-8")
    export = [os.environ.get("ABSOUND", "absound"), "export", str(tip), "--to", "c", "--probes"]
    exported = subprocess.run(export, capture_output=True, text=True, check=False)
    if exported.returncode != 0:
        return {"skip": exported.stderr.partition("\n")[0]}
    c.write_text(RUNTIME + exported.stdout, encoding="utf-8")
    eva = subprocess.run([*EVA, *QUIET, str(c)], capture_output=True, text=True, check=False)
    if eva.returncode != 0:
        sys.exit(eva.stdout + eva.stderr)
    return {"claims": claims(functions, eva.stdout)}


def main() -> None:
    hello = {"format": 1, "name": "eva", "features": ["calls"], "int_bits": 64, "domain": "interval"}
    print(json.dumps(hello), flush=True)
    for line in sys.stdin:
        with tempfile.TemporaryDirectory() as folder:
            print(json.dumps(answer(json.loads(line), Path(folder))), flush=True)


if __name__ == "__main__":
    main()
