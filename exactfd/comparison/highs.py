"""The baselines on HiGHS: the EF-LP, and the big-M MILP.

Both have a variable v_i for agent i's own utility, which halves the envy rows:

    Ax = b,   v_i = u_i(x; i),   u_i(x; h) <= v_i  for h != i.

The EF-LP maximises welfare over these. Its answer need not be Pareto-optimal. The MILP asks that x
also maximise welfare for some positive weights w. With duals y, that is: each reduced cost
r_c = (A'y)_c - w_i u_c is at least 0, and a binary z_c says which of x_c and r_c may be positive.
"""

from typing import Any

import highspy
import numpy as np

from exactfd.comparison.model import (
    Entries,
    Model,
    NoAnswer,
    Unsuited,
    check_entries,
    entries,
    joined,
)
from exactfd.errors import TimeLimitError
from exactfd.model.partitions import Partitions
from exactfd.polytope.base import Array

LEAST_WEIGHT = 1e-3
"""Of the largest. The bound that is always valid is exponentially small, and useless in floats."""

_FEASIBILITY = 1e-7  # HiGHS's own tolerance
_ROWS_PER_ROUND = 5  # for each agent
_Status = highspy.HighsModelStatus


class Program:
    """A minimisation in HiGHS over Q and the agents' own utilities `v`, without envy rows."""

    def __init__(self, model: Model, seconds: float, **options: Any) -> None:
        if any(model.instance.envy_limit(i) is not None for i in range(model.agents)):
            raise Unsuited("the demands differ, so envy is not linear and cannot be a row")
        self.model, self._highs = model, highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in {"output_flag": False, "time_limit": seconds, **options}.items():
            self._highs.setOptionValue(name, value)
        self.x = self.add_columns(model.size, 0, model.upper)
        self.v = self.add_columns(model.agents, -np.inf, np.inf)
        self.add_rows(len(model.rhs), model.matrix, model.rhs, model.rhs)
        agents = np.arange(model.agents)
        utility = entries(agents[:, None], model.own, model.gains)
        self.add_rows(model.agents, joined(utility, entries(agents, self.v, -1)), 0, 0)

    def add_columns(self, count: int, lower: Any, upper: Any) -> Array:
        start = self._highs.getNumCol()
        self._highs.addVars(count, np.full(count, lower, float), np.full(count, upper, float))
        return np.arange(start, start + count, dtype=np.int32)

    def add_binaries(self, count: int) -> Array:
        columns = self.add_columns(count, 0, 1)
        self._highs.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
        return columns

    def add_rows(self, count: int, matrix: Entries, lower: Any, upper: Any) -> None:
        order = np.argsort(matrix.rows, kind="stable")
        starts = np.searchsorted(matrix.rows[order], np.arange(count)).astype(np.int32)
        bounds = np.full(count, lower, float), np.full(count, upper, float)
        columns = matrix.columns[order].astype(np.int32)
        self._highs.addRows(count, *bounds, len(order), starts, columns, matrix.values[order])

    def forbid_envy(self, pairs: Array) -> None:
        """Add a row for each (agent, other) at which the square table `pairs` is true."""
        own, allowed, parts, count = self.model.own, self.model.allowed, [], 0
        for agent, utilities in enumerate(self.model.utilities):
            others, valued = np.flatnonzero(pairs[agent]), np.flatnonzero(utilities)
            rows = count + np.arange(len(others))
            cells = np.ix_(others, valued)
            parts.append(entries(rows[:, None], own[cells], utilities[valued] * allowed[cells]))
            parts.append(entries(rows, self.v[agent], -1))
            count += len(others)
        self.add_rows(count, joined(*parts), -np.inf, 0)

    def forbid_all_envy(self) -> None:
        n = self.model.agents
        check_entries((n - 1) * (int(np.count_nonzero(self.model.utilities)) + n))
        self.forbid_envy(~np.eye(n, dtype=bool))

    def maximize_welfare(self) -> None:
        model = self.model
        costs = (-model.units[:, None] * model.utilities)[model.allowed]
        self._highs.changeColsCost(costs.size, self.x[model.own[model.allowed]], costs)

    def solve(self) -> Array:
        self._highs.run()
        status = self._highs.getModelStatus()
        if status == _Status.kTimeLimit:
            raise TimeLimitError("HiGHS ran out of time")
        if status not in (_Status.kOptimal, _Status.kSolutionLimit):
            raise NoAnswer(f'HiGHS ended with "{self._highs.modelStatusToString(status)}"')
        return np.array(self._highs.getSolution().col_value)[self.x]


def envy_free_lp(model: Model, seconds: float, solver: str = "choose") -> Array:
    """The whole EF-LP. Left to choose, HiGHS takes the dual simplex method."""
    program = Program(model, seconds, solver=solver)
    program.maximize_welfare()
    program.forbid_all_envy()
    return program.solve()


def interior_envy_free_lp(model: Model, seconds: float) -> Array:
    """By the interior-point method with crossover, which does not stall where the simplex can."""
    return envy_free_lp(model, seconds, "ipm")


def lazy_envy_free_lp(model: Model, seconds: float) -> Array:
    """The EF-LP by row generation: add each agent's worst envies, and go on from the last basis."""
    program = Program(model, seconds)
    program.maximize_welfare()
    added = np.eye(model.agents, dtype=bool)
    while True:
        x = program.solve()
        values = model.utilities @ model.chances(x).T
        envy = np.where(added, 0, values - values.diagonal()[:, None])
        worst = np.zeros_like(added)
        np.put_along_axis(worst, np.argsort(-envy, axis=1)[:, :_ROWS_PER_ROUND], True, axis=1)
        if not (new := worst & (envy > _FEASIBILITY)).any():
            return x
        program.forbid_envy(new)
        added |= new


def big_m_milp(model: Model, seconds: float) -> Array:
    """The first feasible point. Welfare only guides the search, which is far slower without it."""
    program = Program(model, seconds, mip_max_improving_sols=1)
    program.maximize_welfare()
    program.forbid_all_envy()
    size, columns, capped = model.size, np.arange(model.size), np.flatnonzero(model.capped)
    big_m, largest = _largest_reduced_cost(model), _largest_values(model)
    w = program.add_columns(model.agents, LEAST_WEIGHT, 1)
    y = program.add_columns(len(model.rhs), -np.inf, np.inf)
    rent = program.add_columns(len(capped), 0, big_m)  # the duals of x <= upper
    used, full = program.add_binaries(size), program.add_binaries(len(capped))
    reduced = joined(
        Entries(model.matrix.columns, y[model.matrix.rows], model.matrix.values),
        entries(model.own, w[:, None], -model.gains),
        entries(capped, rent, 1),
    )

    def at_most(left: Array, factor: Any, right: Array) -> None:
        rows = np.arange(len(left))
        matrix = joined(entries(rows, left, 1), entries(rows, right, -factor))
        program.add_rows(len(left), matrix, -np.inf, 0)

    program.add_rows(size, reduced, 0, np.inf)
    program.add_rows(size, joined(reduced, entries(columns, used, big_m)), -np.inf, big_m)
    at_most(program.x, largest, used)
    at_most(rent, big_m, full)
    at_most(full, 1 / model.upper[capped], program.x[capped])
    return program.solve()


def _largest_reduced_cost(model: Model) -> float:
    """Weighted utilities span at most 1, and so does each exchange that links two prices."""
    if isinstance(model.instance, Partitions):
        return max(2, model.agents)
    if not model.instance.is_plain:  # a chain of exchanges may pass every item
        return 2 * model.instance.object_count
    return 2 * min(model.own.shape) if model.capped.any() else 2


def _largest_values(model: Model) -> Array:
    """A chance is at most 1, and a slack at most its row's right-hand side."""
    largest = np.ones(model.size)
    np.maximum.at(largest, model.matrix.columns, model.rhs[model.matrix.rows])
    if not model.instance.is_plain:  # nested quotas lower those sides; no slack passes the cells
        largest[:] = np.maximum(largest, model.allowed.size)
    largest[model.own[model.allowed]] = 1
    return largest
