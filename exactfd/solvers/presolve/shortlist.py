"""Far more items than anyone can take: solve on the agents' favourites only.

The other items get the price 0, and the lists double until the checker accepts that. It must once
each agent lists more items than all agents take together: one of those then has a free seat and the
price 0, and nothing off the list is better.
"""

from collections.abc import Callable

from exactfd.checker import Refuted
from exactfd.engine.budget import Budget
from exactfd.model.instances import Assignment
from exactfd.model.numbers import ZERO
from exactfd.results.lottery import Lottery
from exactfd.results.solution import Solution

_FEW_ITEMS = 200


def has_items_to_spare(instance: Assignment) -> bool:
    wanted = len(instance.agents) * instance.demand
    return len(instance.items) > _FEW_ITEMS and sum(map(bool, instance.seats)) > 4 * wanted


def solve_on_shortlist(
    instance: Assignment, budget: Budget, solve_few: Callable[[Assignment], Solution]
) -> Solution:
    seats, wanted = instance.seats, len(instance.agents) * instance.demand
    offered = [j for j, count in enumerate(seats) if count]
    rankings = []
    for row in instance.utilities:
        budget.check("ranking the items")
        rankings.append(sorted(offered, key=row.__getitem__, reverse=True))
    length = instance.demand
    while True:
        length *= 2
        kept = sorted({j for ranking in rankings for j in ranking[:length]})
        if sum(seats[j] for j in kept) <= wanted:
            continue
        table = [[row[j] for j in kept] for row in instance.utilities]
        few = solve_few(Assignment(table, [seats[j] for j in kept], instance.demand))
        try:
            return _extended(instance, kept, few)
        except Refuted:
            if length > wanted:
                raise


def _extended(instance: Assignment, kept: list[int], few: Solution) -> Solution:
    """An item without seats can have any price, so it gets one at which nobody wants it."""
    prices = [ZERO] * len(instance.items)
    if closed := [j for j, count in enumerate(instance.seats) if not count]:
        spreads = (max(row) - min(row) for row in instance.utilities)
        dear = max(few.prices) + max(w * d for w, d in zip(few.weights, spreads, strict=True))
        for j in closed:
            prices[j] = dear
    for j, price in zip(kept, few.prices, strict=True):
        prices[j] = price
    shares = [{kept[j]: chance for j, chance in row.items()} for row in few.lottery.shares]
    return Solution(Lottery(instance, shares), few.weights, prices, few.method)
