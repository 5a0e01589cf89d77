"""Far more items than anyone can take: solve on the agents' favourites only.

The other items get the price 0, and the lists double until nobody prefers one of them. That is so
once each agent lists more items than all agents take together: one of those then has a free seat
and the price 0, and nothing off the list is better.
"""

from itertools import islice

from exactfd.engine.budget import Budget
from exactfd.model.assignment import Assignment
from exactfd.model.instances import Instance
from exactfd.model.numbers import ZERO
from exactfd.solvers.presolve.reduction import Answer, Reduction

_FEW_ITEMS = 200  # up to here, solving twice costs more than the items that it leaves out
_SPARE = 4  # items for each place wanted, below which the lists soon hold them all


class Shortlist(Reduction):
    original: Assignment

    @staticmethod
    def accepts(instance: Instance) -> bool:
        if not isinstance(instance, Assignment) or not instance.is_plain:
            return False
        if len(instance.items) <= _FEW_ITEMS:
            return False
        return sum(map(bool, instance.seats)) > _SPARE * sum(instance.demands)

    def __init__(self, original: Instance, budget: Budget) -> None:
        super().__init__(original, budget)
        original = self.original
        offered = [j for j, count in enumerate(original.seats) if count]
        self._length, self._rankings = original.demand, []
        for row in original.utilities:
            budget.check("ranking the items")
            self._rankings.append(sorted(offered, key=row.__getitem__, reverse=True))

    def apply(self) -> Instance:
        instance, seats = self.original, list[int]()
        while sum(seats) <= sum(instance.demands):
            self._length *= 2
            self._kept = sorted({j for ranking in self._rankings for j in ranking[: self._length]})
            seats = [instance.seats[j] for j in self._kept]
        table = [[row[j] for j in self._kept] for row in instance.utilities]
        return Assignment(table, seats, instance.demand)

    def invert(self, answer: Answer) -> Answer | None:
        """An item without seats can have any price, so it gets one at which nobody wants it."""
        instance, kept = self.original, self._kept
        price = dict(zip(kept, answer.prices, strict=True))
        shares = [{kept[j]: chance for j, chance in row.items()} for row in answer.shares]
        dear = ZERO
        for w, u, row, ranking in zip(
            answer.weights, instance.utilities, shares, self._rankings, strict=True
        ):
            least = min(w * u[j] - price[j] for j in row)
            if any(w * u[j] > least for j in islice((j for j in ranking if j not in price), 1)):
                return None
            dear = max(dear, w * max(u) - least) if 0 in instance.seats else dear
        prices = [price.get(j, ZERO if seats else dear) for j, seats in enumerate(instance.seats)]
        return answer._replace(shares=shares, prices=prices)
