"""From a face to an envy-free lottery on it that people can read.

On the face, l's envy of h is at most what h spends more than l. So one program looks for a vertex
at which spending is nearly equal, where few envy rows are needed and few chances are uncertain.
A second moves each chance to a whole percent next to it, as far as the rows allow.
"""

from fractions import Fraction
from itertools import pairwise
from random import Random

import numpy as np

from exactfd.engine.algebra.inverse import Array
from exactfd.engine.budget import Budget
from exactfd.solvers.market.classes import Classes, largest
from exactfd.solvers.market.program import FaceProgram
from exactfd.solvers.presolve.scaled_problem import Steps

Lotteries = list[dict[int, Fraction]]

_SAMPLE = 10  # cells kept for each place, among cells of one price: plenty to route the places
_FAR, _APART = 10, 100  # costs of spending far from the others, and unlike one's own kind
_GRID, _FINE_GRID = 100, 100_000
_READABLE = 10**7  # a larger denominator is worth two more programs
_DUST = 1e-9  # the float solver's tolerance


def lotteries_on(
    classes: Classes, seed: int, budget: Budget, allow_envy: bool, patience: int
) -> Steps[Lotteries | None]:
    """Each class's chances, or None if no envy-free ones are found."""
    even = _quotas(classes, _sample(classes, seed), budget)
    _even_out(even)
    if not (yield from even.solve(allow_envy, patience)):
        return None
    rounded = _rounded(even, _GRID)
    if not (yield from rounded.solve(allow_envy)):
        return None
    found = rounded.lotteries()
    if found is None or _denominator(found) > _READABLE:
        # Binding envy rows make long fractions. Given a little slack, they miss a finer box.
        rounded.seek_slack(10 * _GRID / _FINE_GRID)
        if (yield from rounded.solve(allow_envy)):
            finer = _rounded(rounded, _FINE_GRID)
            other = finer.lotteries() if (yield from finer.solve(allow_envy)) else None
            return min(filter(None, [found, other]), key=_denominator, default=None)
    return found


def _denominator(lotteries: Lotteries) -> int:
    return max((x.denominator for row in lotteries for x in row.values()), default=1)


def _sample(classes: Classes, seed: int) -> Array:
    """Ties can put most cells on a face. Of many, each is kept by the luck of its share."""
    luck = np.frombuffer(Random(seed).randbytes(4 * len(classes.x)), "<u4") / 2**32
    part = _numbered(_numbered(classes.holder, classes.full * (classes.slot + 1)), classes.level)
    rest = np.bincount(part, classes.x) - classes.x[largest(part, classes.x, 1)]
    share = (
        classes.x / rest.clip(_DUST, 1)[part]
    )  # the largest may be near its cap, and need the rest
    few = np.minimum(np.bincount(part)[part], np.bincount(classes.item)[classes.item]) <= _SAMPLE
    return np.flatnonzero(few | (luck < _SAMPLE * share * classes.heads[classes.holder]))


def _quotas(classes: Classes, columns: Array, budget: Budget) -> FaceProgram:
    slot, empty = classes.slot[columns] + 1, classes.item[columns] == classes.economy.empty
    certain = classes.full[columns] & (np.bincount(slot)[slot] == 1)
    most = np.where(empty, classes.demand[classes.holder[columns]], 1)
    return FaceProgram(classes, columns, 1, (1.0 * certain, 1.0 * most), budget)


def _even_out(program: FaceProgram) -> None:
    """Make it cost to spend other than the rest, for each class that has a choice.

    Classes that buy at the same prices are one *kind*. They are the likeliest to envy each other,
    so they deviate together:  spending - average = the kind's deviation + a costly own one.
    """
    classes, columns, holder = program.classes, program.columns, program.holder
    count, full = len(classes.heads), classes.full[columns]
    cost = classes.face.costs[program.item]
    pool = _numbered(holder, full * (classes.slot[columns] + 1))
    first = np.unique(pool, return_index=True)[1]
    extra = cost - cost[first][pool]
    varied, chooses = np.bincount(pool, abs(extra)) > 0, np.bincount(holder, abs(extra)) > 0
    if not chooses.any():
        return
    rest = classes.demand - np.bincount(holder[first], full[first], count)
    places = np.where(full[first], 1, rest[holder[first]])
    base = np.bincount(holder[first], places * cost[first], count)
    spent = np.bincount(classes.holder, classes.x * classes.face.costs[classes.item])[chooses]
    heads = classes.heads[chooses]
    average = (classes.face.revenue - classes.heads @ (base * ~chooses)) / heads.sum()

    owner, mark = np.divmod(
        np.unique((holder * 2**32 + classes.level[columns])[varied[pool]]), 2**32
    )
    seen: dict[bytes, int] = {}
    spans = zip(pairwise(np.searchsorted(owner, range(count + 1))), chooses, strict=True)
    kind = np.array([seen.setdefault(mark[a:b].tobytes(), len(seen)) for (a, b), on in spans if on])
    kind_heads, off = np.bincount(kind, heads), spent - heads @ spent / heads.sum()
    near = (
        abs(np.bincount(kind, heads * off) / kind_heads) + np.sqrt(heads @ off**2 / heads.sum()) / 2
    )
    everybody, several = np.arange(len(heads)), np.flatnonzero(np.bincount(kind)[kind] > 1)
    used = np.flatnonzero(extra)
    terms = [((np.cumsum(chooses) - 1)[holder[used]], used, extra[used])]
    for sign in (1, -1):
        for rows, added in (
            (everybody, program.add_columns(kind_heads, 0, near)[kind]),
            (everybody, program.add_columns(_FAR * kind_heads, 0, np.inf)[kind]),
            (several, program.add_columns(_APART * heads[several], 0, np.inf)),
        ):
            terms.append((rows, added, np.full(len(rows), sign)))
    row, column, entry = map(np.concatenate, zip(*terms, strict=True))
    program.add_rows(row, column, entry, *[average - base[chooses]] * 2)


def _rounded(rough: FaceProgram, grid: int) -> FaceProgram:
    """The box of the grid around a solved program's point, and the nearest corner as the aim.

    Classes with equal chances of items at one price keep them equal, since envy often demands it.
    """
    used = rough.x > _DUST
    classes, columns, z = rough.classes, rough.columns[used], rough.x[used] * grid
    lower, upper = _box(z, grid)
    program = FaceProgram(classes, columns, grid, (lower, upper), rough.budget)
    program.set_costs((lower + 1 / 2 - z) * classes.heads[program.holder])
    if len(loose := np.flatnonzero(lower < upper)):
        level = classes.level[columns[loose]]
        part = _numbered(program.holder[loose], level)
        mass = np.bincount(part, z[loose])
        marks = _numbered(np.round(mass / grid / _DUST / 10).astype(int)[part], level)
        group = marks[np.unique(part, return_index=True)[1]]
        sizes = np.bincount(group)
        common = (np.bincount(group, mass) / sizes)[sizes > 1]
        added = program.add_columns(0 * common, *_box(common, grid))
        tied = sizes[group] > 1
        count, inside = int(tied.sum()), tied[part]
        program.add_whole_rows(
            np.append((np.cumsum(tied) - 1)[part[inside]], np.arange(count)),
            np.append(loose[inside], added[(np.cumsum(sizes > 1) - 1)[group[tied]]]),
            np.append(np.ones(inside.sum()), -np.ones(count)),
            np.zeros(count),
            np.zeros(count),
        )
    program.expected = list(rough.pieces.values())
    return program


def _box(z: Array, grid: int) -> tuple[Array, Array]:
    return np.floor(z + grid * _DUST), np.ceil(z - grid * _DUST)


def _numbered(first: Array, second: Array) -> Array:
    """A number from 0 upwards for each distinct pair of whole numbers that are not negative."""
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]
