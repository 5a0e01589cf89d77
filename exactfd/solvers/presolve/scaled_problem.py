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
from exactfd.model.instances import Instance, ItemInstance
from exactfd.polytope.arrays import PathData
from exactfd.polytope.base import Polytope
from exactfd.polytope.items import ItemPolytope
from exactfd.polytope.partitions import polytope_of
from exactfd.results.solution import Solution
from exactfd.solvers.presolve.reduction import Answer, Reduction
from exactfd.solvers.presolve.twins import Twins
from exactfd.solvers.presolve.units import Units
from exactfd.solvers.presolve.unwanted import wanted_cells

T = TypeVar("T")
Steps = Generator[float, None, T]
"""A method at work. It yields the effort of each step, counted from sizes and not from a clock."""


def completed(search: Steps[T]) -> T:
    """Run a search to its end."""
    while True:
        try:
            next(search)
        except StopIteration as end:
            result: T = end.value
            return result


class ScaledProblem:
    """An instance without its units, its polytope, and the way out through the checker.

    `rows` and `spreads` are those of the polytope's agents. Twins are merged beforehand, or for
    partitions averaged afterwards.
    """

    def __init__(
        self, instance: Instance, seed: int, budget: Budget, *, average_twins: bool = True
    ) -> None:
        self.seed, self.budget = seed, budget
        self.units = units = Units(instance, budget)
        self._steps: list[Reduction] = [units]
        unitless = units.apply()
        budget.check()
        twins = Twins(unitless, budget, units.rows) if average_twins else None
        self.polytope: Polytope
        if isinstance(unitless, ItemInstance):
            groups = twins.groups if twins else [[i] for i in range(len(units.rows))]
            cells = wanted_cells(unitless, [units.rows[i] for i, *_ in groups])
            self.polytope = ItemPolytope(unitless, groups, cells)
        else:
            self.polytope = polytope_of(unitless, compact=True)
            self._steps += [twins] if twins else []
        self.rows = [units.rows[twins[0]] for twins in self.polytope.twin_groups]
        self.spreads = [units.spreads[twins[0]] for twins in self.polytope.twin_groups]

    @cached_property
    def floats(self) -> PathData:
        return PathData(self.polytope, self.spreads, Floats(self.seed, self.budget))

    def certify(
        self,
        x: Mapping[int, fmpq],
        w: Sequence[fmpq],
        y: Sequence[fmpq],
        method: str,
        *,
        allow_envy: bool = False,
    ) -> Solution | None:
        """The solution at these primal and dual points, unless the checker objects."""
        self.budget.check("checking the certificate")
        if min(w) <= 0 or min(x.values(), default=0) < 0:
            return None
        twin_groups = zip(self.polytope.twin_groups, map(to_fraction, w), strict=True)
        by_agent = {agent: weight for twins, weight in twin_groups for agent in twins}
        weights = [by_agent[agent] for agent in range(len(by_agent))]
        prices = self.polytope.prices(weights, [to_fraction(dual) for dual in y], self.budget)
        lottery = self.polytope.lottery({c: to_fraction(value) for c, value in x.items()})
        answer = Answer(lottery.shares, weights, prices, method)
        for step in reversed(self._steps):
            answer = step.invert(answer) or answer
        try:
            return answer.checked(self.units.original, allow_envy)
        except Refuted:
            return None

    def starting_weights(self, weights: Sequence[Fraction] | None) -> list[Fraction]:
        """Weights in the user's units, converted for utilities divided by their spreads."""
        if weights is None:
            return [Fraction(1)] * len(self.spreads)
        units = self.units
        start = [
            weights[i] * units.spreads[i] / units.factors[i] for i, *_ in self.polytope.twin_groups
        ]
        least = min(start)
        return [weight / least for weight in start]
