"""A linear program over lotteries, in the terms of a proof of optimality (docs/welfare.md).

Its variables are the *slacks*, which no lottery lets go below 0: each agent's share of each object,
what a share lacks of 1 where that is a limit of its own, and empty seats or empty hands. Further
rows and the objective are *forms*: sums of multiples of "l's value for h's lottery".

Zeros cost little. A partition's blank bundles, which nobody values, are one object that goes by the
name of the first; and a partition joins the program only when the duals call for it.
"""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from math import lcm
from typing import Any

from flint import fmpq

from exactfd.engine.budget import Budget
from exactfd.engine.matching import best_matching
from exactfd.engine.rational import to_fmpq, to_fraction
from exactfd.engine.simplex.program import LinearProgram
from exactfd.model.instances import Assignment, Instance
from exactfd.model.numbers import ZERO
from exactfd.model.partitions import Partitions
from exactfd.polytope.partitions import fill_blanks
from exactfd.polytope.pricing import PartitionPricer
from exactfd.results.lottery import Lottery

Slack = tuple[Any, ...]
"""("share", agent, object), ("rest", agent, item), ("seats", item) or ("hands", agent)."""

Form = Mapping[tuple[int, int], fmpq]
Point = dict[Slack, fmpq]

_PARTITIONS_PER_ROUND = 4


class ShareProgram:
    """Maximise the form `objective` over lotteries or, with ``total=0``, over changes to them."""

    def __init__(
        self,
        instance: Instance,
        objective: Form,
        budget: Budget,
        *,
        total: int = 1,
        propose: bool = True,
    ) -> None:
        self.instance, self.objective, self.budget = instance, objective, budget
        self.n = n = len(instance.agents)
        self.lp = LinearProgram(propose=propose)
        self.columns: dict[Slack, int] = {}
        self.entries: dict[Slack, dict[int, Any]] = {}
        self.forms: dict[int, Form] = {}
        self.object_rows: dict[int, int] = {}
        self.partitions: list[int] = []
        self._total = total
        self._rhs: dict[int, int] = {}
        self.utilities: list[dict[int, fmpq]] = []
        for i in range(n):
            budget.check("setting up the linear program")
            self.utilities.append({o: to_fmpq(v) for o, v in instance.nonzero(i).items()})
        self._blocks: list[dict[int, dict[int, fmpq]]] = []  # [partition][agent][object]
        if isinstance(instance, Partitions):
            self._blocks = [{} for _ in instance.partitions]
            for i, row in enumerate(self.utilities):
                for o, value in row.items():
                    self._blocks[o // n].setdefault(i, {})[o] = value
            self._equation(1)  # row 0: the partitions' probabilities
        else:
            self._add_items()

    def _equation(self, rhs: int) -> int:
        rhs *= self._total
        self._rhs[row := self.lp.add_row({}, rhs, rhs)] = rhs
        return row

    def _add(self, slack: Slack, entries: dict[int, Any], gain: fmpq | int = 0) -> None:
        self.entries[slack] = entries
        self.columns[slack] = self.lp.add_column(-gain, entries=entries)

    def _add_items(self) -> None:
        instance, m = self.instance, self.instance.object_count
        assignment = instance if isinstance(instance, Assignment) else None
        seats = assignment.seats if assignment else (1,) * m
        demand, short = (assignment.demand, assignment.short) if assignment else (0, False)
        self.object_rows = {j: self._equation(seats[j]) for j in range(m)}
        gains = scores(self.objective, dict(enumerate(self.utilities)))
        for i in range(self.n):
            self.budget.check("setting up the linear program")
            hand = {self._equation(demand): 1} if assignment else {}
            for j, row in self.object_rows.items():
                cap = {self._equation(1): 1} if demand > 1 and seats[j] > 1 else {}
                self._add(("share", i, j), {row: 1} | hand | cap, gains.get(i, {}).get(j, 0))
                if cap:
                    self._add(("rest", i, j), cap)
            if short:
                self._add(("hands", i), hand)
        for j, row in self.object_rows.items() if assignment and not short else ():
            self._add(("seats", j), {row: 1})

    def _bundles(self, k: int) -> tuple[list[int], list[int]]:
        """Partition k's valued bundles, and its blank ones."""
        valued = {o for row in self._blocks[k].values() for o in row}
        return sorted(valued), [o for o in range(k * self.n, (k + 1) * self.n) if o not in valued]

    def include(self, partitions: Iterable[int]) -> None:
        for k in partitions:
            if k not in self.partitions:
                self._add_partition(k)
                self.partitions.append(k)

    def _add_partition(self, k: int) -> None:
        valued, blanks = self._bundles(k)
        room = dict.fromkeys(valued, 1) | dict.fromkeys(blanks[:1], len(blanks))
        self.object_rows |= {o: self._equation(0) for o in room}
        hands = [self._equation(0) for _ in range(self.n)]
        probability = {self.object_rows[o]: -count for o, count in room.items()}
        probability |= {0: 1} | dict.fromkeys(hands, -1)
        self.lp.add_column(lower=0 if self._total else None, entries=probability)
        in_forms: dict[tuple[int, int], dict[int, fmpq]] = {}
        for row, form in self.forms.items():
            for h, values in scores(form, self._blocks[k]).items():
                for o, value in values.items():
                    in_forms.setdefault((h, o), {})[row] = value
        gains = scores(self.objective, self._blocks[k])
        for i, hand in enumerate(hands):
            self.budget.check("setting up the linear program")
            for o in room:
                entries = {hand: 1, self.object_rows[o]: 1} | in_forms.get((i, o), {})
                self._add(("share", i, o), entries, gains.get(i, {}).get(o, 0))

    def require(self, form: Form, least: int = 0) -> int:
        """Add the row ``form >= least``."""
        values = {
            slack: value
            for h, row in scores(form, {i: self.utilities[i] for i, _ in form}).items()
            for o, value in row.items()
            if (slack := ("share", h, o)) in self.columns
        }
        row = self.lp.add_row({self.columns[s]: value for s, value in values.items()}, least)
        for slack, value in values.items():
            self.entries[slack][row] = value
        self.forms[row], self._rhs[row] = form, least
        return row

    def point(self, x: Sequence[fmpq]) -> Point:
        """The positive slacks of a solution."""
        return {slack: x[column] for slack, column in self.columns.items() if x[column]}

    def dual_value(self, y: Sequence[fmpq]) -> fmpq:
        """The bound that duals put on the objective; negative for a Farkas vector."""
        return -sum((y[row] * rhs for row, rhs in self._rhs.items() if rhs), fmpq())

    def prices(self, y: Sequence[fmpq]) -> dict[int, fmpq]:
        return {o: -y[row] for o, row in self.object_rows.items() if y[row]}

    def combined(self, y: Sequence[fmpq], objective: bool) -> Form:
        """The sum of the rows' forms times y, with or without the objective."""
        total = dict(self.objective) if objective else {}
        for row, form in self.forms.items():
            for pair, factor in form.items() if y[row] else ():
                total[pair] = total.get(pair, 0) + y[row] * factor
        return total

    def price_partitions(self, y: Sequence[fmpq], objective: bool) -> tuple[fmpq, dict[int, fmpq]]:
        """Extend y to the absent partitions, and include those that most exceed its bound.

        Returns the largest excess, or 0, and prices for the absent partitions' bundles.
        """
        prices: dict[int, fmpq] = {}
        excesses = []
        absent = sorted(set(range(len(self._blocks))) - set(self.partitions))
        form = self.combined(y, objective) if absent else {}
        for k in absent:
            self.budget.check("pricing partitions")
            table = scores(form, self._blocks[k])
            if first_choices(table, self.n) > -y[0]:  # otherwise prices of 0 will do
                value, found = _best_allocation(table, self._bundles(k)[0], self.n)
                prices |= found
                if value > -y[0]:
                    excesses.append((value + y[0], k))
        worst = heapq.nlargest(_PARTITIONS_PER_ROUND, excesses)
        self.include(k for _, k in worst)
        return worst[0][0] if worst else fmpq(), prices

    def lottery(self, point: Point) -> Lottery:
        shares: list[dict[int, Fraction]] = [{} for _ in range(self.n)]
        for slack, value in point.items():
            if slack[0] == "share":
                shares[slack[1]][slack[2]] = to_fraction(value)
        for k in self.partitions:
            if len(blanks := self._bundles(k)[1]) > 1:
                owed = [row.pop(blanks[0], ZERO) for row in shares]
                fill_blanks(shares, enumerate(owed), blanks, sum(owed, ZERO) / len(blanks))
        return Lottery(self.instance, shares)


def scores(form: Form, utilities: Mapping[int, Mapping[int, fmpq]]) -> dict[int, dict[int, fmpq]]:
    """A form's coefficient of each share, by agent and object, given some of the utilities."""
    table: dict[int, dict[int, fmpq]] = {}
    for (i, h), factor in form.items():
        if i in utilities:
            row = table.setdefault(h, {})
            for o, value in utilities[i].items():
                row[o] = row.get(o, 0) + factor * value
    return table


def first_choices(table: Mapping[int, Mapping[int, Any]], n: int) -> Any:
    """The sum of each agent's largest score in a partition of n bundles; those left out score 0."""
    return sum(
        max(row.values()) if len(row) == n else max(0, *row.values()) for row in table.values()
    )


def _best_allocation(
    table: dict[int, dict[int, fmpq]], valued: list[int], n: int
) -> tuple[fmpq, dict[int, fmpq]]:
    """One partition's best score, and prices that prove it, with the blank bundles at 0."""
    unit = lcm(*(int(value.q) for row in table.values() for value in row.values()))
    rows = [[0] * len(valued)] * n
    for i, row in table.items():
        rows[i] = [int(row[o] * unit) if o in row else 0 for o in valued]
    if n > len(valued) + 1:
        # Of a bundle's len(valued) + 1 best bidders one gets a blank, and so sets its price high
        # enough that nobody further down wants it.
        bids = zip(*rows, strict=True)
        best = (heapq.nlargest(len(valued) + 1, range(n), key=bid.__getitem__) for bid in bids)
        rows = [rows[i] for i in sorted({0}.union(*best))]
    rows = [row + [0] * (len(rows) - len(valued)) for row in rows]
    owner, prices = best_matching(rows)
    value = fmpq(sum(rows[i][j] for j, i in enumerate(owner)), unit)
    return value, {o: fmpq(p - prices[-1], unit) for o, p in zip(valued, prices, strict=False)}


def prices_at(instance: Instance, weights: Sequence[Fraction], budget: Budget) -> list[Fraction]:
    """The prices of a certificate with these weights."""
    if isinstance(instance, Partitions):
        return PartitionPricer(instance).price(weights, budget)[1]
    if not isinstance(instance, Assignment):
        return []
    program = ShareProgram(instance, {(i, i): to_fmpq(w) for i, w in enumerate(weights)}, budget)
    y = program.lp.solve(budget).duals
    return [-to_fraction(y[row]) for row in program.object_rows.values()]
