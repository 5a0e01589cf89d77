"""The linear program of branch and bound.

It maximises welfare over the envy-free lotteries with some slacks held at 0, and its duals bound
that welfare.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from flint import fmpq

from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fmpq, to_fraction
from exactfd.engine.simplex.program import Basis
from exactfd.model.envy import Comparisons
from exactfd.model.instances import Instance
from exactfd.model.pieces import counted, thresholds
from exactfd.polytope.program import Point, ShareProgram, Slack
from exactfd.results.lottery import Lottery
from exactfd.solvers.welfare.directions import ShareImprover

_ONE = fmpq(1)


class Multipliers(NamedTuple):
    """Multipliers that bound welfare by `value`; or that, with `value` < 0, rule out a case."""

    feasible: bool
    value: fmpq
    envy: dict[tuple[int, int], fmpq]
    prices: dict[int, fmpq]

    @classmethod
    def of(cls, leaf: tuple[Mapping[Any, Fraction], ...], value: Fraction | None) -> "Multipliers":
        """From envy multipliers and prices. Without a `value`, they rule out their case."""
        envy, prices = ({key: to_fmpq(x) for key, x in part.items()} for part in leaf)
        return cls(value is not None, to_fmpq(value or 0), envy, prices)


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
        self.program = ShareProgram(instance, welfare, budget, propose=propose)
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
            program.budget.spend(300 + 8 * len(program.columns) + 100 * len(program.utilities))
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
        """For each agent, the few most envied, with their pieces."""
        shares: list[dict[int, Fraction]] = [{} for _ in self.program.utilities]
        for slack, share in point.items():
            if slack[0] == "share":
                shares[slack[1]][slack[2]] = to_fraction(share)
        among = Comparisons(self.program.instance, shares, self.program.budget.check)
        for i, h, _ in among.worst_pieces():
            yield (i, h), self._pieces(i, h)

    def _capped(self, piece: Slack) -> tuple[Point, fmpq]:
        """What a piece leaves out of the plain value, by share; and its constant."""
        _, i, h, t = piece
        utilities = self.program.utilities[i].items()
        left_out = {("share", h, j): u - counted(u, t) for j, u in utilities if u > 0}
        return left_out, t * self.program.instance.envy_limit(i)

    def lottery(self, point: Point) -> Lottery:
        return self.program.lottery(point)

    @cached_property
    def _improver(self) -> ShareImprover:
        return ShareImprover(self.program, self._propose)

    def improve(self, point: Point, positive: Iterable[Slack]) -> Point | list[Fraction]:
        """A direction that uses up only slacks of `point` or `positive`, or else weights."""
        return self._improver.improve(point, positive)


def even_weights(program: ShareProgram) -> list[fmpq]:
    """Those that bring each agent's largest utility to the size 1."""
    return [1 / max(map(abs, row.values()), default=_ONE) for row in program.utilities.values()]
