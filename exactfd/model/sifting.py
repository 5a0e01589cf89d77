"""The allocation of the largest total score, where a network of all cells would be too slow.

Floats guess the loads' prices. At those, each agent keeps a shortlist of items, and `QuotaNetwork`
finds the best allocation over the shortlists, with its exact prices. If nobody has a better hand at
these among all items, it is the best of all. Otherwise the shortlists grow.
"""

from collections.abc import Iterable, Sequence
from operator import sub

from exactfd.model.network import QuotaNetwork, is_auction, to_highest_bidders
from exactfd.model.quotas import Bundles, Quotas

Scores = Sequence[Sequence[int]]

_FEW_CELLS = 2000  # take less time than a guess
_SPARE_CELLS = 10_000  # on all shortlists together, beyond the hands
_FEWEST_SPARE = 2
_GUESSING, _BUILDING = 2, 5  # the effort for a cell of the guess, and for an edge of a network


class OutOfEffort(Exception):
    """The effort that was allowed has been used up."""


class Effort:
    """Counted in edges looked at, of which some ten million take a second."""

    def __init__(self, allowed: int) -> None:
        self._left = allowed

    def spend(self, amount: int) -> None:
        self._left -= amount
        if self._left < 0:
            raise OutOfEffort


def best_allocation(
    quotas: Quotas, scores: Scores, enough: Sequence[Iterable[int]], effort: Effort
) -> Bundles:
    """`enough` has items for each agent that admit some allocation, as those of any lottery do."""
    if is_auction(quotas):
        return to_highest_bidders(quotas, scores)[0]
    if (cells := len(scores) * quotas.items) <= _FEW_CELLS:
        return _CountedNetwork(quotas, effort).best(scores)[0]
    from exactfd.model.price_guess import guess_prices

    spare = max(_SPARE_CELLS // len(scores), _FEWEST_SPARE)
    takers = max(_SPARE_CELLS // quotas.items, _FEWEST_SPARE)
    effort.spend(_GUESSING * cells)
    prices, orders = guess_prices(quotas, scores, spare, takers)
    shortlists = [{*order, *items} for order, items in zip(orders, enough, strict=True)]
    shopper = _Shopper(quotas, scores, prices)
    hands: Sequence[Sequence[int]] = [shopper.hand(i, order) for i, order in enumerate(orders)]
    while True:
        effort.spend(cells)
        network = _CountedNetwork(quotas, effort, [*map(sorted, shortlists)])
        network.start_near(hands, prices)
        hands, prices = network.best(scores)
        shopper = _Shopper(quotas, scores, prices)
        better = [shopper.better(i, hand, spare) for i, hand in enumerate(hands)]
        if not any(better):
            return hands
        for shortlist, items in zip(shortlists, better, strict=True):
            shortlist.update(items)


class _CountedNetwork(QuotaNetwork):
    def __init__(
        self, quotas: Quotas, effort: Effort, shortlists: Sequence[Sequence[int]] = ()
    ) -> None:
        self._effort = effort
        super().__init__(quotas, self._account, shortlists=shortlists)
        effort.spend(_BUILDING * len(self.head))

    def _account(self) -> None:
        self._effort.spend(self.work)
        self.work = 0


class _Shopper:
    """What agents would take at given prices."""

    def __init__(self, quotas: Quotas, scores: Scores, prices: Sequence[int]) -> None:
        self._quotas, self._scores = quotas, scores
        self._costs = [sum(prices[k] for k in quotas.loads_of(j)) for j in range(quotas.items)]

    def hand(self, i: int, order: Iterable[int]) -> list[int]:
        scores, costs = self._scores[i], self._costs
        return self._quotas.hand(i, order, lambda j: scores[j] > costs[j])

    def better(self, i: int, held: Sequence[int], spare: int) -> list[int]:
        """A better hand than `held`, and some `spare` items; none if there is no better hand."""
        surplus = list(map(sub, self._scores[i], self._costs))
        allowed = self._quotas.allowed(i)
        turn = i % (len(allowed) or 1)  # so that ties do not send everybody to the same item
        order = sorted([*allowed[turn:], *allowed[:turn]], key=surplus.__getitem__, reverse=True)
        best = self.hand(i, order)
        if sum(surplus[j] for j in best) == sum(surplus[j] for j in held):
            return []
        return best + order[: len(best) + spare]
