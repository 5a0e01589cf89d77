"""The two linear programs of branch and bound.

One maximises welfare over the envy-free lotteries with some slacks held at 0, and its duals bound
that welfare. The other looks for a direction in which somebody gains and nobody loses, and that
uses up only slacks known to be positive. If there is none, its Farkas vector gives the weights of a
certificate.
"""

import heapq
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from flint import fmpq

from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fmpq, to_fraction
from exactfd.engine.simplex.program import Basis, LinearProgram
from exactfd.model.instances import Instance
from exactfd.polytope.program import Point, ShareProgram, Slack, thresholds
from exactfd.results.lottery import Lottery

_ONE = fmpq(1)
_ENVY_ROWS_PER_AGENT_AND_ROUND = 3  # few of the n^2 rows ever bind
_LARGEST_COST = 100  # of using up a tiny slack: more would only strain the floats


class Multipliers(NamedTuple):
    """Multipliers that bound welfare by `value`; or that, with `value` < 0, rule out a case."""

    feasible: bool
    value: fmpq
    envy: dict[tuple[int, int], fmpq]
    prices: dict[int, fmpq]


class Round(NamedTuple):
    dual: Multipliers
    point: Point | None  # the optimum, once it is known
    basis: Basis
    pieces: Sequence[Slack] = ()  # of a pair that is still envious at that optimum
    blocking: Collection[Slack] = ()  # if there is no lottery: the zero slacks that are to blame


class ShareRelaxation:
    """Starts with no envy rows and no partitions."""

    def __init__(self, instance: Instance, budget: Budget, propose: bool) -> None:
        welfare = {(i, i): _ONE for i in range(len(instance.agents))}
        self.program = ShareProgram(instance, welfare, budget, total=1, propose=propose)
        self._propose = propose
        self._envy_rows: dict[tuple[int, int], int] = {}
        self._piece_rows: dict[Slack, int] = {}

    def rounds(self, zero: set[Slack], start: Basis | None) -> Iterator[Round]:
        """Maximise welfare, adding rows and columns as needed. Each round proves a bound."""
        program = self.program
        program.hold_at_zero(zero)
        chosen = self._choose_pieces(zero)
        while True:
            result, start = program.lp.solve(program.budget, start), None
            feasible = result.status == "optimal"
            y = result.duals if feasible else result.farkas
            point = program.point(result.x) if feasible else {}
            envy = {pair: y[row] for pair, row in (self._envy_rows | chosen).items() if y[row]}
            value = -result.objective if feasible else program.shortfall(y)
            prices = program.prices(y)
            excess, other_prices = program.price_partitions(y, feasible)
            dual = Multipliers(feasible, value + excess, envy, prices | other_prices)
            envious = dict(self._envious(point))
            linear = [pair for pair, pieces in envious.items() if not pieces]
            done = not linear and not excess
            if feasible:
                pieces = min(filter(None, envious.values()), key=len, default=[])
                yield Round(dual, point if done else None, result.basis, pieces)
            elif dual.value < 0:
                blamed = {piece for piece, row in self._piece_rows.items() if y[row]}
                yield Round(dual, None, result.basis, (), blamed | program.blocking(y))
            if done:
                return
            for i, h in linear:
                program.budget.check()
                self._envy_rows[i, h] = program.require({(i, i): _ONE, (i, h): -_ONE})

    def _pieces(self, i: int, h: int) -> list[Slack]:
        """The cases ("piece", i, h, threshold) of i's value for h's lottery; none if linear."""
        return [("piece", i, h, to_fmpq(t)) for t in thresholds(self.program.instance, i, h)]

    def _choose_pieces(self, zero: set[Slack]) -> dict[tuple[int, int], int]:
        """Switch on the rows ``own value >= piece`` of the pieces in `zero`, and no others."""
        program, chosen = self.program, sorted(slack for slack in zero if slack[0] == "piece")
        for piece in chosen:
            if piece not in self._piece_rows:
                (_, i, h, _), (goods, least) = piece, self._capped(piece)
                form = {(i, i): _ONE, (i, h): -_ONE}
                self._piece_rows[piece] = program.require(form, least, goods)
        for piece, row in self._piece_rows.items():
            program.lp.set_row_bounds(row, program.rhs[row] if piece in zero else None, None)
        return {piece[1:3]: self._piece_rows[piece] for piece in chosen}

    def _envious(self, point: Point) -> Iterator[tuple[tuple[int, int], list[Slack]]]:
        """For each agent, the few most envied, with their pieces.

        model/envy.py would read the instance anew at every node, which doubles a node's time.
        """
        holders: dict[int, list[tuple[int, fmpq]]] = {}
        for slack, share in point.items():
            if slack[0] == "share":
                holders.setdefault(slack[2], []).append((slack[1], share))
        for i, row in self.program.utilities.items():
            self.program.budget.check()
            values = [fmpq()] * len(self.program.utilities)
            for o in row.keys() & holders.keys():
                for h, share in holders[o]:
                    values[h] += row[o] * share
            envied = {h: self._pieces(i, h) for h, value in enumerate(values) if value > values[i]}
            for h in (h for h, pieces in envied.items() if pieces):
                values[h] -= max(self._relief(piece, point) for piece in envied[h])
            for h in heapq.nlargest(_ENVY_ROWS_PER_AGENT_AND_ROUND, envied, values.__getitem__):
                if values[h] > values[i]:
                    yield (i, h), envied[h]

    def _relief(self, piece: Slack, point: Point) -> Any:
        """By how much a piece is below the plain value."""
        goods, constant = self._capped(piece)
        return sum(value * point.get(share, 0) for share, value in goods.items()) - constant

    def _capped(self, piece: Slack) -> tuple[Point, fmpq]:
        """A piece is the plain value, less ``Σ min(t, u) x`` over goods, plus ``demand * t``."""
        _, i, h, t = piece
        goods = {("share", h, j): min(t, u) for j, u in self.program.utilities[i].items() if u > 0}
        return goods, t * self.program.instance.envy_limit(i)

    def lottery(self, point: Point) -> Lottery:
        return self.program.lottery(point)

    @cached_property
    def _changes(self) -> tuple[ShareProgram, "Falls"]:
        """The program of the changes in which nobody loses and somebody gains."""
        instance, budget = self.program.instance, self.program.budget
        changes = ShareProgram(instance, {}, budget, total=0, propose=self._propose)
        for i in changes.utilities:
            budget.check()
            changes.require({(i, i): _ONE})
        changes.require({(i, i): weight for i, weight in enumerate(even_weights(changes))}, 1)
        # A capped column rises only by the fall of the slack below its cap.
        rests = {rest: changes.entries[slack] for slack, (rest, _) in changes.caps.items()}
        return changes, Falls(changes.lp, lambda s: rests.get(s) or negated(changes.entries[s]))

    def improve(self, point: Point, positive: Iterable[Slack]) -> Point | list[Fraction]:
        """A direction that uses up only slacks of `point` or `positive`, or else weights."""
        changes, falls = self._changes
        changes.include(self.program.partitions)
        falls.allow(point, positive)
        while (result := changes.lp.solve(changes.budget)).status != "optimal":
            if not changes.price_partitions(result.farkas, False)[0]:
                weights = changes.combined(result.farkas, False)
                return [to_fraction(weights[i, i]) for i in changes.utilities]
        return falls.direction(changes.columns, result.x, changes.caps)


class Falls:
    """A direction is a rise less a fall in each slack. These are the columns for the falls."""

    def __init__(self, lp: LinearProgram, entries: Callable[[Slack], Mapping[int, Any]]) -> None:
        self._lp, self._entries = lp, entries
        self._columns: dict[Slack, int] = {}
        self._allowed: list[Slack] = []

    def allow(self, point: Point, positive: Iterable[Slack]) -> None:
        """Let only these slacks fall.

        Each one that does becomes a case, unless it is supposed `positive` already. So it has a
        cost, which is lower for a large slack: holding that at 0 lowers the bound most.
        """
        costs = {slack: min(_LARGEST_COST, int((1 / x).ceil())) for slack, x in point.items()}
        costs |= dict.fromkeys(positive, 0)
        for slack in self._allowed:
            self._lp.set_bounds(self._columns[slack], 0, 0)
        for slack, cost in costs.items():
            if slack not in self._columns:
                self._columns[slack] = self._lp.add_column(entries=self._entries(slack))
            self._lp.set_bounds(self._columns[slack], 0, None)
            self._lp.set_cost(self._columns[slack], cost)
        self._allowed = list(costs)

    def direction(
        self, rises: Mapping[Slack, int], x: Sequence[fmpq], caps: Mapping[Slack, tuple[Slack, int]]
    ) -> Point:
        direction = {slack: x[column] for slack, column in rises.items() if x[column]}
        for slack in self._allowed:
            direction[slack] = direction.get(slack, 0) - x[self._columns[slack]]
        for slack, (rest, _) in caps.items():
            change = direction.get(slack, fmpq()) - direction.get(rest, 0)
            direction[slack], direction[rest] = change, -change
        return {slack: change for slack, change in direction.items() if change}


def even_weights(program: ShareProgram) -> list[fmpq]:
    """Those that bring each agent's largest utility to the size 1."""
    return [1 / max(map(abs, row.values()), default=_ONE) for row in program.utilities.values()]


def negated(entries: Mapping[int, Any]) -> dict[int, Any]:
    return {row: -value for row, value in entries.items()}
