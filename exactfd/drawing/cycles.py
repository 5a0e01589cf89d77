"""Rounding a circulation to whole numbers along cycles (dependent rounding).

As much flows into each node as out of it, so a node with one fractional arc has another, and the
fractional arcs hold a cycle. Sending an amount round it keeps that balance. In the end each arc has
its first flow rounded up or down, so every quota that is an arc is still met.

The draw is made of this. docs/spec/draw.md fixes every choice made here: none may change.
"""

from collections.abc import Callable, Iterator
from math import lcm
from typing import NamedTuple

from exactfd.model.chances import Chances
from exactfd.model.partitions import Partitions, items_or_partitions
from exactfd.model.quotas import Bundles, Cell

Below = Callable[[int], int]
"""Given N, one of 0, ..., N - 1."""


class Block(NamedTuple):
    """A lottery, or one partition's part of it, in integers. `unit` stands for certainty."""

    partition: int | None
    unit: int
    rows: list[dict[int, int]]
    width: int


def in_integers(lottery: Chances) -> tuple[int, list[dict[int, int]]]:
    """The least common denominator, and the chances times it."""
    denominators = {chance.denominator for row in lottery.shares for chance in row.values()}
    unit = 1
    for denominator in sorted(denominators, reverse=True):
        if unit % denominator:
            unit = lcm(unit, denominator)
    factor = {denominator: unit // denominator for denominator in denominators}
    return unit, [
        {o: chance.numerator * factor[chance.denominator] for o, chance in row.items()}
        for row in lottery.shares
    ]


def blocks(lottery: Chances) -> list[Block]:
    """One block for each partition in use, in order, with units in the ratio of their chances."""
    unit, rows = in_integers(lottery)
    if not isinstance(items_or_partitions(lottery.instance), Partitions):
        return [Block(None, unit, rows, lottery.instance.object_count)]
    n = len(rows)
    parts: dict[int, list[dict[int, int]]] = {o // n: [{} for _ in rows] for o in rows[0]}
    for i, row in enumerate(rows):
        for o, amount in row.items():
            parts[o // n][i][o % n] = amount
    return [Block(k, sum(part[0].values()), part, n) for k, part in sorted(parts.items())]


class Graph:
    """The fractional arcs of a circulation. Arc a leads from ``ends[a][0]`` to ``ends[a][1]``.

    `amounts` are the flows' fractional parts, in multiples of 1/`unit`.
    """

    def __init__(self, unit: int, agents: int, nodes: int) -> None:
        self.unit, self.nodes = unit, nodes
        self.ends: list[tuple[int, int]] = []
        self.amounts: list[int] = []
        self.cells: dict[int, Cell] = {}
        """The arcs that are an agent's chance of an item."""
        self.certain: list[list[int]] = [[] for _ in range(agents)]

    def node(self) -> int:
        self.nodes += 1
        return self.nodes - 1

    def add(self, tail: int, head: int, flow: int, cell: Cell | None = None) -> None:
        if amount := flow % self.unit:
            if cell:
                self.cells[len(self.ends)] = cell
            self.ends.append((tail, head))
            self.amounts.append(amount)

    def bundles(self) -> Bundles:
        """Each agent's items, once the flow is rounded."""
        hands = [hand.copy() for hand in self.certain]
        for arc, (i, j) in self.cells.items():
            if self.amounts[arc]:
                hands[i].append(j)
        return tuple(tuple(sorted(hand)) for hand in hands)


def table_graph(block: Block) -> Graph:
    """The plain draw's arcs, from rows to columns. A spare row and column make the sums whole."""
    unit, width = block.unit, block.width
    graph = Graph(unit, len(block.rows), width + 1)
    totals = [0] * width
    for i, row in enumerate(block.rows):
        node = graph.node()
        graph.certain[i] += [j for j, amount in row.items() if amount == unit]
        for j, amount in row.items():
            graph.add(node, j, amount, (i, j))
            totals[j] += amount
        graph.add(node, width, -sum(row.values()))
    node = graph.node()
    for j, total in enumerate(totals):
        graph.add(node, j, -total)
    graph.add(node, width, sum(totals))
    return graph


def round_flow(graph: Graph, below: Below) -> None:
    """Round in place. If `below` is uniform, no step changes any arc's expected amount."""
    amounts, unit = graph.amounts, graph.unit
    for along, against in _cycles(graph):
        odd, even = [amounts[a] for a in along], [amounts[a] for a in against]
        up = min(unit - max(odd), min(even, default=unit))
        down = min(min(odd), unit - max(even, default=0))
        step = up if below(up + down) < down else -down
        for arc in along:
            amounts[arc] += step
        for arc in against:
            amounts[arc] -= step


def _cycles(graph: Graph) -> Iterator[tuple[list[int], list[int]]]:
    """Each cycle's arcs that point the way of its first, and the others.

    Walk from the tail of the lowest open arc, along the lowest open arcs and never straight back,
    until a node comes up again. The next walk would repeat this one up to the cycle, so keep that.
    """
    ends, amounts, unit = graph.ends, graph.amounts, graph.unit
    stacks: list[list[int]] = [[] for _ in range(graph.nodes)]  # lowest on top; cleared lazily
    for arc in reversed(range(len(ends))):
        for node in ends[arc]:
            stacks[node].append(arc)
    for first, (node, _) in enumerate(ends):
        walk: list[tuple[int, int, bool]] = []
        position: dict[int, int] = {}
        while 0 < amounts[first] < unit:
            arc = walk[-1][1] if walk else -1
            while node not in position:
                position[node], stack = len(walk), stacks[node]
                while not 0 < amounts[stack[-1]] < unit:
                    stack.pop()
                if stack[-1] == arc:
                    while not 0 < amounts[stack[-2]] < unit:
                        del stack[-2]
                    arc = stack[-2]
                else:
                    arc = stack[-1]
                tail, head = ends[arc]
                walk.append((node, arc, node == tail))
                node = head if node == tail else tail
            cycle = walk[position[node] :]
            del walk[position[node] :]
            sides: tuple[list[int], list[int]] = [], []
            for passed, arc, forwards in cycle:
                del position[passed]
                sides[forwards != cycle[0][2]].append(arc)
            yield sides
