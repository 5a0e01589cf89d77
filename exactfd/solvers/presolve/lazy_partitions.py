"""Many partitions: solve on a few, price all the others at the resulting weights, and repeat.

Any set of partitions is itself an instance, and the set only grows, so this ends.
"""

import heapq
from fractions import Fraction
from operator import mul

from exactfd.engine.budget import Budget
from exactfd.model.instances import Instance
from exactfd.model.numbers import ZERO
from exactfd.model.partitions import Partitions
from exactfd.polytope.pricing import PartitionPricer
from exactfd.results.lottery import Lottery
from exactfd.solvers.presolve.reduction import Answer, Reduction
from exactfd.solvers.presolve.units import Units

_LEAST_ADDED = 3  # with fewer, the rounds cost more than the larger polytope would


class FewPartitions(Reduction):
    original: Partitions

    @staticmethod
    def accepts(instance: Instance) -> bool:
        return isinstance(instance, Partitions)

    def __init__(self, original: Instance, budget: Budget) -> None:
        super().__init__(original, budget)
        self._pricer = PartitionPricer(self.original)
        self.weights = [Fraction(1, spread) for spread in Units(original, budget).spreads]
        best = self._pricer.price(self.weights, budget)[0]
        self._chosen = heapq.nlargest(_LEAST_ADDED, range(len(best)), best.__getitem__)

    def apply(self) -> Instance:
        return self.original.restricted(self._chosen)

    def invert(self, answer: Answer) -> Answer | None:
        n, self.weights = len(answer.weights), answer.weights
        shares = [
            {self._chosen[o // n] * n + o % n: chance for o, chance in row.items()}
            for row in answer.shares
        ]
        reached = sum(map(mul, answer.weights, Lottery(self.original, shares).utilities), ZERO)
        form = {(i, i): weight for i, weight in enumerate(answer.weights)}
        most = max(_LEAST_ADDED, len(self._chosen) // 2)
        found = self._pricer.entering(form, reached, most, self.budget)
        self._chosen += found.partitions
        if found.partitions:
            return None
        return answer._replace(
            shares=shares, prices=self._pricer.price(self.weights, self.budget)[1]
        )
