"""Quotas as a flow network, whose whole circulations are the admissible allocations.

source -> agent -> the agent's clash, if any -> item -> groups around it -> sink -> source
"""

from collections import Counter
from collections.abc import Callable, Sequence

from exactfd.model.flow import Network
from exactfd.model.quotas import NONE, Bundles, Quotas


def is_auction(quotas: Quotas) -> bool:
    """Whether no hand can bind, as in a division. Then the items are independent."""
    if quotas.groups or quotas.clashes or set(quotas.loads) != {(1, 1)}:
        return False
    return all(not low and high >= quotas.items for low, high in quotas.hands)


class QuotaNetwork(Network):
    """Arc k is load k, and ``cells[i]`` maps agent i's allowed items to their arcs.

    Agent i may stand for ``copies[i]`` agents with the same rules. With `shortlists`, an agent has
    arcs only to those items.
    """

    def __init__(
        self,
        quotas: Quotas,
        tick: Callable[[], None] = lambda: None,
        copies: Sequence[int] = (),
        shortlists: Sequence[Sequence[int]] = (),
    ) -> None:
        super().__init__(tick)
        self.quotas = quotas
        loads = [self.node() for _ in quotas.loads]
        self.source, self.sink = self.node(), self.node()
        for load, parent, bounds in zip(loads, quotas.parent, quotas.loads, strict=True):
            self.arc(load, self.sink if parent == NONE else parent, *bounds)
        self.back = self.arc(self.sink, self.source, 0, 1 + sum(b.high for b in quotas.loads))
        self._auction = is_auction(quotas)
        self._guess: dict[int, int] | None = None
        self.agents: list[int] = []
        self.cells: list[dict[int, int]] = []
        for i, (low, high) in enumerate(quotas.hands):
            tick()
            self.agents.append(agent := self.node())
            self.arc(self.source, agent, low * (count := copies[i] if copies else 1), high * count)
            items = shortlists[i] if shortlists else quotas.allowed(i)
            clash_of, clashes = quotas.clash_of, list(range(len(quotas.clashes)))
            if shortlists and clashes:  # most of them cannot bind
                met = Counter(clash_of[j] for j in items)
                clashes = [c for c, times in met.items() if times > 1 and c != NONE]
            tails = {c: self.node() for c in clashes}
            for tail in tails.values():
                self.arc(agent, tail, 0, count)
            self.cells.append(
                {j: self.arc(tails.get(clash_of[j], agent), j, 0, count) for j in items}
            )

    def start_near(self, hands: Sequence[Sequence[int]], prices: Sequence[int]) -> None:
        """Let `best` start from these hands, which may break quotas, and a price for each load."""
        for cells, hand in zip(self.cells, hands, strict=True):
            for j in hand:
                self.send(cells[j], 1)
        loads = sorted(range(len(prices)), key=lambda k: -len([*self.quotas.loads_of(k)]))
        for k in loads:  # inner ones first
            self.send(k, max(self.surplus[k], 0))
        for v in reversed(range(self.sink + 1, len(self.edges))):  # clashes before their agents
            self.send(self.edges[v][0] // 2, max(-self.surplus[v], 0))
        self.send(self.back, max(-self.surplus[self.source], 0))
        self._guess = {k: sum(prices[g] for g in self.quotas.loads_of(k)) for k in loads}
        self._guess |= {self.source: 0, self.sink: 0}

    def best(self, scores: Sequence[Sequence[int]]) -> tuple[Bundles, list[int]]:
        """An allocation of the largest total ``scores[agent][item]``, and the loads' prices.

        Each call starts from the last one's answer, so similar scores are cheap.
        """
        if self._auction:
            return to_highest_bidders(self.quotas, scores)
        if not self._tree:
            self._arcs = len(self.head) // 2
            if not self.balance():
                raise AssertionError("the quotas admit no allocation")
        costs = [0] * self._arcs
        for row, cells in zip(scores, self.cells, strict=True):
            for j, arc in cells.items():
                costs[arc] = -row[j]
        p = self.cheapen(costs, self._guess)
        bundles = tuple(
            tuple(j for j, arc in cells.items() if self.above_low(arc)) for cells in self.cells
        )
        prices = (p[k] - p[self.head[2 * k]] for k in range(len(self.quotas.loads)))
        # Without a minimum, a negative price proves nothing that the price 0 does not.
        pairs = zip(prices, self.quotas.loads, strict=True)
        return bundles, [price if bounds.low else max(price, 0) for price, bounds in pairs]


def to_highest_bidders(
    quotas: Quotas, scores: Sequence[Sequence[int]]
) -> tuple[Bundles, list[int]]:
    """What `QuotaNetwork.best` gives where the quotas are an auction."""
    hands: list[list[int]] = [[] for _ in scores]
    prices, barred = [], set[int]().union(*quotas.forbidden)
    for j, bids in enumerate(zip(*scores, strict=True)):
        if j in barred:
            bidders = (i for i, items in enumerate(quotas.forbidden) if j not in items)
            winner = max(bidders, key=bids.__getitem__)
        else:
            winner = bids.index(max(bids))
        hands[winner].append(j)
        prices.append(bids[winner])
    return tuple(map(tuple, hands)), prices
