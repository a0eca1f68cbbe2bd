"""A sign analysis for absound's pipe. It works from the flow graph alone.

Try it with: absound fuzz --analyzer "python3 examples/sign.py"
"""

import json
import sys
from typing import Any

Signs = frozenset[str]
State = dict[str, Signs]
Tree = dict[str, Any]

ANY: Signs = frozenset("-0+")

# The signs of `left op right`. Rows are for left and columns for right, each in the order -, 0, +.
# A division by zero has no result.
TABLES: dict[str, list[list[str]]] = {
    "+": [["-", "-", "-0+"], ["-", "0", "+"], ["-0+", "+", "+"]],
    "-": [["-0+", "-", "-"], ["+", "0", "-"], ["+", "+", "-0+"]],
    "*": [["+", "0", "-"], ["0", "0", "0"], ["-", "0", "+"]],
    "/": [["0+", "", "-0"], ["0", "", "0"], ["-0", "", "0+"]],
    "%": [["-0", "", "-0"], ["0", "", "0"], ["0+", "", "0+"]],
    "<": [["0+", "+", "+"], ["0", "0", "+"], ["0", "0", "0+"]],
    "<=": [["0+", "+", "+"], ["0", "+", "+"], ["0", "0", "0+"]],
    ">": [["0+", "0", "0"], ["+", "0", "0"], ["+", "+", "0+"]],
    ">=": [["0+", "0", "0"], ["+", "+", "0"], ["+", "+", "0+"]],
    "==": [["0+", "0", "0"], ["0", "+", "0"], ["0", "0", "0+"]],
    "!=": [["0+", "+", "+"], ["+", "0", "+"], ["+", "+", "0+"]],
}
COMPARISONS = {"-": "<", "0": "==", "+": ">", "-0": "<=", "0+": ">=", "-+": "!="}


def apply(op: str, left: Signs, right: Signs) -> Signs:
    rows = [TABLES[op]["-0+".index(sign)] for sign in left]
    return frozenset("".join(row["-0+".index(sign)] for row in rows for sign in right))


def evaluate(tree: Tree, state: State) -> Signs:
    match tree["kind"]:
        case "int":
            n = int(tree["value"])
            return frozenset("-" if n < 0 else "+" if n > 0 else "0")
        case "name":
            return state[tree["name"]]
        case "unary":  # -e is 0 - e, and !e is 0 == e.
            op = "-" if tree["op"] == "-" else "=="
            return apply(op, frozenset("0"), evaluate(tree["operand"], state))
        case "binary":
            return apply(tree["op"], evaluate(tree["left"], state), evaluate(tree["right"], state))
        case _:
            return ANY


def after(statement: Tree, state: State) -> State:
    if statement["kind"] == "assign":
        return state | {statement["target"]["name"]: evaluate(statement["value"], state)}
    return state


def successors(point: Tree, state: State) -> list[str]:
    """The points that may come next. After a test, the true branch is listed first."""
    targets = point["successors"]
    if len(targets) == 2:
        signs = evaluate(point["statement"]["test"], state)
        targets = [to for to, on in zip(targets, ("-+", "0"), strict=True) if signs & set(on)]
    return [target for target in targets if target is not None]


def condition(state: State | None) -> str:
    if state is None or not all(state.values()):
        return "false"
    known = {name: "".join(s for s in "-0+" if s in signs) for name, signs in state.items() if signs != ANY}
    return " && ".join(f"{name} {COMPARISONS[signs]} 0" for name, signs in known.items()) or "true"


def analyze(function: Tree) -> list[dict[str, str]]:
    points = {point["id"]: point for point in function["points"]}
    work = [function["entry"]] if points else []
    entries = {at: dict.fromkeys(function["params"] + function["locals"], ANY) for at in work}
    while work:
        at = work.pop()
        state = after(points[at]["statement"], entries[at])
        for target in successors(points[at], state):
            old = entries.get(target)
            entries[target] = state if old is None else {name: old[name] | state[name] for name in old}
            if entries[target] != old:
                work.append(target)
    exits = {at: after(points[at]["statement"], state) for at, state in entries.items()}
    sides = {"entry": entries, "exit": exits}
    return [{"at": at, "side": side, "holds": condition(sides[side].get(at))} for at in points for side in sides]


def main() -> None:
    print(json.dumps({"format": 1, "name": "sign.py", "domain": "sign"}), flush=True)
    for line in sys.stdin:
        (function,) = json.loads(line)["cfg"]["functions"]
        print(json.dumps({"claims": analyze(function)}), flush=True)


if __name__ == "__main__":
    main()
