"""A lottery as a short list of whole allocations (Birkhoff-von Neumann, with any margins).

Think of time running from 0 to 1 with one allocation in force at each moment. An arc whose flow has
the fractional part x must be *held*, that is rounded up, for time x, and left for time 1 - x. When
it has used up one of the two, it changes sides for good, and a cycle restores the balance. That
cycle exists because what is left of the lottery is still a circulation. Each change moves what is
left to a smaller face, so there is at most one more outcome than there are fractional chances.
"""

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from exactfd.drawing.balanced import nested_graph
from exactfd.drawing.cycles import Graph, blocks, in_integers, round_flow, table_graph
from exactfd.drawing.draw import is_nested
from exactfd.model.chances import Chances, Deal
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.quotas import NONE, Bounds, Bundles, Quotas


def outcomes(lottery: Chances, balanced: bool = False) -> list[tuple[Fraction, Deal]]:
    """Distinct admissible allocations that add up to the lottery exactly, the likeliest first."""
    parts: Sequence[tuple[int | None, Graph]]
    if is_nested(lottery.instance, balanced):
        parts = [(None, nested_graph(lottery))]
    else:
        parts = [(block.partition, table_graph(block)) for block in blocks(lottery)]
    unit = sum(graph.unit for _, graph in parts)
    timed = [
        (duration, (partition, bundles))
        for partition, graph in parts
        for duration, bundles in _Schedule(graph).run()
    ]
    check_outcomes(lottery, timed)
    timed.sort(key=lambda entry: entry[0], reverse=True)
    return [(Fraction(duration, unit), deal) for duration, deal in timed]


class _Schedule:
    """The allocation in force, and for each open arc the time by which it must change sides.

    ``arcs[v]`` holds the open arcs that can take flow from v: those that are left lead forwards,
    and held ones lead back.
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
        self.queue: list[tuple[int, int]] = []
        for arc in range(len(chances)):
            self._enter(arc)

    def run(self) -> Iterator[tuple[int, Bundles]]:
        """Each allocation, with the time for which it is in force."""
        now = 0
        while self.queue:
            due, arc = heapq.heappop(self.queue)
            if due != self.due[arc]:
                continue
            if due > now:
                yield due - now, tuple(self.bundles)
                now = due
            for other in self._cycle_through(arc):
                self._flip(other, now)
        yield self.unit - now, tuple(self.bundles)

    def _residual(self, arc: int) -> tuple[int, int]:
        tail, head = self.graph.ends[arc]
        return (head, tail) if self.held[arc] else (tail, head)

    def _enter(self, arc: int) -> None:
        if self.due[arc] < self.unit:
            tail, head = self._residual(arc)
            self.arcs[tail][head] = arc
            heapq.heappush(self.queue, (self.due[arc], arc))

    def _flip(self, arc: int, now: int) -> None:
        tail, head = self._residual(arc)
        del self.arcs[tail][head]
        self.held[arc] = not self.held[arc]
        self.due[arc] = now + self.unit - self.due[arc]
        self._enter(arc)
        if pair := self.graph.cells.get(arc):
            agent, item = pair
            self.bundles[agent] = tuple(sorted({item}.symmetric_difference(self.bundles[agent])))

    def _cycle_through(self, arc: int) -> list[int]:
        """A shortest one, by breadth-first search."""
        goal, start = self._residual(arc)
        before, waiting = {start: goal}, [start]
        for tail in waiting:
            for vertex in self.arcs[tail]:
                if vertex in before:
                    continue
                before[vertex] = tail
                waiting.append(vertex)
                if goal in self.arcs[vertex]:
                    cycle = [self.arcs[vertex][goal], self.arcs[tail][vertex]]
                    while tail != start:
                        cycle.append(self.arcs[before[tail]][tail])
                        tail = before[tail]
                    return [*cycle, arc]
        raise AssertionError("the table is not a lottery")


def check_outcomes(lottery: Chances, timed: Sequence[tuple[int, Deal]]) -> None:
    """Raise AssertionError unless each allocation is admissible and they add up to the lottery.

    Durations are probabilities times the lottery's least common denominator. Only differences
    between neighbours are looked at: taking a cell at time t earns all the time that is left,
    and giving it up pays that back.
    """
    left, wanted = in_integers(lottery)
    n = len(wanted)
    quotas = _quotas(lottery.instance)
    earned: list[Counter[int]] = [Counter() for _ in range(n)]
    taken = [0] * len(quotas.loads)
    last: Bundles = ((),) * n
    last_offset = -1
    for duration, (partition, bundles) in timed:
        offset, fits = n * (partition or 0), duration > 0
        for i, (old, new) in enumerate(zip(last, bundles, strict=True)):
            if old != new or offset != last_offset:
                fits = fits and _may_hold(quotas, i, new)
                for sign, start, hand in ((-1, last_offset, old), (1, offset, new)):
                    for j in hand:
                        earned[i][start + j] += sign * left
                        for k in quotas.loads_of(j):
                            taken[k] += sign
        if not (
            fits and all(b.low <= t <= b.high for t, b in zip(taken, quotas.loads, strict=True))
        ):
            raise AssertionError("an outcome is not admissible")
        left -= duration
        last, last_offset = bundles, offset
    if left or earned != list(map(Counter, wanted)):
        raise AssertionError("the outcomes do not add up to the lottery")


def _may_hold(quotas: Quotas, agent: int, hand: tuple[int, ...]) -> bool:
    slots = {j if quotas.clash_of[j] == NONE else ~quotas.clash_of[j] for j in hand}
    low, high = quotas.hands[agent]
    return low <= len(slots) == len(hand) <= high and quotas.forbidden[agent].isdisjoint(hand)


def _quotas(instance: Instance) -> Quotas:
    """Within a partition, agents and bundles are matched one to one."""
    if isinstance(instance, ItemInstance):
        return instance.quotas
    ones = [Bounds(1, 1)] * len(instance.agents)
    return Quotas(ones, ones, [frozenset()] * len(ones))
