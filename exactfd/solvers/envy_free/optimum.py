"""The most welfare without envy, Pareto-optimal or not: the EF-LP, and its duals as a proof.

The duals bound the welfare of every envy-free lottery, or show that there is none. They are a leaf
of the proofs in docs/spec/proofs.md. That needs envy to be linear, so demands must be equal.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactfd.engine.rational import to_fraction
from exactfd.engine.simplex.program import Basis
from exactfd.model.envy_scan import Array
from exactfd.model.numbers import ZERO
from exactfd.model.pieces import Piece
from exactfd.results.lottery import Lottery
from exactfd.solvers.envy_free import settings
from exactfd.solvers.envy_free.exact import exact_optimum
from exactfd.solvers.envy_free.face import PolytopeFace
from exactfd.solvers.envy_free.program import EnvyProgram
from exactfd.solvers.presolve.scaled_problem import ScaledProblem


class Leaf(NamedTuple):
    """Multipliers for the user's agents and utilities: by pair of agents, and by load."""

    envy: dict[tuple[int, int], Fraction]
    prices: dict[int, Fraction]


class Optimum:
    """A program over the whole polytope.

    It counts each group's whole utilities `base` times. Its own weights were `unit` times that.
    """

    def __init__(
        self,
        problem: ScaledProblem,
        base: Sequence[Fraction],
        unit: Fraction,
        where: PolytopeFace,
        program: EnvyProgram,
    ) -> None:
        self._problem, self._base, self._unit, self._where = problem, base, unit, where
        self._program, self.infeasible = program, False
        self._pieces: list[Piece] = []
        self._basis: Basis | None = None
        self._multipliers: tuple[Array, Array, Array] | None = None

    def remember(self) -> None:
        """The program has ended, and may now be used for other weights."""
        program = self._program
        self._pieces, self._basis = program.exact_pieces(), program.basis()
        self._multipliers, self.infeasible = program.multipliers, program.infeasible

    def exactly(self) -> tuple[Lottery | None, Leaf]:
        """The best envy-free lottery, if there is any, and the leaf that proves it."""
        problem, space, gains = self._problem, self._where.space, dict[int, Fraction]()
        for a, (weight, twins) in enumerate(zip(self._base, problem.twin_groups, strict=True)):
            gains |= {c: weight * len(twins) * u for c, u in space.exact_value(a, a).items()}
        result, pieces = exact_optimum(space, gains, problem.budget, self._pieces, self._basis)
        duals = [-to_fraction(dual) for dual in result.duals or result.farkas]
        rows = len(space.rows.low)
        leaf = self._leaf(duals[:rows], [piece[:2] for piece in pieces], duals[rows:])
        if result.status != "optimal":
            return None, leaf
        x = self._where.exact_columns([*map(to_fraction, result.x)])
        return Lottery(problem.instance, self._where.polytope.lottery(x).shares), leaf

    def roughly(self) -> Leaf:
        """From the floats, even if envy was still left. It proves a bound, but a looser one."""
        of_rows, pieces, of_envy = self._multipliers or self._program.multipliers

        def exact(values: Array) -> list[Fraction]:
            grid = settings.MULTIPLIER_GRID
            return [Fraction(round(value * grid), grid) / self._unit for value in values.tolist()]

        spreads, pairs = self._problem.spreads, [(a, b) for a, b, _ in pieces.tolist()]
        envy = [x / spreads[a] for (a, _), x in zip(pairs, exact(of_envy.clip(0)), strict=True)]
        return self._leaf(exact(of_rows), pairs, envy)

    def _leaf(
        self, of_rows: list[Fraction], pairs: Sequence[Sequence[int]], of_envy: list[Fraction]
    ) -> Leaf:
        problem, polytope = self._problem, self._where.polytope
        y = [*map(Fraction, self._where.duals(np.array(of_rows, object)).tolist())]
        envy: dict[tuple[int, int], Fraction] = {}
        for (a, b), multiplier in zip(pairs, of_envy, strict=True):
            groups = problem.twin_groups[a], problem.twin_groups[b]
            for i, h, part in _shared_out(*groups) if multiplier else ():
                envy[i, h] = envy.get((i, h), ZERO) + multiplier * part * problem.units.factors[i]
        prices = polytope.prices([], y, problem.budget)
        return Leaf(envy, {k: price for k, price in enumerate(prices) if price})


def _shared_out(
    judges: Sequence[int], others: Sequence[int]
) -> Iterator[tuple[int, int, Fraction]]:
    """Few pairs of twins, with parts that add up to 1 and are even on both sides."""
    whole, done = len(judges) * len(others), 0
    while done < whole:
        (i, past_judge), (h, past_other) = divmod(done, len(others)), divmod(done, len(judges))
        part = min(len(others) - past_judge, len(judges) - past_other)
        yield judges[i], others[h], Fraction(part, whole)
        done += part
