"""From an envy-free point in floats to an exact one nearby that people can read.

A program moves each chance to a whole percent next to it, as far as the quotas and envy allow.
"""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from exactfd.engine.simplex.solver import Rows
from exactfd.model.envy_scan import Array
from exactfd.model.numbers import ZERO
from exactfd.solvers.envy_free import settings
from exactfd.solvers.envy_free.program import EnvyProgram
from exactfd.solvers.envy_free.settings import DUST
from exactfd.solvers.envy_free.space import Space, numbered


def readable(solved: EnvyProgram) -> list[Fraction] | None:
    """An exact point of a solved program's space, or None if none is found."""
    found = _rounded(solved, settings.GRID)
    if found is None or denominator(found) > settings.READABLE:
        loosened = _loosened(solved)
        if loosened.solve(most_rows=settings.MOST_LOOSENED if found else np.inf):
            finer = _rounded(loosened, settings.FINE_GRID)
            return min(filter(None, [found, finer]), key=denominator, default=None)
    return found


def eased(solved: EnvyProgram, affordable: float) -> EnvyProgram:
    """A point nearby whose envy rows leave room for whole percents, if that costs no more."""
    forecast = solved.multipliers[2].sum() * settings.EASY_SLACK / settings.GRID
    if forecast > settings.PESSIMISM * affordable:
        return solved
    z, copies, box = _surroundings(solved, settings.GRID)
    uncertain = (solved.x > DUST) & (solved.x < 1 - DUST) & (copies > 0)
    reach = [[-settings.EASY_REACH], [settings.EASY_REACH]]
    box[:, uncertain] = (box[:, uncertain] + reach).clip(0, settings.GRID)
    program = _like(solved, solved.space.within(np.ones(len(z), bool), box, settings.GRID))
    program.set_costs(solved.costs)
    program.seek_slack(settings.EASY_SLACK, settings.EASY_GAIN)
    found = program.solve()
    return program if found and solved.costs @ (program.x - solved.x) <= affordable else solved


def denominator(point: Iterable[Fraction]) -> int:
    return max((x.denominator for x in point), default=1)


def _rounded(rough: EnvyProgram, grid: int) -> list[Fraction] | None:
    """In the box of the grid around a solved program's point, a vertex near the nearest corner."""
    z, copies, box = _surroundings(rough, grid)
    kept = (rough.x > DUST) | (copies == 0)
    space, z, copies = rough.space.within(kept, box[:, kept], grid), z[kept], copies[kept]
    ties, bounds = _ties(space, z)
    lower, upper = np.hstack([box[:, kept], bounds])
    program = _like(rough, space._replace(lower=lower, upper=upper, rows=space.rows.then(ties)))
    program.set_costs((space.lower + 1 / 2 - z) * copies)
    if not program.solve() or (vertex := program.vertex()) is None:
        return None
    values = iter(vertex)
    return [next(values) if on else ZERO for on in kept.tolist()]


def _loosened(rough: EnvyProgram) -> EnvyProgram:
    """Binding envy rows make long fractions. Given a little slack, they miss a finer box.

    A chance of 0 or 1 may give way too, where that loosens many rows at once.
    """
    z, copies, box = _surroundings(rough, settings.GRID)
    lower, upper = box
    unused, certain = (upper == 0) & (copies > 0), (lower == settings.GRID) & (copies > 0)
    upper[unused], lower[certain & (rough.space.lower == 0)] = 1, settings.GRID - 1
    program = _like(rough, rough.space.within(np.ones(len(z), bool), box, settings.GRID))
    program.set_costs(np.where(unused, settings.NEW_CHANCE_COST, lower + 1 / 2 - z) * copies)
    program.seek_slack(settings.SLACK * settings.GRID / settings.FINE_GRID, settings.SLACK_GAIN)
    return program


def _surroundings(rough: EnvyProgram, grid: int) -> tuple[Array, Array, Array]:
    """The point on this grid, how many copies have each variable as a chance, and its box."""
    space, z = rough.space, rough.x * grid
    copies = np.bincount(space.chances.column, space.copies[space.chances.owner], len(z))
    own = np.round(np.array([space.lower, space.upper]) * (grid / space.grid))
    return z, copies, np.where(copies > 0, _box(z, grid), own)


def _like(rough: EnvyProgram, space: Space) -> EnvyProgram:
    envy_cost = settings.ROUNDING_ENVY_COST if rough.envy.any() else None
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
