"""A lottery as a short list of whole allocations (Birkhoff-von Neumann, with any margins).

Think of time running from 0 to 1 with one allocation in force at each moment. A cell with chance
x must be held for time x and left for time 1 - x. When a cell has used up one of the two, it
changes sides for good, and an alternating cycle restores its row's and column's counts. That
cycle exists because what is left of the lottery is still a fractional allocation. Each change
settles a fractional cell, so there is at most one more outcome than there are such cells.
"""

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from exactfd.drawing.cycles import Block, Graph, blocks, in_integers, round_table
from exactfd.model.chances import Chances, Deal
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.quotas import NONE, Bounds, Bundles, Quotas


def outcomes(lottery: Chances) -> list[tuple[Fraction, Deal]]:
    """Distinct admissible allocations that add up to the lottery exactly, the likeliest first."""
    parts = blocks(lottery)
    unit = sum(block.unit for block in parts)
    timed = [
        (duration, (block.partition, bundles))
        for block in parts
        for duration, bundles in _Schedule(block).run()
    ]
    check_outcomes(lottery, timed)
    timed.sort(key=lambda entry: entry[0], reverse=True)
    return [(Fraction(duration, unit), deal) for duration, deal in timed]


class _Schedule:
    """The allocation in force, and for each open cell the time by which it must change sides.

    ``arcs[v]`` holds the open cells as arcs: a cell that is left leads from its row to its
    column, and a held one leads back. Directed cycles are then the alternating ones.
    """

    def __init__(self, block: Block) -> None:
        self.graph = graph = Graph(block)
        self.unit = block.unit
        chances = graph.amounts.copy()
        round_table(graph, lambda bound: 0)
        self.bundles = graph.bundles()
        self.held = [amount > 0 for amount in graph.amounts]
        self.due = [
            x if held else self.unit - x for x, held in zip(chances, self.held, strict=True)
        ]
        self.arcs: list[dict[int, int]] = [{} for _ in graph.open]
        self.queue: list[tuple[int, int]] = []
        for cell in range(len(chances)):
            self._enter(cell)

    def run(self) -> Iterator[tuple[int, Bundles]]:
        """Each allocation, with the time for which it is in force."""
        now = 0
        while self.queue:
            due, cell = heapq.heappop(self.queue)
            if due != self.due[cell]:
                continue
            if due > now:
                yield due - now, tuple(self.bundles)
                now = due
            for other in self._cycle_through(cell):
                self._flip(other, now)
        yield self.unit - now, tuple(self.bundles)

    def _arc(self, cell: int) -> tuple[int, int]:
        row, column = self.graph.ends[cell]
        return (column, row) if self.held[cell] else (row, column)

    def _enter(self, cell: int) -> None:
        if self.due[cell] < self.unit:
            tail, head = self._arc(cell)
            self.arcs[tail][head] = cell
            heapq.heappush(self.queue, (self.due[cell], cell))

    def _flip(self, cell: int, now: int) -> None:
        tail, head = self._arc(cell)
        del self.arcs[tail][head]
        self.held[cell] = not self.held[cell]
        self.due[cell] = now + self.unit - self.due[cell]
        self._enter(cell)
        if pair := self.graph.pair(cell):
            agent, item = pair
            self.bundles[agent] = tuple(sorted({item}.symmetric_difference(self.bundles[agent])))

    def _cycle_through(self, cell: int) -> list[int]:
        """A shortest one, by breadth-first search."""
        goal, start = self._arc(cell)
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
                    return [*cycle, cell]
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
