"""A lottery as a short list of whole allocations (Birkhoff-von Neumann, with any margins).

Think of time running from 0 to 1 with one allocation in force at each moment. An arc whose flow has
the fractional part x must be *held*, that is rounded up, for time x, and left for time 1 - x. When
it has used up one of the two, it changes sides for good, and a cycle restores the balance. That
cycle exists because what is left of the lottery is still a circulation. Each change moves what is
left to a smaller face, so there is at most one more outcome than there are fractional chances.
Neighbours differ in a few hands, so only those are kept, and an allocation is built when asked for.
"""

import heapq
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import cycle
from typing import NamedTuple

from exactfd.drawing.balanced import nested_graph
from exactfd.drawing.cycles import Graph, blocks, in_integers, round_flow, table_graph
from exactfd.drawing.draw import is_nested
from exactfd.model.chances import Chances
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.partitions import items_or_partitions
from exactfd.model.quotas import NONE, Bounds, Bundles, Quotas

_FEW_NODES = 2000  # up to here one search is quick, and gives the lists of earlier releases

Hand = tuple[int, ...]
Step = tuple[int, int | None, dict[int, Hand]]
"""A duration, a partition, and by agent the hands that are new. A partition starts with all."""
LazyDeal = tuple[int | None, Callable[[], Bundles]]
Tree = dict[int, tuple[int, int] | None]
"""For each node but the root, the node and the arc by which it was reached."""


class Replay(NamedTuple):
    """An allocation, as an earlier one and the first `length` of the `changes` since."""

    start: Bundles
    changes: list[tuple[int, Hand]]
    length: int

    def bundles(self) -> Bundles:
        hands = list(self.start)
        for agent, hand in self.changes[: self.length]:
            hands[agent] = hand
        return tuple(hands)


def outcomes(lottery: Chances, balanced: bool = False) -> list[tuple[Fraction, LazyDeal]]:
    """Distinct admissible allocations that add up to the lottery exactly, the likeliest first."""
    parts: Sequence[tuple[int | None, Graph]]
    if is_nested(lottery.instance, balanced):
        parts = [(None, nested_graph(lottery))]
    else:
        parts = [(block.partition, table_graph(block)) for block in blocks(lottery)]
    unit = sum(graph.unit for _, graph in parts)
    steps = [(time, k, hands) for k, graph in parts for time, hands in _Schedule(graph).run()]
    check_outcomes(lottery, steps)
    timed = zip(steps, _replays(steps, len(lottery.shares)), strict=True)
    likeliest_first = sorted(timed, key=lambda entry: entry[0][0], reverse=True)
    return [(Fraction(time, unit), (k, replay.bundles)) for (time, k, _), replay in likeliest_first]


def _replays(steps: Iterable[Step], agents: int) -> Iterator[Replay]:
    """Each starts afresh after as many changes as there are agents, so that it is quick."""
    replay = Replay(((),) * agents, [], 0)
    for *_, hands in steps:
        if replay.length >= agents:
            replay = Replay(replay.bundles(), [], 0)
        replay.changes.extend(hands.items())
        yield (replay := replay._replace(length=len(replay.changes)))


class _Schedule:
    """The allocation in force, and for each open arc the time by which it must change sides.

    ``arcs[v]`` holds the open arcs that can take flow from v: those that are left lead forwards,
    and held ones lead back. ``arcs_into[v]`` holds those that can bring flow to v.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph, self.unit = graph, graph.unit
        chances = graph.amounts.copy()
        round_flow(graph, lambda bound: 0)
        self.bundles = list(graph.bundles())
        self.held = [amount > 0 for amount in graph.amounts]
        self.due = [
            x if held else self.unit - x for x, held in zip(chances, self.held, strict=True)
        ]
        self.arcs: list[dict[int, int]] = [{} for _ in range(graph.nodes)]
        self.arcs_into: list[dict[int, int]] = [{} for _ in range(graph.nodes)]
        self.changed = dict(enumerate(self.bundles))
        self.queue: list[tuple[int, int]] = []
        for arc in range(len(chances)):
            self._enter(arc)

    def run(self) -> Iterator[tuple[int, dict[int, Hand]]]:
        """The time for which each allocation is in force, and its hands that are new."""
        now = 0
        while self.queue:
            due, arc = heapq.heappop(self.queue)
            if due != self.due[arc]:
                continue
            if due > now:
                yield due - now, self.changed
                now, self.changed = due, {}
            for other in self._cycle_through(arc):
                self._flip(other, now)
        yield self.unit - now, self.changed

    def _residual(self, arc: int) -> tuple[int, int]:
        tail, head = self.graph.ends[arc]
        return (head, tail) if self.held[arc] else (tail, head)

    def _enter(self, arc: int) -> None:
        if self.due[arc] < self.unit:
            tail, head = self._residual(arc)
            self.arcs[tail][head] = self.arcs_into[head][tail] = arc
            heapq.heappush(self.queue, (self.due[arc], arc))

    def _flip(self, arc: int, now: int) -> None:
        tail, head = self._residual(arc)
        del self.arcs[tail][head], self.arcs_into[head][tail]
        self.held[arc] = not self.held[arc]
        self.due[arc] = now + self.unit - self.due[arc]
        self._enter(arc)
        if pair := self.graph.cells.get(arc):
            agent, item = pair
            hand = tuple(sorted({item}.symmetric_difference(self.bundles[agent])))
            self.bundles[agent] = self.changed[agent] = hand

    def _cycle_through(self, arc: int) -> list[int]:
        """A short one. Searches from both ends take turns, and meet long before they see all."""
        goal, start = self._residual(arc)
        ahead: Tree = {start: None}
        behind: Tree = {goal: None}
        searches = [_search(self.arcs, ahead), _search(self.arcs_into, behind)]
        if self.graph.nodes <= _FEW_NODES:
            behind |= {node: (goal, last) for node, last in self.arcs_into[goal].items()}
            del searches[1]
        for search in cycle(searches):
            if (node := next(search, None)) is None:
                break
            if node in ahead and node in behind:
                return [*_way_back(ahead, node), *_way_back(behind, node), arc]
        raise AssertionError("the table is not a lottery")


def _search(arcs: list[dict[int, int]], tree: Tree) -> Iterator[int]:
    """Grow the tree breadth first, and give each new node."""
    for node in (waiting := list(tree)):
        for other, arc in arcs[node].items():
            if other not in tree:
                tree[other] = node, arc
                waiting.append(other)
                yield other


def _way_back(tree: Tree, node: int) -> Iterator[int]:
    while step := tree[node]:
        node, arc = step
        yield arc


def check_outcomes(lottery: Chances, steps: Iterable[Step]) -> None:
    """Raise AssertionError unless each allocation is admissible and they add up to the lottery.

    Durations are probabilities times the lottery's least common denominator. Only differences
    between neighbours are looked at: taking a cell at time t earns all the time that is left,
    and giving it up pays that back.
    """
    left, wanted = in_integers(lottery)
    n = len(wanted)
    quotas = _quotas(lottery.instance)
    earned: list[Counter[int]] = [Counter() for _ in range(n)]
    loads, taken = quotas.loads, [0] * len(quotas.loads)
    last: list[tuple[int, Hand]] = [(0, ())] * n  # each agent's first object, and their hand
    touched, fits = set(range(len(taken))), True
    in_force: int | None = NONE
    for duration, partition, hands in steps:
        for i, hand in hands.items():
            fits = fits and _may_hold(quotas, i, hand)
            old, last[i] = last[i], (n * (partition or 0), hand)
            for sign, (start, items) in ((-1, old), (1, last[i])):
                for j in items:
                    earned[i][start + j] += sign * left
                    for k in quotas.loads_of(j):
                        taken[k] += sign
                        touched.add(k)
        fits = fits and all(loads[k].low <= taken[k] <= loads[k].high for k in touched)
        if not (fits and duration > 0 and (partition == in_force or len(hands) == n)):
            raise AssertionError("an outcome is not admissible")
        left, in_force, touched = left - duration, partition, set()
    if left or earned != list(map(Counter, wanted)):
        raise AssertionError("the outcomes do not add up to the lottery")


def _may_hold(quotas: Quotas, agent: int, hand: Hand) -> bool:
    slots = {j if quotas.clash_of[j] == NONE else ~quotas.clash_of[j] for j in hand}
    low, high = quotas.hands[agent]
    return low <= len(slots) == len(hand) <= high and quotas.forbidden[agent].isdisjoint(hand)


def _quotas(instance: Instance) -> Quotas:
    """Within a partition, agents and bundles are matched one to one."""
    instance = items_or_partitions(instance)
    if isinstance(instance, ItemInstance):
        return instance.quotas
    ones = [Bounds(1, 1)] * len(instance.agents)
    return Quotas(ones, ones, [frozenset()] * len(ones))
