"""A polytope of lotteries as a linear program, in the terms of docs/spec/proofs.md.

A *slack* is what a column has above 0, or below its cap. Further rows and the objective are forms.
A partition joins the program only when the duals call for it.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq

from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fmpq, to_fraction
from exactfd.engine.simplex.program import LinearProgram
from exactfd.model.assignment import Assignment
from exactfd.model.instances import Instance
from exactfd.model.numbers import ZERO
from exactfd.model.partitions import Partitions
from exactfd.model.quotas import NONE
from exactfd.polytope.base import Polytope
from exactfd.polytope.items import ItemPolytope
from exactfd.polytope.partitions import PartitionPolytope, polytope_of
from exactfd.polytope.pricing import Form, PartitionPricer, Table, scores
from exactfd.results.lottery import Lottery

Slack = tuple[Any, ...]
"""Its name in a proof, such as ("share", agent, object) or ("seats", item)."""
Point = dict[Slack, fmpq]

_PARTITIONS_PER_ROUND = 4  # each brings n^2 columns, and most are never used


class ShareProgram:
    """Maximise the form `objective` over lotteries."""

    def __init__(
        self, instance: Instance, objective: Form, budget: Budget, *, propose: bool
    ) -> None:
        self.instance, self.objective, self.budget = instance, objective, budget
        self.lp = LinearProgram(propose=propose)
        self.columns: dict[Slack, int] = {}
        self.caps: dict[Slack, tuple[Slack, int]] = {}
        """For a column's slack, the one that it leaves below its cap, and that cap."""
        self.entries: dict[Slack, dict[int, Any]] = {}
        self.forms: dict[int, Form] = {}
        self.partitions: list[int] = []
        self.utilities: Table = {}
        for i in range(len(instance.agents)):
            budget.check("setting up the linear program")
            self.utilities[i] = {o: to_fmpq(v) for o, v in instance.nonzero(i).items()}
        self._zero = set[Slack]()
        self.open_hands = set[Slack]()
        self.rhs: dict[int, Any] = {}
        self._parts: list[tuple[Polytope, list[int], dict[Slack, int]]] = []  # rows, columns
        self._pricer = PartitionPricer(instance) if isinstance(instance, Partitions) else None
        if self._pricer:
            self._add_row({}, 1, 1)  # row 0 adds up the partitions' probabilities
        else:
            self._add(polytope_of(instance), [])
        if isinstance(instance, Assignment):
            self._add_open_hands(instance)

    def include(self, partitions: Iterable[int]) -> None:
        if new := [k for k in partitions if k not in self.partitions]:
            assert isinstance(self.instance, Partitions)
            self._add(PartitionPolytope(self.instance, new, compact=True, pooled=False), [0])
            self.partitions += new

    def _add(self, polytope: Polytope, rows: list[int]) -> None:
        """Add a polytope, whose first `rows` are there already."""
        for rhs in polytope.rhs[len(rows) :]:
            rows.append(self._add_row({}, rhs, rhs))
        columns, objects = {}, set(polytope.objects)
        some = {i: {o: u[o] for o in objects & u.keys()} for i, u in self.utilities.items()}
        in_forms: dict[Slack, dict[int, fmpq]] = {}
        for row, form in {-1: self.objective, **self.forms}.items():
            for slack, value in _by_share(form, some).items():
                in_forms.setdefault(slack, {})[row] = value
        for c in range(polytope.size):
            self.budget.spend(15)
            self.budget.check("setting up the linear program")
            entries: dict[int, Any] = {rows[r]: entry for r, entry in polytope.column(c).items()}
            slack, rest = slacks_of(polytope, c)
            if c in polytope.partition_of:
                self.lp.add_column(entries=entries)
            elif slack:
                if rest:
                    self.caps[slack] = rest, polytope.upper.item(c)
                entries |= in_forms.get(slack, {})
                cost, cap = -entries.pop(-1, 0), polytope.upper.item(c)
                self.columns[slack] = self.lp.add_column(cost, 0, cap if rest else None, entries)
                self.entries[slack], columns[slack] = entries, c
        self._parts.append((polytope, rows, columns))

    def _add_open_hands(self, instance: Assignment) -> None:
        """A hand that can never be full has no row in the polytope, but has a slack in a proof."""
        for i, (_, high) in enumerate(instance.quotas.hands):
            if high > instance.object_count:
                shares = {("share", i, j): 1 for j in instance.quotas.allowed(i)}
                row = self._add_row(shares, high, high)
                self.open_hands.add(("hands", i))
                self.entries["hands", i] = {row: 1}
                self.columns["hands", i] = self.lp.add_column(entries={row: 1})

    def _add_row(self, values: Mapping[Slack, Any], least: Any, most: int | None) -> int:
        values = {slack: value for slack, value in values.items() if slack in self.columns}
        row = self.lp.add_row({self.columns[s]: value for s, value in values.items()}, least, most)
        for slack, value in values.items():
            self.entries[slack][row] = value
        self.rhs[row] = least
        return row

    def require(self, form: Form, least: Any = 0, plus: Point | None = None) -> int:
        """Add the row ``form + Σ plus[share] * share >= least``."""
        self.budget.spend(3 * len(values := _by_share(form, self.utilities)))
        values |= {slack: values.get(slack, 0) + value for slack, value in (plus or {}).items()}
        self.forms[row := self._add_row(values, least, None)] = form
        return row

    def weigh(self, weights: Sequence[fmpq]) -> None:
        """Maximise the weighted welfare from now on."""
        self.objective = {(i, i): weight for i, weight in enumerate(weights)}
        for slack, gain in _by_share(self.objective, self.utilities).items():
            if slack in self.columns:
                self.lp.set_cost(self.columns[slack], -gain)

    def hold_at_zero(self, zero: set[Slack]) -> None:
        """These slacks, and no others."""
        changed, self._zero = zero ^ self._zero, zero
        changed |= {slack for slack, (rest, _) in self.caps.items() if rest in changed}
        for slack in changed & self.columns.keys():
            self.lp.set_bounds(self.columns[slack], *self._bounds(slack))

    def _bounds(self, slack: Slack) -> tuple[Any, Any]:
        rest, cap = self.caps.get(slack, (None, None))
        return cap if rest in self._zero else 0, 0 if slack in self._zero else cap

    def point(self, x: Sequence[fmpq]) -> Point:
        """The positive slacks of a solution."""
        point = {slack: x[column] for slack, column in self.columns.items()}
        point |= {rest: cap - point[slack] for slack, (rest, cap) in self.caps.items()}
        return {slack: value for slack, value in point.items() if value}

    def shortfall(self, y: Sequence[fmpq]) -> fmpq:
        """``max y A x - y b`` within the columns' bounds, which a Farkas vector makes negative."""
        value = -sum((y[row] * rhs for row, rhs in self.rhs.items() if rhs), fmpq())
        for slack in self.caps:
            low, high = self._bounds(slack)
            if low > high:
                return fmpq(-1)
            slope = self._slope(slack, y)
            value += slope * (high if slope > 0 else low)
        return value

    def _slope(self, slack: Slack, y: Sequence[fmpq]) -> Any:
        return sum(y[row] * entry for row, entry in self.entries[slack].items() if y[row])

    def blocking(self, y: Sequence[fmpq]) -> set[Slack]:
        """Those of the slacks held at 0 that a Farkas vector relies on."""
        held = self._zero & self.columns.keys()
        capped = {slack: rest for slack, (rest, _) in self.caps.items() if rest in self._zero}
        if both := held & capped.keys():
            return {min(both), capped[min(both)]}
        rests = {rest for slack, rest in capped.items() if self._slope(slack, y) < 0}
        return rests | {slack for slack in held if self._slope(slack, y) > 0}

    def prices(self, y: Sequence[fmpq]) -> dict[int, fmpq]:
        """By load, or by bundle. A load that is held full may have a negative price."""
        prices: dict[int, Any] = {}
        for polytope, rows, _ in self._parts:
            own: list[Any] = [-y[row] for row in rows]
            if isinstance(polytope, PartitionPolytope):
                prices |= {o: own[row] for o, row in polytope.object_rows.items()}
            elif isinstance(polytope, ItemPolytope) and isinstance(self.instance, Assignment):
                own, parents = own[polytope.first_load :], enumerate(self.instance.quotas.parent)
                prices |= {k: own[k] - (0 if up == NONE else own[up]) for k, up in parents}
        return {o: price for o, price in prices.items() if price}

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
        if self._pricer is None:
            return fmpq(), {}
        form, claimed = self.combined(y, objective), -to_fraction(y[0])
        most = _PARTITIONS_PER_ROUND
        found = self._pricer.entering(form, claimed, most, self.budget, self.partitions)
        self.include(found.partitions)
        n, prices = len(self.utilities), dict[int, fmpq]()
        for k, some in found.prices.items():  # at the price 0, a blank bundle needs no name
            valued = {o for row in self._pricer.blocks[k].values() for o in row} if some else ()
            blank = next((p for o, p in enumerate(some, k * n) if o not in valued), 0)
            prices |= {o: to_fmpq(p - blank) for o, p in enumerate(some, k * n) if p != blank}
        return to_fmpq(found.excess), prices

    def lottery(self, point: Point) -> Lottery:
        shares: list[dict[int, Fraction]] = [{} for _ in self.instance.agents]
        for polytope, _, columns in self._parts:
            x = {columns[s]: to_fraction(value) for s, value in point.items() if s in columns}
            for row, part in zip(shares, polytope.lottery(x).shares, strict=True):
                row.update(part)
        return Lottery(self.instance, shares)


def _by_share(form: Form, utilities: Table) -> Point:
    table = scores(form, utilities)
    return {("share", h, o): value for h, row in table.items() for o, value in row.items()}


def slacks_of(polytope: Polytope, c: int) -> tuple[Slack, Slack]:
    """The names of what column c has above 0 and below its cap; empty where that is no slack."""
    i = polytope.holder.item(c)
    if isinstance(polytope, PartitionPolytope):
        return () if c in polytope.partition_of else ("share", i, polytope.object_of(c)), ()
    assert isinstance(polytope, ItemPolytope)
    if c < polytope.cell_count:
        j, quotas = polytope.held.item(c), polytope.instance.quotas
        capped = quotas.hands[i].high > 1 and quotas.loads[j].high > 1
        return ("share", i, j), ("rest", i, j) if capped else ()
    row = polytope.quota_rows[r := polytope.first.item(c)]
    if row.low == row.high:
        return (), ()
    if row.kind in ("agent", "clash"):
        return ("hands", row.agent) if row.kind == "agent" else ("clash", row.agent, row.number), ()
    return ("seats", k := r - polytope.first_load), ("minimum", k) if row.low else ()


def weighted_program(polytope: Polytope, weights: Sequence[Fraction]) -> LinearProgram:
    """Maximise the weighted welfare over Q, by minimising its negative."""
    program = LinearProgram()
    for rhs in polytope.rhs:
        program.add_row({}, rhs, rhs)
    for c in range(polytope.size):
        cost = -gain * weights[polytope.holder[c]] if (gain := polytope.gain(c)) else ZERO
        program.add_column(cost, 0, polytope.cap(c), polytope.column(c))
    return program
