"""What the methods share while they work on one instance."""

from collections.abc import Generator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

from flint import fmpq

from exactfd.checker import Refuted
from exactfd.engine.algebra.arithmetic import Floats
from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fraction
from exactfd.model.instances import Assignment, Instance
from exactfd.polytope.arrays import PathData
from exactfd.polytope.base import AssignmentPolytope, Polytope
from exactfd.polytope.partitions import polytope_of
from exactfd.results.lottery import Lottery
from exactfd.results.solution import Solution
from exactfd.solvers.presolve.twins import equalize, twin_groups
from exactfd.solvers.presolve.units import Unitless

T = TypeVar("T")
Search = Generator[float, None, T]
"""A method at work. It yields the effort of each step, counted from sizes and not from a clock."""


def completed(search: Search[T]) -> T:
    """Run a search to its end."""
    while True:
        try:
            next(search)
        except StopIteration as end:
            result: T = end.value
            return result


class Setting:
    """An instance without its units, its polytope, and the way out through the checker.

    `rows` and `spreads` are those of the polytope's agents. Twins are merged beforehand where the
    polytope allows it, and averaged afterwards elsewhere.
    """

    def __init__(
        self, instance: Instance, seed: int, budget: Budget, *, average_twins: bool = True
    ) -> None:
        self.seed, self.budget = seed, budget
        self.units = units = Unitless(instance)
        budget.check()
        self._twins = twin_groups(units.rows) if average_twins else None
        self.polytope: Polytope
        if isinstance(units.instance, Assignment) and units.instance.demand == 1:
            self.polytope, self._twins = AssignmentPolytope(units.instance, self._twins), None
        else:
            self.polytope = polytope_of(units.instance, compact=True)
        self.rows = [units.rows[crowd[0]] for crowd in self.polytope.crowds]
        self.spreads = [units.spreads[crowd[0]] for crowd in self.polytope.crowds]

    @cached_property
    def floats(self) -> PathData:
        return PathData(self.polytope, self.spreads, Floats(self.seed, self.budget))

    def certify(
        self, x: Mapping[int, fmpq], w: Sequence[fmpq], y: Sequence[fmpq], method: str
    ) -> Solution | None:
        """The solution at these primal and dual points, unless the checker objects."""
        self.budget.check("checking the certificate")
        if min(w) <= 0 or min(x.values(), default=0) < 0:
            return None
        crowds = zip(self.polytope.crowds, map(to_fraction, w), strict=True)
        by_agent = {agent: weight for crowd, weight in crowds for agent in crowd}
        weights = [by_agent[agent] for agent in range(len(by_agent))]
        prices = self.polytope.prices(weights, [to_fraction(dual) for dual in y], self.budget)
        lottery = self.polytope.lottery({c: to_fraction(value) for c, value in x.items()})
        if self._twins:
            lottery = equalize(lottery, self._twins)
        lottery = Lottery(self.units.original, lottery.shares)
        try:
            return Solution(lottery, *self.units.certificate(weights, prices), method)
        except Refuted:
            return None

    def starting_weights(self, weights: Sequence[Fraction] | None) -> list[Fraction]:
        """Weights in the user's units, converted for utilities divided by their spreads."""
        if weights is None:
            return [Fraction(1)] * len(self.spreads)
        units = self.units
        start = [weights[i] * units.spreads[i] / units.factors[i] for i, *_ in self.polytope.crowds]
        least = min(start)
        return [weight / least for weight in start]
