"""Seeded random instances for experiments and benchmarks.

Only ``random.random`` is used: it alone gives the same stream in every version of Python.
"""

import math
from collections.abc import Callable
from random import Random

from exactfd.errors import InputError
from exactfd.model.limits import check_size
from exactfd.model.text import quoted

Rows = list[list[int]]


def _integer(rng: Random, most: int) -> int:
    return int(rng.random() * (most + 1))


def _normal(rng: Random) -> float:
    return math.sqrt(-2 * math.log(1 - rng.random())) * math.cos(2 * math.pi * rng.random())


def _uniform(rng: Random, agents: int, items: int) -> Rows:
    return [[_integer(rng, 1000) for _ in range(items)] for _ in range(agents)]


def _correlated(rng: Random, agents: int, items: int) -> Rows:
    quality = [_integer(rng, 500) for _ in range(items)]
    return [[own + _integer(rng, 500) for own in quality] for _ in range(agents)]


def _likert(rng: Random, agents: int, items: int) -> Rows:
    quality = [2 + _normal(rng) for _ in range(items)]
    return [[min(4, max(0, round(own + _normal(rng)))) for own in quality] for _ in range(agents)]


def _top5(rng: Random, agents: int, items: int) -> Rows:
    rows = [[0] * items for _ in range(agents)]
    for row in rows:
        # The first five of exponential clocks with rates 1/(j+3): a draw without replacement.
        rings = [-math.log(1 - rng.random()) * (j + 3) for j in range(items)]
        for rank, j in enumerate(sorted(range(items), key=rings.__getitem__)[:5]):
            row[j] = 5 - rank
    return rows


FAMILIES: dict[str, Callable[[Random, int, int], Rows]] = {
    "uniform": _uniform,
    "correlated": _correlated,
    "likert": _likert,
    "top5": _top5,
}


def family_utilities(family: str, agents: int, items: int | None = None, seed: int = 0) -> Rows:
    """The ``[agent][item]`` utilities of one of the families; square unless `items` is given."""
    items = agents if items is None else items
    if family not in FAMILIES:
        raise InputError(f"there is no family {quoted(family)}; choose from {', '.join(FAMILIES)}")
    if agents < 1 or items < 1:
        raise InputError("there must be at least one agent and one item")
    check_size(agents, agents * items)
    return FAMILIES[family](Random(seed), agents, items)
