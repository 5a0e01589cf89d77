"""Where demands are optional, nobody is handed an item worth 0 or less unless a minimum needs it.

Cells that no minimum could need are left out beforehand. Of the others, those worth less than 0 go
no further than the minimums in any Pareto-optimal lottery; those worth 0 are trimmed afterwards.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from exactfd.checker import Refuted
from exactfd.model.assignment import Assignment
from exactfd.model.instances import Instance
from exactfd.model.numbers import ZERO
from exactfd.results.lottery import Lottery
from exactfd.results.solution import Solution

Shares = Sequence[Mapping[int, Fraction]]


def wanted_cells(instance: Instance, rows: Sequence[Mapping[int, Any]]) -> NDArray[np.bool_] | None:
    """A mask by row of non-zero utilities and by item, or None if all cells are wanted."""
    if not (isinstance(instance, Assignment) and instance.optional):
        return None
    quotas = instance.quotas
    needed = [any(quotas.loads[k].low for k in quotas.loads_of(j)) for j in range(quotas.items)]
    mask = np.tile(needed, (len(rows), 1))
    for line, row in zip(mask, rows, strict=True):
        line[[j for j, value in row.items() if value > 0]] = True
    return mask


def without_spare(solution: Solution) -> Solution:
    """The `trimmed` solution, if the checker accepts it."""
    if (shares := trimmed(solution.instance, solution.lottery.shares)) is None:
        return solution
    parts = solution.weights, solution.object_prices, solution.method, solution._optimality
    try:
        return Solution(
            Lottery(solution.instance, shares), *parts, allow_envy=not solution.envy_free
        )
    except Refuted:
        return solution


def trimmed(instance: Instance, shares: Shares) -> Shares | None:
    """The lottery without the worthless chances that the minimums can spare; None if it has none.

    No utility changes. But an item that others dislike may have been keeping them from envy.
    """
    if not (isinstance(instance, Assignment) and instance.optional):
        return None
    quotas, idle = instance.quotas, dict[int, list[int]]()
    for i, row in enumerate(shares):
        for j in (j for j in row if not instance.utilities[i][j]):
            idle.setdefault(j, []).append(i)
    if not idle:
        return None
    spare, rows = [Fraction(-load.low) for load in quotas.loads], [dict(row) for row in shares]
    for row in shares:
        for j, chance in row.items():
            for k in quotas.loads_of(j):
                spare[k] += chance
    for j, holders in sorted(idle.items()):
        held = sum((shares[i][j] for i in holders), ZERO)
        cut = min(held, *(spare[k] for k in quotas.loads_of(j)))
        for k in quotas.loads_of(j):
            spare[k] -= cut
        for i in holders:
            rows[i][j] *= 1 - cut / held
    return None if rows == list(shares) else rows
