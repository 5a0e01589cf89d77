"""Solving on a part of an instance where that is enough, and else on all of it."""

from collections.abc import Callable
from functools import cached_property

from exactfd.engine.budget import Budget
from exactfd.model.instances import Instance
from exactfd.results.solution import Solution
from exactfd.solvers.presolve.lazy_partitions import FewPartitions
from exactfd.solvers.presolve.reduction import Answer
from exactfd.solvers.presolve.scaled_problem import ScaledProblem
from exactfd.solvers.presolve.shortlist import Shortlist
from exactfd.solvers.presolve.twins import Twins
from exactfd.solvers.presolve.units import Units


class Presolved:
    """The part grows until its solution is one of the whole. Each method goes on from the last."""

    def __init__(self, instance: Instance, seed: int, budget: Budget) -> None:
        self._instance, self._seed, self._budget = instance, seed, budget
        self._part: ScaledProblem | None = None
        self._reduction = None
        if kind := next((k for k in (FewPartitions, Shortlist) if k.accepts(instance)), None):
            self._units = Units(instance, budget)
            self._twins = Twins(self._units.apply(), budget, self._units.rows)
            self._reduction = kind(self._twins.apply(), budget)

    @cached_property
    def whole(self) -> ScaledProblem:
        return ScaledProblem(self._instance, self._seed, self._budget)

    def solved(self, method: Callable[[ScaledProblem], Solution | None]) -> Solution | None:
        """None if the method gives up."""
        if (reduction := self._reduction) is None:
            return method(self.whole)
        while True:
            self._part = self._part or ScaledProblem(
                reduction.apply(), self._seed, self._budget, reduction.weights, average_twins=False
            )
            if (few := method(self._part)) is None:
                return None
            answer = Answer(few.lottery.shares, few.weights, few.object_prices, few.method)
            whole, self._part = reduction.invert(answer), None
            if whole:
                return self._units.invert(self._twins.invert(whole)).checked(self._instance)
