"""What the methods share while they work on one instance."""

from collections.abc import Generator, Mapping, Sequence
from copy import copy
from fractions import Fraction
from functools import cached_property
from typing import Self, TypeVar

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
        self.instance, self.seed, self.budget = instance, seed, budget
        self.units = units = Units(instance, budget)
        self._steps: list[Reduction] = [units]
        budget.check()
        twins = Twins(instance, budget, units.rows) if average_twins else None
        self.twin_groups: Sequence[Sequence[int]] = [[i] for i in range(len(units.rows))]
        if twins and isinstance(instance, ItemInstance):
            self.twin_groups = twins.groups
        elif twins:
            self._steps.append(twins)
        self.rows = [units.rows[i] for i, *_ in self.twin_groups]
        self.spreads = [units.spreads[i] for i, *_ in self.twin_groups]

    def within(self, budget: Budget) -> Self:
        """The same problem, on another clock."""
        other = copy(self)
        other.budget = budget
        return other

    @cached_property
    def polytope(self) -> Polytope:
        """Built when it is first needed: the market does without."""
        if isinstance(unitless := self.units.apply(), ItemInstance):
            return ItemPolytope(unitless, self.twin_groups, wanted_cells(unitless, self.rows))
        return polytope_of(unitless, compact=True)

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
        if min(w) <= 0 or min(x.values(), default=0) < 0:
            return None
        weights = self.by_agent([*map(to_fraction, w)])
        prices = self.polytope.prices(weights, [to_fraction(dual) for dual in y], self.budget)
        lottery = self.polytope.lottery({c: to_fraction(value) for c, value in x.items()})
        return self.checked(Answer(lottery.shares, weights, prices, method), allow_envy)

    def by_agent(self, values: Sequence[T]) -> list[T]:
        """From one value for each group of twins to one for each agent."""
        own = {
            i: value for twins, value in zip(self.twin_groups, values, strict=True) for i in twins
        }
        return [own[i] for i in range(len(own))]

    def checked(self, answer: Answer, allow_envy: bool = False) -> Solution | None:
        """The solution in the user's units, unless the checker objects."""
        self.budget.check("checking the certificate")
        for step in reversed(self._steps):
            answer = step.invert(answer) or answer
        try:
            return answer.checked(self.instance, allow_envy, self.budget.checking)
        except Refuted:
            return None

    def starting_weights(self, weights: Sequence[Fraction] | None) -> list[Fraction]:
        """Weights in the user's units, converted for utilities divided by their spreads."""
        if weights is None:
            return [Fraction(1)] * len(self.spreads)
        units = self.units
        start = [weights[i] * units.spreads[i] / units.factors[i] for i, *_ in self.twin_groups]
        least = min(start)
        return [weight / least for weight in start]
