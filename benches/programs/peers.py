"""The benchmark programs in Python: peers.py NAME SIZE"""

import sys
from typing import Any


def digits(n: int) -> int:
    total = 0
    while n > 0:
        rest = n
        while rest != 0:
            total = total + 2 * (rest % 10) if rest % 10 > 4 else total + rest % 10
            rest = rest // 10
        n = n - 1
    return total


def choose(n: int, k: int) -> int:
    return 1 if k * (n - k) == 0 else choose(n - 1, k - 1) + choose(n - 1, k)


class Cell:
    __slots__ = ("visits", "link")

    def __init__(self, visits: int, link: Any) -> None:
        self.visits = visits
        self.link = link


def ring(n: int) -> int:
    cell = first = Cell(0, None)
    for i in range(1, n):
        cell = Cell(i, cell)
    first.link = cell
    for _ in range(10 * n):
        cell.visits = cell.visits + 1
        cell = cell.link
    return cell.visits


def pell(n: int) -> int:
    before, now = 0, 1
    for _ in range(n - 1):
        before, now = now, 2 * now + before
    return now % 998244353


name, size = sys.argv[1], int(sys.argv[2])
print(choose(size, size // 2) if name == "choose" else {"digits": digits, "ring": ring, "pell": pell}[name](size))
