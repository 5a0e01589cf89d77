"""Is a lottery x Pareto-optimal? The paper's LP, written for the step d from x:

    maximise sum(t)   subject to   A d = 0,   u_i(d; i) = t_i >= 0,   0 <= x + d <= cap

If the optimum is positive, x + d dominates x. If it is 0, the duals are weights and prices.

Whether it is 0 depends only on which entries of x are at a bound. So a first solve gives every
other entry room 1, and never sees the claim's numbers, however long. Only a dominated claim is
solved again with its true room, for the largest total gain. Cells and partitions are brought in as
pricing asks for them; whatever x puts on other partitions is one column, which can only be scaled.
"""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from exactfd.checker import in_integers
from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fraction
from exactfd.engine.simplex.program import LinearProgram
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.numbers import ZERO
from exactfd.model.partitions import Partitions
from exactfd.polytope.base import NOBODY, Polytope
from exactfd.polytope.partitions import PartitionPolytope, polytope_of
from exactfd.polytope.pricing import PartitionPricer
from exactfd.polytope.program import weighted_program
from exactfd.results.lottery import Lottery
from exactfd.verification.feasibility import total

_ONE = Fraction(1)
_PARTITIONS_PER_ROUND = 10
_MOST_COLUMNS_AT_ONCE = 2500  # up to here, one solve of them all is quicker than several rounds
_CELLS_PER_ROUND = 3  # for each agent; a few rounds then do, and the program stays sparse


class Certificate(NamedTuple):
    weights: list[Fraction]
    prices: list[Fraction]


def judge_pareto(lottery: Lottery, budget: Budget) -> Certificate | Lottery:
    """A certificate, or a dominating lottery of largest total gain. The caller checks either."""
    if isinstance(lottery.instance, Partitions):
        return _judge_partitions(lottery, lottery.instance, budget)
    program = _Program(lottery, polytope_of(lottery.instance), [])
    dominated = False
    while True:
        if program.solve(budget) and not dominated:
            dominated = True
            program.ask_for_largest_gain()
        elif not program.add_gaining_cells(budget):
            break
    if dominated:
        return program.destination()
    weights, y = program.duals()
    return Certificate(weights, program.polytope.prices(weights, y, budget))


def _judge_partitions(
    lottery: Lottery, instance: Partitions, budget: Budget
) -> Certificate | Lottery:
    n, pricer = len(instance.agents), PartitionPricer(instance)
    chosen = _likeliest(lottery)[: max(2 * n, _PARTITIONS_PER_ROUND)]
    dominated = False
    while True:
        program = _Program(lottery, PartitionPolytope(instance, chosen, compact=True), chosen)
        if dominated := dominated or program.solve(budget):
            program.ask_for_largest_gain()
            program.solve(budget)
        weights, y = program.duals()
        best, prices = pricer.price(weights, budget)
        better = [k for k, welfare in enumerate(best) if welfare > y[0]]
        if not better:
            return program.destination() if dominated else Certificate(weights, prices)
        chosen += sorted(better, key=lambda k: -best[k])[:_PARTITIONS_PER_ROUND]


def _likeliest(lottery: Lottery) -> list[int]:
    chances: dict[int, Fraction] = defaultdict(Fraction)
    for o, chance in lottery.shares[0].items():
        chances[o // len(lottery.shares)] += chance
    return sorted(chances, key=lambda k: -chances[k])


class _Program:
    """Columns: the polytope's, the partitions left out, the gains. Rows: A's, then the agents'."""

    def __init__(self, lottery: Lottery, polytope: Polytope, chosen: list[int]) -> None:
        self.polytope, self._lp = polytope, LinearProgram()
        instance, n, rows = lottery.instance, len(lottery.shares), len(polytope.rhs)
        self._x = _point(lottery, polytope, chosen)
        self._units = [_unit(instance, i) for i in range(n)]
        for _ in range(rows + n):
            self._lp.add_row({}, 0, 0)
        lazy = isinstance(instance, ItemInstance) and polytope.size > _MOST_COLUMNS_AT_ONCE
        self._absent = (polytope.held != NOBODY) & lazy
        self._absent[list(self._x)] = False
        self._columns: dict[int, int] = {}  # from the polytope's to the program's
        self._true_room, self._whole = False, cache(instance.whole_utilities)
        for c in np.flatnonzero(~self._absent).tolist():
            self._add(c)

        inside = set(chosen)
        outside = [
            {o: chance for o, chance in row.items() if inside and o // n not in inside}
            for row in lottery.shares
        ]
        self._rest = Lottery(instance, outside)
        entries = {rows + i: u / self._units[i] for i, u in enumerate(self._rest.utilities)}
        self._scale = self._lp.add_column(
            0, -1, None, entries | {0: total(list(outside[0].values()))}
        )
        self._gains = [self._lp.add_column(-1, entries={rows + i: -1}) for i in range(n)]

    def _add(self, c: int) -> None:
        polytope, holder = self.polytope, self.polytope.holder.item(c)
        entries: dict[int, Fraction | int] = dict(polytope.column(c))
        if gain := polytope.gain(c):
            entries[len(polytope.rhs) + holder] = gain / self._units[holder]
        self._columns[c], self._absent[c] = self._lp.add_column(0, *self._room(c), entries), False

    def _room(self, c: int) -> tuple[Fraction | int, Fraction | int | None]:
        """The bounds of the step in column c."""
        value, cap = self._x.get(c, ZERO), self.polytope.cap(c)
        if self._true_room:
            return -value, None if cap is None else cap - value
        return -bool(value), 0 if value == cap else None

    def add_gaining_cells(self, budget: Budget) -> bool:
        """Bring in each agent's few absent cells of largest w u - A'y > 0. Is there any?"""
        if not self._absent.any():
            return False
        polytope, (weights, y) = self.polytope, self.duals()
        absent, found = np.flatnonzero(self._absent), []
        y.append(ZERO)  # for the row number that means none
        loads = np.unique(polytope.second[absent]).tolist()
        scale, whole = in_integers([y[row] for row in loads])
        costs = dict(zip(loads, whole, strict=True))
        ends = np.searchsorted(polytope.holder[absent], np.arange(len(weights) + 1)).tolist()
        for i, (start, end) in enumerate(pairwise(ends)):
            budget.check("testing Pareto optimality")
            cells, (unit, u) = absent[start:end], self._whole(i)
            places = [a[cells].tolist() for a in (polytope.held, polytope.first, polytope.second)]
            rows = list(set(places[1]))  # the agent's own: the hand and the clashes
            one, (w, *duals) = in_integers(
                [weights[i] * scale / unit, *(y[a] * scale for a in rows)]
            )
            own, entries = dict(zip(rows, duals, strict=True)), zip(*places, strict=True)
            gains = [w * u.get(j, 0) - own[a] - one * costs[b] for j, a, b in entries]
            best = heapq.nlargest(_CELLS_PER_ROUND, zip(gains, cells.tolist(), strict=True))
            found += [c for gain, c in best if gain > 0]
        for c in found:
            self._add(c)
        return bool(found)

    def solve(self, budget: Budget) -> bool:
        """Whether somebody can gain."""
        budget.check("testing Pareto optimality")
        self._result = self._lp.solve(budget)
        assert self._result.status == "optimal", "d = 0 is feasible, and the gains are bounded"
        return bool(self._result.objective < 0)

    def ask_for_largest_gain(self) -> None:
        """Give each entry its true room, and count the gains in the agents' own units."""
        self._true_room = True
        for c, column in self._columns.items():
            self._lp.set_bounds(column, *self._room(c))
        largest = max(self._units)
        for column, unit in zip(self._gains, self._units, strict=True):
            self._lp.set_cost(column, -unit / largest)

    def duals(self) -> tuple[list[Fraction], list[Fraction]]:
        """Weights, the least of which is 1, and the polytope's dual variables for them."""
        duals, rows = list(map(to_fraction, self._result.duals)), len(self.polytope.rhs)
        weights = [dual / unit for dual, unit in zip(duals[rows:], self._units, strict=True)]
        least = min(weights)
        return [weight / least for weight in weights], [-dual / least for dual in duals[:rows]]

    def destination(self) -> Lottery:
        """The lottery x + d."""
        x = dict(self._x)
        for c, column in self._columns.items():
            if step := self._result.x[column]:
                x[c] = x.get(c, ZERO) + to_fraction(step)
        kept = 1 + to_fraction(self._result.x[self._scale])
        pairs = zip(self.polytope.lottery(x).shares, self._rest.shares, strict=True)
        shares = (row | {o: kept * chance for o, chance in rest.items()} for row, rest in pairs)
        return Lottery(self.polytope.instance, shares)


def _unit(instance: Instance, agent: int) -> Fraction:
    """An agent's largest utility, in size: gains are measured in it, to keep the LP well scaled."""
    return max(map(abs, instance.nonzero(agent).values()), default=_ONE)


def _point(lottery: Lottery, polytope: Polytope, chosen: list[int]) -> dict[int, Fraction]:
    """The lottery's non-zero entries in the polytope's columns."""
    n, shares = len(lottery.shares), lottery.shares
    x: dict[int, Fraction] = {}
    for c, k in zip(polytope.wide, chosen, strict=True):
        x[c] = sum((shares[0].get(o, ZERO) for o in range(k * n, k * n + n)), ZERO)
    slacks = []
    for c, held in enumerate(polytope.held.tolist()):
        if held != NOBODY:
            o = polytope.objects[held]
            if parts := [shares[i][o] for i in polytope.members(c) if o in shares[i]]:
                x[c] = sum(parts[1:], parts[0])
        elif c not in polytope.wide:
            slacks.append(c)
    terms: dict[int, list[Fraction]] = defaultdict(list)
    for c, value in x.items():
        for row, entry in polytope.column(c).items():
            terms[row].append(value if entry == 1 else entry * value)
    for c in slacks:  # each is the only unknown of its first row
        row = int(polytope.first[c])
        x[c] = Fraction(polytope.rhs[row] - total(terms[row]))
        terms[int(polytope.second[c])].append(-x[c])
    return {c: value for c, value in x.items() if value}


def weighted_optimum(instance: Instance, weights: Sequence[Fraction], budget: Budget) -> Lottery:
    """A lottery of largest weighted welfare."""
    if isinstance(instance, Partitions):
        best = PartitionPricer(instance).price(weights, budget)[0]
        polytope: Polytope = PartitionPolytope(instance, [best.index(max(best))], compact=True)
    else:
        polytope = polytope_of(instance)
    lp = weighted_program(polytope, weights)
    return polytope.lottery({c: to_fraction(x) for c, x in enumerate(lp.solve(budget).x) if x})
