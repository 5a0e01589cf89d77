"""Quotas as a flow network, whose whole circulations are the admissible allocations.

source -> agent -> the agent's clash, if any -> item -> groups around it -> sink -> source
"""

from collections.abc import Callable, Sequence

from exactfd.model.flow import Network
from exactfd.model.quotas import NONE, Bundles, Quotas


class QuotaNetwork(Network):
    """Arc k is load k, and ``cells[i]`` maps agent i's allowed items to their arcs.

    Agent i may stand for ``heads[i]`` agents with the same rules.
    """

    def __init__(
        self, quotas: Quotas, tick: Callable[[], None] = lambda: None, heads: Sequence[int] = ()
    ) -> None:
        super().__init__(tick)
        self.quotas = quotas
        loads = [self.node() for _ in quotas.loads]
        self.source, self.sink = self.node(), self.node()
        for load, parent, bounds in zip(loads, quotas.parent, quotas.loads, strict=True):
            self.arc(load, self.sink if parent == NONE else parent, *bounds)
        self.back = self.arc(self.sink, self.source, 0, 1 + sum(b.high for b in quotas.loads))
        self._auction = not (quotas.groups or quotas.clashes) and set(quotas.loads) == {(1, 1)}
        self._auction &= all(not low and high >= quotas.items for low, high in quotas.hands)
        self.agents: list[int] = []
        self.cells: list[dict[int, int]] = []
        for i, (low, high) in enumerate(quotas.hands):
            tick()
            self.agents.append(agent := self.node())
            self.arc(self.source, agent, low * (count := heads[i] if heads else 1), high * count)
            tails = [self.node() for _ in quotas.clashes]
            for tail in tails:
                self.arc(agent, tail, 0, count)
            tails.append(agent)  # at the index NONE
            clash_of = quotas.clash_of
            self.cells.append(
                {j: self.arc(tails[clash_of[j]], j, 0, count) for j in quotas.allowed(i)}
            )

    def best(self, scores: Sequence[Sequence[int]]) -> tuple[Bundles, list[int]]:
        """An allocation of the largest total ``scores[agent][item]``, and the loads' prices.

        Each call starts from the last one's answer, so similar scores are cheap.
        """
        if self._auction:
            return self._to_highest_bidders(scores)
        if not self._tree:
            self._arcs = len(self.head) // 2
            if not self.balance():
                raise AssertionError("the quotas admit no allocation")
        costs = [0] * self._arcs
        for row, cells in zip(scores, self.cells, strict=True):
            for j, arc in cells.items():
                costs[arc] = -row[j]
        p = self.cheapen(costs)
        bundles = tuple(
            tuple(j for j, arc in cells.items() if self.above_low(arc)) for cells in self.cells
        )
        prices = (p[k] - p[self.head[2 * k]] for k in range(len(self.quotas.loads)))
        # Without a minimum, a negative price proves nothing that the price 0 does not.
        pairs = zip(prices, self.quotas.loads, strict=True)
        return bundles, [price if bounds.low else max(price, 0) for price, bounds in pairs]

    def _to_highest_bidders(self, scores: Sequence[Sequence[int]]) -> tuple[Bundles, list[int]]:
        """Where no hand can bind, as in a division, the items are independent."""
        hands: list[list[int]] = [[] for _ in scores]
        prices, barred = [], set[int]().union(*self.quotas.forbidden)
        for j, bids in enumerate(zip(*scores, strict=True)):
            if j in barred:
                bidders = (i for i, cells in enumerate(self.cells) if j in cells)
                winner = max(bidders, key=bids.__getitem__)
            else:
                winner = bids.index(max(bids))
            hands[winner].append(j)
            prices.append(bids[winner])
        return tuple(map(tuple, hands)), prices
