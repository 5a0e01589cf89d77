"""Which allocations of items are admissible: the one description that all else is derived from.

An allocation is a set of allowed cells (agent, item) that meets the *quotas*
``low <= number of its cells in some set <= high``. The sets form two families, in each of which any
two are nested or disjoint: an agent's hand, with the clashes inside it; and an item's takers, with
the groups around it. Two such families are a flow network, so every table of chances that meets the
quotas is a lottery over allocations that do (Budish, Che, Kojima and Milgrom, AER 2013).
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

Cell = tuple[int, int]
"""An agent and an item."""
Bundles = tuple[tuple[int, ...], ...]
"""Each agent's items."""
NONE = -1


class Bounds(NamedTuple):
    low: int
    high: int


class Quota(NamedTuple):
    """`kind` is "agent", "clash", "item", "group" or "total"; `number` counts within the kind."""

    kind: str
    number: int
    low: int
    high: int
    cells: list[Cell]


class _Fields(NamedTuple):
    hands: Sequence[Bounds]
    """How many items each agent takes."""
    loads: Sequence[Bounds]
    """How many places are taken: of each item, then of each of the `groups`."""
    forbidden: Sequence[frozenset[int]]
    """For each agent, the items that are not allowed."""
    clashes: Sequence[tuple[int, ...]] = ()
    """Disjoint sets of items, of each of which an agent takes at most one."""
    groups: Sequence[Sequence[int]] = ()
    has_total: bool = False
    """Whether the last group is that of all items, which fixes the number of places filled."""
    cut: Sequence[int] = ()
    """With a total: a price for each other load, which proves that no more places can be filled."""
    short: Sequence[int] = ()
    """Where as many places are filled as can be: the agents who may get less than their demand."""


class Quotas(_Fields):
    """No dataclass, as importing those is a tenth of the time that `draw` takes."""

    @property
    def items(self) -> int:
        return len(self.loads) - len(self.groups)

    @cached_property
    def hands_alike(self) -> bool:
        """Whether everybody always holds the same number of items, and may hold any."""
        low, high = self.hands[0]
        return low == high and len(set(self.hands)) == 1 and not any(self.forbidden)

    @cached_property
    def clash_of(self) -> list[int]:
        """Each item's clash, or NONE."""
        clash_of = [NONE] * self.items
        for c, clash in enumerate(self.clashes):
            for j in clash:
                clash_of[j] = c
        return clash_of

    @cached_property
    def parent(self) -> list[int]:
        """For each load, the load of the least group around it, or NONE."""
        m, parent = self.items, [NONE] * len(self.loads)
        for g in sorted(range(len(self.groups)), key=lambda g: (-len(self.groups[g]), -g)):
            parent[m + g] = parent[self.groups[g][0]]
            for j in self.groups[g]:
                parent[j] = m + g
        return parent

    def loads_of(self, item: int) -> Iterator[int]:
        """The loads that a place on `item` counts towards, from its own outwards."""
        while item != NONE:
            yield item
            item = self.parent[item]

    def allowed(self, agent: int) -> Sequence[int]:
        barred, items = self.forbidden[agent], range(self.items)
        return [j for j in items if j not in barred] if barred else items

    def hand(self, agent: int, ranked: Iterable[int], gains: Callable[[int], bool]) -> list[int]:
        """The first `ranked` items that do not clash; beyond the fewest, only while each `gains`.

        If the best allowed items come first, it is the agent's best hand.
        """
        (low, high), clash_of = self.hands[agent], self.clash_of
        hand, clashes = list[int](), set[int]()
        for j in ranked:
            if len(hand) >= (high if gains(j) else low):
                break
            if clash_of[j] == NONE or clash_of[j] not in clashes:
                hand.append(j)
                clashes.add(clash_of[j])
        return hand

    def over(self, rows: Iterable[Iterable[int]]) -> Iterator[Quota]:
        """Each quota with those of its cells that are in use, given each agent's items.

        A clash is left out where it cannot bind, because the agent uses at most one of its items.
        """
        taken: list[list[Cell]] = [[] for _ in self.loads]
        for i, row in enumerate(rows):
            yield Quota("agent", i, *self.hands[i], cells := [(i, j) for j in row])
            within: dict[int, list[Cell]] = {}
            for cell in cells:
                within.setdefault(self.clash_of[cell[1]], []).append(cell)
                for k in self.loads_of(cell[1]):
                    taken[k].append(cell)
            for c, rivals in within.items():
                if c != NONE and len(rivals) > 1:
                    yield Quota("clash", c, 0, 1, rivals)
        for k, cells in enumerate(taken):
            yield Quota(*self.load_name(k), *self.loads[k], cells)

    def load_name(self, k: int) -> tuple[str, int]:
        """The kind and the number of a load's quota."""
        if self.has_total and k == len(self.loads) - 1:
            return "total", 0
        return ("item", k) if k < self.items else ("group", k - self.items)
