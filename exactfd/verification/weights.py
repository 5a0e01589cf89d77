"""Given prices for the items, a weight at which an agent's own chances are their best buy.

At weight w a hand h has the surplus ``w u(h) - p(h)``. The best hand's lead over the agent's own
chances is convex in w, and never negative. Newton's method finds where it is 0, or steps over a
minimum that is not. All of it is in integers.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import lcm

from exactfd.model.instances import ItemInstance


class Shop:
    """An instance's items, each at the price of all the quotas that it is in."""

    def __init__(self, instance: ItemInstance, prices: Sequence[Fraction]) -> None:
        self._instance, self._quotas = instance, instance.quotas
        self._one = one = lcm(*(price.denominator for price in prices))
        self._prices = [price.numerator * (one // price.denominator) for price in prices]
        self._cheapest_first = sorted(range(len(prices)), key=self._prices.__getitem__)

    def weight(self, agent: int, chances: Mapping[int, Fraction]) -> Fraction | None:
        """A positive weight at which no hand has more surplus than `chances`, if there is one."""
        prices, (unit, u) = self._prices, self._instance.whole_utilities(agent)
        whole = lcm(*(x.denominator for x in chances.values()))
        held = [(j, x.numerator * (whole // x.denominator)) for j, x in chances.items()]
        utility = sum(x * u.get(j, 0) for j, x in held)
        spending = sum(x * prices[j] for j, x in held)
        worth = self._worth_a_look(agent, u)
        top, bottom = self._first_guess(worth, [j for j, x in held if x < whole])
        direction = 0
        while True:
            surplus = {j: top * value - bottom * prices[j] for j, value in worth.items()}
            hand = self._best_hand(agent, surplus)
            more_utility = whole * sum(worth[j] for j in hand) - utility
            more_spending = whole * sum(prices[j] for j in hand) - spending
            if top * more_utility <= bottom * more_spending:
                return Fraction(top * unit, bottom * self._one)
            if more_utility * more_spending <= 0 or more_utility * direction < 0:
                return None
            top, bottom, direction = abs(more_spending), abs(more_utility), more_utility

    def _first_guess(self, worth: Mapping[int, int], uncertain: list[int]) -> tuple[int, int]:
        """The weight at which two uncertain items tie is usually the answer."""
        if len(uncertain) > 1:
            a, b = uncertain[:2]
            dearer, better = self._prices[a] - self._prices[b], worth.get(a, 0) - worth.get(b, 0)
            if dearer * better > 0:
                return abs(dearer), abs(better)
        return self._one, 1

    def _worth_a_look(self, agent: int, u: Mapping[int, int]) -> dict[int, int]:
        """The allowed items' utilities, but of those worth 0 only a hand of the cheapest."""
        barred = self._quotas.forbidden[agent]
        worthless = (j for j in self._cheapest_first if j not in u and j not in barred)
        worth = dict.fromkeys(self._quotas.hand(agent, worthless, lambda _: True), 0)
        worth.update({j: value for j, value in u.items() if j not in barred} if barred else u)
        return worth

    def _best_hand(self, agent: int, surplus: Mapping[int, int]) -> list[int]:
        ranked = sorted(surplus, key=surplus.__getitem__, reverse=True)
        return self._quotas.hand(agent, ranked, lambda j: surplus[j] > 0)
