"""How many places the rules let be filled, with a cut that proves it; or which rules conflict."""

from collections.abc import Callable, Sequence

from exactfd.errors import InputError
from exactfd.model.network import QuotaNetwork
from exactfd.model.quotas import NONE, Bounds, Quotas
from exactfd.model.rule_text import abridged
from exactfd.model.text import counted, listing

Namer = Callable[[str, int], str]
"""The user's name for an "agent", an "item" or a "group", by its number."""
_MOST_REASONS = 6


def settled(limits: Quotas, name: Namer, *, optional: bool) -> Quotas:
    """`limits`, whose hands may all be empty, with the total required unless `optional`."""
    for k, (low, high) in enumerate(limits.loads):
        if low > high:
            why = "its capacity allows no more, or there are no more agents to take it"
            raise _conflict(limits, name, [k], high, [why])
    lows = any(load.low for load in limits.loads)
    if optional and not lows:
        return limits
    demands = sum(hand.high for hand in limits.hands)
    seats = sum(load.high for load in limits.loads[: limits.items])
    total, cut, short = min(demands, seats), list[int](), list(range(len(limits.hands)))
    if lows or limits.groups or limits.clashes or any(limits.forbidden):
        network = _Filling(limits, name)
        if optional:
            return limits
        total, cut, short = network.most()
    if total == demands:
        return limits._replace(hands=[Bounds(high, high) for _, high in limits.hands])
    if total == seats:
        full = [Bounds(high, high) for _, high in limits.loads[: limits.items]]
        return limits._replace(loads=[*full, *limits.loads[limits.items :]], short=short)
    loads, groups = [*limits.loads, Bounds(total, total)], (*limits.groups, range(limits.items))
    return limits._replace(loads=loads, groups=groups, has_total=True, cut=cut, short=short)


class _Filling(QuotaNetwork):
    """A flow that meets the minimums. Agents with the same rules share one node."""

    def __init__(self, limits: Quotas, name: Namer) -> None:
        alike: dict[tuple[Bounds, frozenset[int]], list[int]] = {}
        for i, rules in enumerate(zip(limits.hands, limits.forbidden, strict=True)):
            alike.setdefault(rules, []).append(i)
        hands, forbidden = zip(*alike, strict=True)
        self._limits, self._members = limits, list(alike.values())
        merged = limits._replace(hands=hands, forbidden=forbidden)
        super().__init__(merged, copies=[*map(len, self._members)])
        if not self.balance():
            raise self._explained(name)

    def most(self) -> tuple[int, list[int], list[int]]:
        """The most places, the loads' prices across a least cut, and who may go short."""
        plenty, total = self.room[2 * self.back], self.above_low(self.back)
        self.room[2 * self.back] = self.room[2 * self.back + 1] = 0
        self.surplus[self.source], self.surplus[self.sink] = plenty, -plenty
        self.balance()
        near = self.distances([self.source])
        cut = [(k in near) - (self.head[2 * k] in near) for k in range(len(self.quotas.loads))]
        short = self._behind([a for a, node in enumerate(self.agents) if node in near])
        short = [i for i in short if self._limits.hands[i].high]
        return total + plenty - self.surplus[self.source], cut, short

    def _behind(self, nodes: list[int]) -> list[int]:
        return sorted(i for a in nodes for i in self._members[a])

    def _explained(self, name: Namer) -> InputError:
        """More must leave the nodes that can reach an unmet minimum than can enter (Hoffman)."""
        quotas = self.quotas
        starved = self.distances([self.surplus.index(min(self.surplus))], backwards=True)
        needs, reasons = [], []
        for k, (low, high) in enumerate(quotas.loads):
            if k in starved and self.head[2 * k] not in starved and low:
                needs.append(k)
            matters = high or k >= quotas.items or quotas.parent[k] != NONE
            if k not in starved and self.head[2 * k] in starved and matters:
                reasons.append(f"{_load(quotas, name, k)} takes at most {high:,}")
        items = {j for j in range(quotas.items) if j in starved}
        if self.source not in starved:
            takers = [a for a, cells in enumerate(self.cells) if not items.isdisjoint(cells)]
            sated = [a for a in takers if self.agents[a] in starved]
            if names := [name("agent", i) for i in self._behind(sated)]:
                demand = sum(quotas.hands[a].high * len(self._members[a]) for a in sated)
                reasons.append(f"the demand of {listing(names)} is {demand:,} in all")
            if names := [name("agent", i) for i in self._behind(sorted({*takers} - {*sated}))]:
                reasons.append(f"{listing(names)} can take each item only once")
                clashes = (c for c in quotas.clashes if len(items.intersection(c)) > 1)
                reasons += [f"{listing(name('item', j) for j in c)} clash" for c in clashes]
            barred = [a for a, row in enumerate(quotas.forbidden) if not items.isdisjoint(row)]
            if names := [name("agent", i) for i in self._behind(barred)]:
                which = "it is" if len(items) == 1 else "some of them are"
                reasons.append(f"{which} forbidden to {listing(names)}")
        possible = sum(quotas.loads[k].low for k in needs) + sum(self.surplus[v] for v in starved)
        return _conflict(quotas, name, needs, possible, reasons)


def _load(quotas: Quotas, name: Namer, k: int) -> str:
    kind, number = quotas.load_name(k)
    return ("the group " if kind == "group" else "") + listing([name(kind, number)])


def _conflict(
    quotas: Quotas, name: Namer, needs: Sequence[int], possible: int, reasons: list[str]
) -> InputError:
    needed = sum(quotas.loads[k].low for k in needs)
    who = listing(name(*quotas.load_name(k)) for k in needs)
    who = f"{_load(quotas, name, needs[0])} needs" if len(needs) == 1 else f"{who} together need"
    return InputError(
        f"no allocation meets the rules: {who} a minimum of {counted(needed, 'place')} filled, "
        f"and at most {possible:,} can be, which is {needed - possible:,} too few: "
        + abridged(reasons, _MOST_REASONS)
    )
