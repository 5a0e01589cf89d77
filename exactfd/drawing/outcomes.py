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
from exactfd.model.instances import Assignment, Instance
from exactfd.results.allocation import Allocation, Bundles, Outcome
from exactfd.results.lottery import Lottery


def outcomes(lottery: Lottery) -> list[Outcome]:
    """Distinct admissible allocations that add up to the lottery exactly, the likeliest first."""
    parts = blocks(lottery)
    unit = sum(block.unit for block in parts)
    timed = [
        (duration, Allocation(lottery.instance, bundles, block.partition))
        for block in parts
        for duration, bundles in _Schedule(block).run()
    ]
    check_outcomes(lottery, timed)
    timed.sort(key=lambda entry: entry[0], reverse=True)
    return [Outcome(Fraction(duration, unit), allocation) for duration, allocation in timed]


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


def check_outcomes(lottery: Lottery, timed: Sequence[tuple[int, Allocation]]) -> None:
    """Raise AssertionError unless each allocation is admissible and they add up to the lottery.

    Durations are probabilities times the lottery's least common denominator. Only differences
    between neighbours are looked at: taking a cell at time t earns all the time that is left,
    and giving it up pays that back.
    """
    left, wanted = in_integers(lottery)
    n = len(wanted)
    sizes, seats = _admissible_counts(lottery.instance)
    earned: list[Counter[int]] = [Counter() for _ in range(n)]
    taken = [0] * len(seats)
    last: Bundles = ((),) * n
    last_offset = -1
    for duration, allocation in timed:
        offset, bundles = n * (allocation.partition or 0), allocation.bundles
        pairs = enumerate(zip(last, bundles, strict=True))
        changed = [i for i, (old, new) in pairs if old != new or offset != last_offset]
        for i in changed:
            for j in last[i]:
                earned[i][last_offset + j] -= left
                taken[j] -= 1
            for j in bundles[i]:
                earned[i][offset + j] += left
                taken[j] += 1
        hands_fit = all(len(set(bundles[i])) == len(bundles[i]) in sizes for i in changed)
        if duration <= 0 or not hands_fit or not all(map(range.__contains__, seats, taken)):
            raise AssertionError("an outcome is not admissible")
        left -= duration
        last, last_offset = bundles, offset
    if left or earned != list(map(Counter, wanted)):
        raise AssertionError("the outcomes do not add up to the lottery")


def _admissible_counts(instance: Instance) -> tuple[range, list[range]]:
    """How many items an agent may hold, and how many agents may hold each item."""
    one = range(1, 2)
    if isinstance(instance, Assignment):
        sizes = range(0 if instance.short else instance.demand, instance.demand + 1)
        return sizes, [range(seats if instance.short else 0, seats + 1) for seats in instance.seats]
    if instance.kind == "division":
        return range(instance.object_count + 1), [one] * instance.object_count
    return one, [one] * len(instance.agents)
