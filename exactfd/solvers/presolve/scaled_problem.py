"""What the methods share while they work on one instance."""

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TypeVar

from flint import fmpq

from exactfd.checker import Refuted
from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fraction
from exactfd.model.instances import Instance, ItemInstance
from exactfd.polytope.base import Polytope
from exactfd.polytope.items import ItemPolytope
from exactfd.polytope.partitions import polytope_of
from exactfd.results.solution import Solution
from exactfd.solvers.presolve.reduction import Answer, Reduction
from exactfd.solvers.presolve.twins import Twins
from exactfd.solvers.presolve.units import Units
from exactfd.solvers.presolve.unwanted import wanted_cells

T = TypeVar("T")
Tastes = tuple[list[dict[int, int]], list[int], list[int], list[int | None], int]


class ScaledProblem:
    """An instance without its units, its polytope, and the way out through the checker.

    `rows`, `spreads`, `base` and `limits` are those of the polytope's agents. Twins are merged
    beforehand, or for partitions averaged afterwards.
    """

    def __init__(
        self,
        instance: Instance,
        seed: int,
        budget: Budget,
        weights: Sequence[Fraction] | None = None,
        *,
        average_twins: bool = True,
    ) -> None:
        """Any `weights` are for the envy path to start from."""
        self.instance, self.seed, self.budget, self.weights = instance, seed, budget, weights
        self.starts: Counter[str] = Counter()
        """By method, how many have failed."""
        self.units = units = Units(instance, budget)
        self._steps: list[Reduction] = [units]
        twins = Twins(instance, budget, units.rows) if average_twins else None
        self.twin_groups: Sequence[Sequence[int]] = [[i] for i in range(len(units.rows))]
        if twins and isinstance(instance, ItemInstance):
            self.twin_groups = twins.groups
        elif twins:
            self._steps.append(twins)
        self.rows = [units.rows[i] for i, *_ in self.twin_groups]
        self.spreads = [units.spreads[i] for i, *_ in self.twin_groups]

    @cached_property
    def checking_effort(self) -> float:
        """Microseconds for the checker, which reads each utility and compares each lottery."""
        return 1000 + sum(map(len, self.units.rows)) + 150 * len(self.units.rows)

    @cached_property
    def base(self) -> list[Fraction]:
        """The weights at which each agent's spread counts 1."""
        return [Fraction(1, spread) for spread in self.spreads]

    @cached_property
    def limits(self) -> list[int | None]:
        return [self.instance.envy_limit(i) for i, *_ in self.twin_groups]

    @cached_property
    def polytope(self) -> Polytope:
        """Built when it is first needed: the market does without."""
        if isinstance(unitless := self.units.apply(), ItemInstance):
            return ItemPolytope(unitless, self.twin_groups, wanted_cells(unitless, self.rows))
        return polytope_of(unitless, compact=True)

    def tastes(self, objects: Sequence[int] | None = None) -> Tastes:
        """What `Judges` are made of. With `objects`, the items are the positions in that list."""
        rows, size = self.rows, self.instance.object_count
        if objects is not None and objects != range(size):
            place, size = {o: p for p, o in enumerate(objects)}, len(objects)
            rows = [{place[o]: u[o] for o in u.keys() & place.keys()} for u in rows]
        return rows, self.spreads, [*map(len, self.twin_groups)], self.limits, size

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
        self.budget.spend(self.checking_effort)
        self.budget.checking()
        for step in reversed(self._steps):
            answer = step.invert(answer) or answer
        try:
            return answer.checked(self.instance, allow_envy, self.budget.checking)
        except Refuted:
            return None
