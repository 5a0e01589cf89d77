"""Instances on which maximum welfare takes some branching, and a clock that counts steps."""

from functools import cache
from random import Random

from exactfd import Assignment, Division, Partitions, TimeLimitError, solve
from exactfd.engine.budget import Budget

SHAPES = (
    "square",
    "spare seats",
    "short seats",
    "demand",
    "short demand",
    "division",
    "partitions",
)


def contested(shape, seed):
    """Agents largely agree on what is good, so that envy costs welfare."""
    rng = Random(f"{shape} {seed}")
    most, low = rng.choice((4, 30, 30)), rng.choice((0, 0, -10))

    def table(n, m):
        quality = [rng.randint(0, most) for _ in range(m)]
        sizes = [rng.randint(1, 4) for _ in range(n)]
        return [[size * (q + rng.randint(0, most)) + low for q in quality] for size in sizes]

    if shape == "partitions":
        blocks = [table(4, 4) for _ in range(3)]
        if seed % 2:  # two bundles that nobody values
            blocks[0] = [[2 * row[0], 0, 2 * row[2], 0] for row in blocks[0]]
        return Partitions(blocks)
    if shape == "division":
        return Division(table(4, 4))
    n, capacities, demand = {
        "square": (5, [1] * 5, 1),
        "spare seats": (4, [1, 1, 2, 1, 1], 1),
        "short seats": (5, [1, 2, 1], 1),
        "demand": (4, [2, 3, 2, 2], 2),
        "short demand": (4, [2, 2, 3], 2),
    }[shape]
    return Assignment(table(n, len(capacities)), capacities, demand)


@cache
def branching(shape, count=1):
    """The first solutions of a shape whose proofs branch."""
    found = []
    for seed in range(200):
        solution = solve(contested(shape, seed), "lemke-exact", maximize_welfare=True)
        if len(solution.to_dict()["optimality"]["tree"]) > 2:
            found.append(solution)
        if len(found) == count:
            return found
    raise AssertionError(f"too few {shape} instances branch")


class Steps(Budget):
    """Runs out at a given look at the clock."""

    def __init__(self, steps=float("inf")):
        super().__init__()
        self.allowed, self.taken = steps, 0

    def check(self, status=None):
        self.taken += 1
        if callable(status):
            status()
        if self.taken > self.allowed:
            raise TimeLimitError("the steps ran out")
