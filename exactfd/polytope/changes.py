"""The one program for a Pareto improvement: the paper's LP, written for a step d between lotteries.

    maximise  Σ base_i t_i   subject to   A d = 0,   u_i(d) = t_i >= 0,   each d_c within its room

Its duals are weights w >= base, and the polytope's y. They minimise Σ room_c |r_c|, so the room
says what the weights are for:

- Given the room that a lottery has, they leave it the least gap, which is 0 if it is optimal.
- With endless room on a face, they make all of that face optimal, if any weights do.

Cells and partitions are brought in as the duals ask for them. A clash's row *sleeps* until one
of its cells comes: its slack cannot move till then, and it has the dual of the row around it.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq

from exactfd.engine.algebra.sparse import ZERO, dot
from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fmpq, to_fraction
from exactfd.engine.simplex.program import Basis, LinearProgram, Result
from exactfd.model.envy_scan import largest, scaled_row
from exactfd.model.quotas import NONE
from exactfd.polytope.base import NOBODY, Array, Polytope
from exactfd.polytope.partitions import PartitionPolytope
from exactfd.polytope.pricing import PartitionPricer

Room = tuple[Any, Any]
"""The least and the most of a step in one column. None is no limit."""
FREE: Room = None, None
FALLING: Room = None, 0

_MOST_COLUMNS_AT_ONCE = 2500  # up to here, one solve of them all is quicker than several rounds
_CELLS_PER_ROUND = 3  # for each agent; a few rounds then do, and the program stays sparse
_PARTITIONS_PER_ROUND = 10
_CLEARLY = 1e-9  # a reduced cost above this is no rounding error


class Changes:
    """Rows: the agents', the `total` gain, and from `start` on A's. Columns: t and the `columns`.

    Each t is counted in its agent's `unit`, the largest utility, to keep the program well scaled.
    Until `weigh` says otherwise, that makes all agents count alike.
    """

    def __init__(self, polytope: Polytope, budget: Budget, *, propose: bool = True) -> None:
        self.polytope, self._budget = polytope, budget
        self.lp = LinearProgram(propose=propose, interior=not polytope.partition_of)
        self._whole = [polytope.instance.whole_utilities(i) for i, *_ in polytope.twin_groups]
        self.units = [fmpq(max(map(abs, u.values()), default=one), one) for one, u in self._whole]
        self._gains = [self.lp.add_column(-1) for _ in self.units]
        for gain in self._gains:
            self.lp.add_row({gain: -1}, 0, 0)
        self.total = self.lp.add_row(dict.fromkeys(self._gains, 1))
        self.start = self.total + 1
        self.columns: dict[int, int] = {}
        """From the polytope's to the program's."""
        self._places = list(range(self.start))
        """The program's row for each of those rows; for one that sleeps, the row around it."""
        self._sleeping: dict[int, int] = {}
        """From such a row of A to its slack."""
        self._room: Mapping[int, Room] = {}
        self._capped = self._rough = False
        self._weighed: tuple[list[Any], Any] | None = None
        self._absent = np.zeros(0, bool)
        self._catch_up()

    def _catch_up(self) -> None:
        """Add the polytope's new rows and columns, but of many cells none yet."""
        polytope, known = self.polytope, len(self._absent)
        lazy = polytope.size - known > _MOST_COLUMNS_AT_ONCE
        wanted = (polytope.held == NOBODY) | (polytope.holder >= len(self.units)) | (not lazy)
        if lazy:
            owner, label = polytope.personal
            in_clash = np.append((owner != NOBODY) & (label != NONE), False)[polytope.first]
            slacks = np.flatnonzero(wanted & in_clash)
            self._sleeping = dict(
                zip(polytope.first[slacks].tolist(), slacks.tolist(), strict=True)
            )
            wanted[slacks] = False
        for row in range(len(self._places) - self.start, len(polytope.rhs)):
            if row not in self._sleeping:
                self._places.append(self.lp.add_row({}, 0, 0))
            elif (around := polytope.second.item(self._sleeping[row])) < len(polytope.rhs):
                self._places.append(self._places[self.start + around])
            else:
                self._places.append(NONE)
        self._absent = np.append(self._absent, np.ones(polytope.size - known, bool))
        for c in (known + np.flatnonzero(wanted[known:])).tolist():
            if not known:  # later, a stop would leave the program in two minds
                self._budget.check()
            self._add(c)

    def entries(self, c: int) -> dict[int, Any]:
        """The polytope's column c, in the program's rows, which are woken for it."""
        self._wake(self.polytope.first.item(c))
        return {self._places[row]: entry for row, entry in self._column(c).items()}

    def _column(self, c: int) -> dict[int, Any]:
        """The same, as if no row slept."""
        polytope, n = self.polytope, len(self.units)
        entries: dict[int, Any] = {self.start + r: a for r, a in polytope.column(c).items()}
        holder, held = polytope.holder.item(c), polytope.held.item(c)
        if 0 <= holder < n and held != NOBODY:
            one, u = self._whole[holder]
            if gain := u.get(polytope.objects[held]):
                entries[holder] = fmpq(gain, one) / self.units[holder]
        return entries

    def _wake(self, row: int) -> None:
        if row in self._sleeping:
            self._places[self.start + row] = self.lp.add_row({}, 0, 0)
            self._add(self._sleeping.pop(row))

    def _add(self, c: int) -> None:
        self._budget.spend(12)
        entries = self.entries(c)
        if c not in self.columns:  # a slack comes with its row
            self.columns[c] = self.lp.add_column(0, *self._bounds(c), entries)
            self._absent[c] = False

    def _bounds(self, c: int) -> Room:
        return self._room.get(c) or (0, self.polytope.cap(c) if self._capped else None)

    def include(self, partitions: Sequence[int]) -> None:
        """Further partitions come last, so all columns keep their numbers."""
        assert isinstance(self.polytope, PartitionPolytope)
        if (larger := self.polytope.extended(partitions)) is not self.polytope:
            self.polytope = larger
            vars(self).pop("_float_gains", None)
            self._catch_up()

    def allow(self, room: Mapping[int, Room], *, capped: bool = False) -> None:
        """The other columns may only rise: without end, or if `capped`, as far as their caps."""
        changed = {*(self._room if capped == self._capped else self.columns), *room}
        if capped == self._capped:
            changed = {c for c in changed if room.get(c) is not self._room.get(c)}
        self._room, self._capped = dict(room), capped
        self._budget.spend(3 * len(changed))
        for c in changed & self.columns.keys():
            self.lp.set_bounds(self.columns[c], *self._bounds(c))
        resting = set(self._sleeping.values())
        for c, (least, most) in room.items():
            if c not in self.columns and not (c in resting and (least or 0) <= 0 <= (most or 0)):
                self._budget.check()
                self._add(c)

    def weigh(self, base: Sequence[Any], loss: Any = 0) -> None:
        """If each agent may bear a `loss`, in units, the duals also keep the weights low."""
        if self._weighed == (base, loss):
            return
        self._weighed = list(base), loss
        costs = [to_fmpq(weight) * unit for weight, unit in zip(base, self.units, strict=True)]
        unit = max(costs) or 1
        for gain, cost in zip(self._gains, costs, strict=True):
            self.lp.set_cost(gain, -cost / unit)
            self.lp.set_bounds(gain, -loss, None)

    def solve(self, *, rough: bool = False, start: Basis | None = None) -> Result:
        """Over all cells and partitions. A `rough` solve has no step, and its duals are floats'."""
        *_, last = self.rounds(rough=rough, start=start)
        return last

    def rounds(self, *, rough: bool = False, start: Basis | None = None) -> Iterator[Result]:
        """Solve, and bring in what the duals or the Farkas vector ask for, while they do."""
        self._rough = rough
        while True:
            self._budget.check("testing Pareto optimality")
            lp, budget = self.lp, self._budget
            self._result, start = (
                lp.solve_roughly(budget) if rough else lp.solve(budget, start),
                None,
            )
            duals = self._result.duals or self._result.farkas
            self._duals = duals and [ZERO if row == NONE else duals[row] for row in self._places]
            yield self._result
            if self._result.status == "unbounded" or not self._bring_in():
                return

    def _bring_in(self) -> bool:
        for c in (cells := self._gaining_cells()):
            self._add(c)
        if self.polytope.partition_of and not cells:
            self.include(better := self._better_partitions())
            return bool(better)
        return bool(cells)

    def duals(self) -> tuple[list[fmpq], list[fmpq]]:
        """Weights, the least of which is 1, and the polytope's dual variables for them."""
        duals = self._duals
        weights = [dual / unit for dual, unit in zip(duals, self.units, strict=False)]
        least = min(weights)
        return [w / least for w in weights], [-y / least for y in duals[self.start :]]

    def rough_weights(self) -> Array:
        """For utilities divided by their `units`, in floats, with 1 for the largest."""
        weights = self._duals[: self.total]
        unit = max(weights, key=abs)
        return np.array([float(weight / unit) for weight in weights])

    def step(self) -> dict[int, fmpq]:
        """The d that was found, without its zeros."""
        x = self._result.x
        return {c: x[k] for c, k in self.columns.items() if k < len(x) and x[k]}

    @cached_property
    def _pricer(self) -> PartitionPricer:
        assert isinstance(self.polytope, PartitionPolytope)
        return PartitionPricer(self.polytope.instance)

    def _better_partitions(self) -> list[int]:
        assert isinstance(self.polytope, PartitionPolytope)
        weights, y = self.duals()
        form, claimed = {(i, i): to_fraction(w) for i, w in enumerate(weights)}, to_fraction(y[0])
        most, chosen = _PARTITIONS_PER_ROUND, self.polytope.chosen
        return self._pricer.entering(form, claimed, most, self._budget, chosen).partitions

    @cached_property
    def _float_gains(self) -> Array:
        polytope = self.polytope
        place = {o: p for p, o in enumerate(polytope.objects)}
        worth = np.array([scaled_row(u, place) for _, u in self._whole])
        gains = np.zeros(polytope.size)
        own = (polytope.held != NOBODY) & (polytope.holder < len(worth))
        gains[own] = worth[polytope.holder[own], polytope.held[own]]
        return gains

    def _rough_costs(self) -> tuple[Array, list[fmpq]]:
        """All reduced costs in floats, on a scale where no term is above 1; and the exact duals."""
        polytope, duals = self.polytope, self._duals
        self._budget.spend(100 + 3 * len(duals) + polytope.size / 30)
        unit = max(map(abs, duals))
        rough = np.array([float(dual / unit) for dual in duals])
        weights = rough[polytope.holder.clip(0, self.total)]
        return -polytope.priced(rough[self.start :]) - weights * self._float_gains, duals

    def signs(self) -> Array:
        """Of each column's reduced cost. Floats settle only those far from 0, unless rough."""
        return np.asarray(np.sign(self.reduced_costs()), int)

    def reduced_costs(self) -> Array:
        """In floats and on some scale, with the `signs`."""
        costs, duals = self._rough_costs()
        costs[close := np.flatnonzero(abs(costs) < _CLEARLY)] = 0
        for c in () if self._rough else close.tolist():
            self._budget.spend(12)
            gain = dot(self._column(c), duals)
            costs[c] = _CLEARLY * ((gain < 0) - (gain > 0))
        return costs

    def _gaining_cells(self) -> list[int]:
        """Each agent's few absent cells of least r < 0. Floats skip only those with r far above."""
        if not self._absent.any():
            return []
        costs, duals = self._rough_costs()
        if self._rough:
            gaining = np.flatnonzero(self._absent & (costs < -_CLEARLY))
            holder = self.polytope.holder[gaining]
            return [*gaining[largest(holder, -costs[gaining], _CELLS_PER_ROUND)].tolist()]
        close = np.flatnonzero(self._absent & (costs < _CLEARLY))
        found, wanted = list[int](), [_CELLS_PER_ROUND] * len(self.units)
        for c in close[np.argsort(costs[close], kind="stable")].tolist():
            if found and costs[c] > -_CLEARLY > costs[found[0]]:
                break  # the ties can wait for the last round
            self._budget.spend(8)
            self._budget.check()
            if wanted[agent := self.polytope.holder.item(c)] and dot(self._column(c), duals) > 0:
                wanted[agent] -= 1
                found.append(c)
        return found
