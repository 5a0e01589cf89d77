"""From an envy-free point in floats to an exact one nearby that people can read.

A program moves each chance to a whole percent next to it, as far as the quotas and envy allow.
"""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from exactfd.model.envy_scan import Array
from exactfd.model.numbers import ZERO
from exactfd.solvers.envy_free.program import DUST, EnvyProgram
from exactfd.solvers.envy_free.space import Rows, Space, numbered
from exactfd.solvers.presolve.scaled_problem import Steps

_GRID, _FINE_GRID = 100, 100_000
_READABLE = 10**7  # a larger denominator is worth two more programs
_MOST_LOOSENED = 4000  # envy rows; with more, those programs take minutes
_EASY_REACH, _EASY_SLACK = 3, 1.5  # percents by which a chance may move, and slack that is sought
_EASY_GAIN = 30  # for that slack: more than most envy rows cost in welfare
_PESSIMISM = 4  # of the multipliers' forecast of that cost, since many rows can have no slack
_SLACK = 20  # steps of the fine grid: more than rounding can add to an envy
_SLACK_GAIN, _NEW_CHANCE_COST, _ENVY_COST = 1e3, 1e4, 1e6  # each outweighs those before it


def readable(solved: EnvyProgram) -> Steps[list[Fraction] | None]:
    """An exact point of a solved program's space, or None if none is found."""
    found = yield from _rounded(solved, _GRID)
    if found is None or denominator(found) > _READABLE:
        loosened = _loosened(solved)
        if (yield from loosened.solve(most_rows=_MOST_LOOSENED if found else np.inf)):
            finer = yield from _rounded(loosened, _FINE_GRID)
            return min(filter(None, [found, finer]), key=denominator, default=None)
    return found


def eased(solved: EnvyProgram, affordable: float) -> Steps[EnvyProgram]:
    """A point nearby whose envy rows leave room for whole percents, if that costs no more."""
    if solved.multipliers[2].sum() * _EASY_SLACK / _GRID > _PESSIMISM * affordable:
        return solved
    z, heads, box = _surroundings(solved, _GRID)
    uncertain = (solved.x > DUST) & (solved.x < 1 - DUST) & (heads > 0)
    box[:, uncertain] = (box[:, uncertain] + [[-_EASY_REACH], [_EASY_REACH]]).clip(0, _GRID)
    program = _like(solved, solved.space.within(np.ones(len(z), bool), box, _GRID))
    program.set_costs(solved.costs)
    program.seek_slack(_EASY_SLACK, _EASY_GAIN)
    found = yield from program.solve()
    return program if found and solved.costs @ (program.x - solved.x) <= affordable else solved


def denominator(point: Iterable[Fraction]) -> int:
    return max((x.denominator for x in point), default=1)


def _rounded(rough: EnvyProgram, grid: int) -> Steps[list[Fraction] | None]:
    """In the box of the grid around a solved program's point, a vertex near the nearest corner."""
    z, heads, box = _surroundings(rough, grid)
    kept = (rough.x > DUST) | (heads == 0)
    space, z, heads = rough.space.within(kept, box[:, kept], grid), z[kept], heads[kept]
    ties, bounds = _ties(space, z)
    lower, upper = np.hstack([box[:, kept], bounds])
    program = _like(rough, space._replace(lower=lower, upper=upper, rows=space.rows.then(ties)))
    program.set_costs((space.lower + 1 / 2 - z) * heads)
    if not (yield from program.solve()) or (vertex := program.vertex()) is None:
        return None
    values = iter(vertex)
    return [next(values) if on else ZERO for on in kept.tolist()]


def _loosened(rough: EnvyProgram) -> EnvyProgram:
    """Binding envy rows make long fractions. Given a little slack, they miss a finer box.

    A chance of 0 or 1 may give way too, where that loosens many rows at once.
    """
    z, heads, box = _surroundings(rough, _GRID)
    lower, upper = box
    unused, certain = (upper == 0) & (heads > 0), (lower == _GRID) & (heads > 0)
    upper[unused], lower[certain & (rough.space.lower == 0)] = 1, _GRID - 1
    program = _like(rough, rough.space.within(np.ones(len(z), bool), box, _GRID))
    program.set_costs(np.where(unused, _NEW_CHANCE_COST, lower + 1 / 2 - z) * heads)
    program.seek_slack(_SLACK * _GRID / _FINE_GRID, _SLACK_GAIN)
    return program


def _surroundings(rough: EnvyProgram, grid: int) -> tuple[Array, Array, Array]:
    """The point on this grid, how many heads have each variable as a chance, and its box."""
    space, z = rough.space, rough.x * grid
    heads = np.bincount(space.chances.column, space.heads[space.chances.owner], len(z))
    own = np.round(np.array([space.lower, space.upper]) * (grid / space.grid))
    return z, heads, np.where(heads > 0, _box(z, grid), own)


def _like(rough: EnvyProgram, space: Space) -> EnvyProgram:
    envy_cost = _ENVY_COST if rough.envy.any() else None
    program = EnvyProgram(space, rough.budget, rough.status, envy_cost)
    program.expect(rough)
    return program


def _ties(space: Space, z: Array) -> tuple[Rows, Array]:
    """Lotteries with equal chances of items at one price keep them equal, as envy often demands.

    Returns the rows, and the bounds of a new variable for each such chance.
    """
    column, owner, item = space.chances
    loose = space.lower[column] < space.upper[column]
    column, level = column[loose], space.hints.level[item[loose]]
    part = numbered(owner[loose], level)
    mass = np.bincount(part, z[column])
    marks = numbered(np.round(mass / space.grid / DUST / 10).astype(int)[part], level)
    group = marks[np.unique(part, return_index=True)[1]]
    sizes = np.bincount(group)
    common = (np.bincount(group, mass) / sizes)[sizes > 1]
    tied = sizes[group] > 1
    count, inside = int(tied.sum()), tied[part]
    rows = Rows(
        np.append((np.cumsum(tied) - 1)[part[inside]], np.arange(count)),
        np.append(column[inside], len(z) + (np.cumsum(sizes > 1) - 1)[group[tied]]),
        np.append(np.ones(inside.sum()), -np.ones(count)),
        np.zeros(count),
        np.zeros(count),
    )
    return rows, _box(common, space.grid)


def _box(z: Array, grid: int) -> Array:
    return np.array([np.floor(z + grid * DUST), np.ceil(z - grid * DUST)])
