"""The smallest analyzer of C on the pipe. It knows only that a comparison gives 0 or 1.

Try it with: absound fuzz --analyzer "python3 examples/comparisons.py" --programs 200
"""

import json
import re
import sys

COMPARISON = re.compile(r"(?<= )(?:<|<=|>|>=|==|!=)(?= )")


def claims(source: str) -> list[dict[str, str]]:
    return [
        {"expression": f"{number}:{operator.start() + 1}", "holds": "0 <= value <= 1"}
        for number, line in enumerate(source.splitlines(), 1)
        for operator in COMPARISON.finditer(line)
    ]


def main() -> None:
    hello = {"format": 1, "name": "comparisons", "language": "c", "types": ["int", "unsigned"], "loops": False}
    print(json.dumps(hello), flush=True)
    for line in sys.stdin:
        print(json.dumps({"claims": claims(json.loads(line)["source"])}), flush=True)


if __name__ == "__main__":
    main()
