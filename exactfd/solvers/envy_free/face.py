"""A face of a polytope as a space of lotteries, and the way back to the polytope's columns."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np

from exactfd.engine.simplex.solver import Rows
from exactfd.model.envy_scan import Array
from exactfd.polytope.base import NOBODY, Polytope
from exactfd.solvers.envy_free.space import Chances, Hints, Judges, Space, numbered


class PolytopeFace:
    """The points at which the columns of negative `sign` are at their caps, and the positive at 0.

    A variable of the `space` is what one twin has of a column: of each `parts` make the column.
    With `merge`, agents who have the same choices share one lottery, as in market/classes.py.
    """

    def __init__(
        self,
        polytope: Polytope,
        judges: Judges,
        sign: Array,
        *,
        merge: bool = False,
    ) -> None:
        self.polytope, n = polytope, len(judges.copies)
        pools = [len(pool) for pool in polytope.pools]
        self._row_agent = np.append(polytope.personal[0], NOBODY)
        self.agent = np.where(
            polytope.holder == NOBODY, self._row_agent[polytope.first], polytope.holder
        )
        """By column: its holder, or the agent of whose quota it is the slack."""
        self.parts = np.concatenate([judges.copies, pools, [1]])[self.agent]
        self.cap = np.where(polytope.upper > 0, polytope.upper / self.parts, np.inf)
        self.cap[(sign < 0) & (polytope.upper == 0)] = 1  # a cell that its item's one seat limits
        lottery_of, twin = np.arange(n), np.arange(polytope.size)
        if merge and not polytope.partition_of:
            lottery_of, twin = self._classes(sign, n)
        chosen = (sign <= 0) & (twin == np.arange(polytope.size))
        self.variable = np.where(sign <= 0, (np.cumsum(chosen) - 1)[twin], NOBODY)
        copies = np.bincount(lottery_of, judges.copies)
        lower, upper = np.where(sign < 0, self.cap, 0)[chosen], self.cap[chosen]
        hints = Hints(np.ones(n), np.arange(judges.worth.shape[1]))
        rows, chances = self._rows(chosen, judges, lottery_of), self._chances(chosen, lottery_of)
        self.space = Space(judges, lottery_of, copies, lower, upper, rows, chances, hints)

    def _classes(self, sign: Array, n: int) -> tuple[Array, Array]:
        """Each agent's class, and for each column the same column of the class's first agent."""
        polytope, slack = self.polytope, self.polytope.held == NOBODY
        own = np.flatnonzero((self.agent != NOBODY) & ((sign <= 0) | slack))
        own = own[np.argsort(self.agent[own], kind="stable")]
        starts = np.searchsorted(self.agent[own], np.arange(n + 1))
        label = np.append(polytope.personal[1], 0)[polytope.first[own]]
        what = np.where(slack[own], label, polytope.held[own])
        marks = np.c_[what, slack[own], sign[own], self.cap[own]]
        rows = np.flatnonzero(self._row_agent != NOBODY)
        room = np.bincount(self._row_agent[rows], np.array(polytope.rhs)[rows], n)
        copies = [*map(len, polytope.twin_groups)]
        limits = (polytope.instance.envy_limit(i) for i, *_ in polytope.twin_groups)
        seen: dict[tuple[object, ...], int] = {}
        keys = zip(
            (marks[a:b].tobytes() for a, b in pairwise(starts)), room / copies, limits, strict=True
        )
        class_of = np.array([seen.setdefault(key, len(seen)) for key in keys])
        first = np.unique(class_of, return_index=True)[1][class_of]
        twin = np.arange(polytope.size)
        twin[own] = own[np.arange(len(own)) + (starts[first] - starts[:-1])[self.agent[own]]]
        return class_of, twin

    def _rows(self, chosen: Array, judges: Judges, lottery_of: Array) -> Rows:
        """An agent's own rows are for one twin, and the others count all who share a variable."""
        row, column, entry = self.polytope.entries(chosen)
        sharers = np.bincount(self.variable[on := self.variable != NOBODY], self.parts[on])
        variable, common = self.variable[column], self._row_agent[row] == NOBODY
        self._used, place = np.unique(row, return_inverse=True)
        rhs = np.array(self.polytope.rhs) / np.append(judges.copies, 1)[self._row_agent[:-1]]
        entry = entry * np.where(common, sharers[variable], 1)
        return Rows(place, variable, entry, rhs[self._used], rhs[self._used])

    def _chances(self, chosen: Array, lottery_of: Array) -> Chances:
        polytope, n = self.polytope, len(lottery_of)
        cells = np.flatnonzero(chosen & (polytope.held != NOBODY))
        pooled = cells[polytope.holder[cells] >= n]
        cells = cells[polytope.holder[cells] < n]
        shared = np.array([(c, i) for c in pooled.tolist() for i in polytope.members(c)], int)
        cells, agent = np.hstack([[cells, polytope.holder[cells]], shared.reshape(-1, 2).T])
        order = np.argsort(lottery_of[agent], kind="stable")
        return Chances(
            self.variable[cells[order]], lottery_of[agent[order]], polytope.held[cells[order]]
        )

    def columns(self, x: Array) -> Array:
        """A point of the space in floats, as what one twin has of each column."""
        return np.asarray(np.append(x, 0)[self.variable])

    def exact_columns(self, x: Sequence[Fraction]) -> dict[int, Fraction]:
        """An exact point of the space, as the polytope's non-zero columns."""
        on = np.flatnonzero(self.variable != NOBODY)
        triples = np.c_[on, self.variable[on], self.parts[on].astype(int)].tolist()
        return {c: x[variable] * parts for c, variable, parts in triples if x[variable]}

    def duals(self, multipliers: Array) -> Array:
        """The polytope's y, from the multipliers of the space's rows. They may be of any type."""
        y = np.zeros(len(self.polytope.rhs), multipliers.dtype)
        y[self._used] = multipliers
        space, agent, label = self.space, *self.polytope.personal
        own = np.flatnonzero(agent != NOBODY)
        lottery = space.lottery_of[agent[own]]
        alike = numbered(lottery, label[own] + 1)
        first = own[np.unique(alike, return_index=True)[1]]
        y[own] = y[first[alike]] / space.copies.astype(int).astype(y.dtype)[lottery]
        return y
