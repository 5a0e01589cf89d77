"""A float copy of a well-scaled exact program, for answers that only steer a search."""

from collections.abc import Collection

import numpy as np
from flint import fmpq

from exactfd.engine.algebra.sparse import ZERO
from exactfd.engine.budget import Budget
from exactfd.engine.simplex.basis import Basis, Bound, Data
from exactfd.engine.simplex.solver import OPTIMAL, Solver

_STATUS = "simplex: solving in floats"


class RoughCopy:
    """It is kept in step with a program that only grows, and whose rows keep their bounds."""

    def __init__(self, data: Data, interior: bool) -> None:
        self._data, self._interior, self._solver = data, interior, Solver()

    def solve(
        self, changed: Collection[int], budget: Budget
    ) -> tuple[fmpq, list[fmpq], Basis] | None:
        """The objective, the duals and the basis; or None. Some columns have `changed`."""
        data, highs = self._data, self._solver.highs
        self._grow(budget)
        columns = np.fromiter(changed, np.int32)
        highs.changeColsCost(
            len(columns), columns, np.array([float(data.cost[j]) for j in changed])
        )
        highs.changeColsBounds(len(columns), columns, *self._bounds(changed))
        budget.spend(2 * (len(columns) + len(data.rows)) + len(data.columns) / 2)
        if self._interior and not highs.getBasis().valid:
            self._solver.start_from_inside(budget, _STATUS)
        if self._solver.run(budget, _STATUS) != OPTIMAL:
            return None
        duals = [*map(_exactly, highs.getSolution().row_dual)]
        return _exactly(highs.getObjectiveValue()), duals, self._solver.basis()

    def _grow(self, budget: Budget) -> None:
        """New rows first, with their entries in the old columns; then the new columns."""
        data, highs = self._data, self._solver.highs
        m, n, width = highs.getNumRow(), highs.getNumCol(), len(data.columns)
        old = [{j: entry for j, entry in row.items() if j < n} for row in data.rows[m:]]
        highs.addRows(len(old), *self._bounds(range(width + m, len(data.lower))), *_packed(old))
        cost = np.array([*map(float, data.cost[n:])])
        highs.addCols(width - n, cost, *self._bounds(range(n, width)), *_packed(data.columns[n:]))
        budget.spend(4 * (width - n))

    def _bounds(self, variables: Collection[int]) -> tuple[np.ndarray, np.ndarray]:
        def floats(bounds: list[Bound], missing: float) -> np.ndarray:
            return np.array([missing if (b := bounds[k]) is None else float(b) for k in variables])

        return floats(self._data.lower, -np.inf), floats(self._data.upper, np.inf)


def _packed(lines: list[dict[int, fmpq]]) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    """As HiGHS takes rows or columns."""
    starts = np.cumsum([0, *map(len, lines)], dtype=np.int32)
    places = np.array([k for line in lines for k in line], np.int32)
    entries = np.array([float(entry) for line in lines for entry in line.values()])
    return len(places), starts[:-1], places, entries


def _exactly(value: float) -> fmpq:
    return fmpq(*value.as_integer_ratio()) if value else ZERO
