"""Rounding a table of chances to 0s and 1s along cycles (dependent rounding).

A spare row and a spare column bring every row's and column's sum up to a whole number. A line
with one fractional cell then has another, so the fractional cells hold a cycle that turns in a
row and in a column by turns. Adding and subtracting one amount around it keeps all sums. The
rounded table thus has each of the original sums rounded up or down, and is admissible.

The draw is made of this. docs/spec/draw.md fixes every choice made here: none may change.
"""

from collections.abc import Callable
from math import lcm
from typing import NamedTuple

from exactfd.model.chances import Chances
from exactfd.model.partitions import Partitions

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
    if not isinstance(lottery.instance, Partitions):
        return [Block(None, unit, rows, lottery.instance.object_count)]
    n = len(rows)
    parts: dict[int, list[dict[int, int]]] = {o // n: [{} for _ in rows] for o in rows[0]}
    for i, row in enumerate(rows):
        for o, amount in row.items():
            parts[o // n][i][o % n] = amount
    return [Block(k, sum(part[0].values()), part, n) for k, part in sorted(parts.items())]


class Graph:
    """A block's non-zero cells, the spare ones included, as the edges of a bipartite graph.

    With n agents, vertices 0 to n are the rows, and vertex n + 1 + j is column j. Cell c joins
    the row and column ``ends[c]``. ``open[v]`` maps a neighbour to the fractional cell that leads
    there, in increasing order of neighbours.
    """

    def __init__(self, block: Block) -> None:
        self.unit, self.agents, self.width = block.unit, len(block.rows), block.width
        self.ends: list[tuple[int, int]] = []
        self.amounts: list[int] = []
        self.open: list[dict[int, int]] = [{} for _ in range(self.agents + self.width + 2)]
        totals = [0] * self.width
        for row in block.rows:
            for j, amount in row.items():
                totals[j] += amount
        spare_row = {j: -total % self.unit for j, total in enumerate(totals)}
        for i, row in enumerate([*block.rows, spare_row]):
            for j, amount in [*sorted(row.items()), (self.width, -sum(row.values()) % self.unit)]:
                if amount:
                    self._add(i, self.agents + 1 + j, amount)

    def _add(self, row: int, column: int, amount: int) -> None:
        if amount < self.unit:
            self.open[row][column] = self.open[column][row] = len(self.ends)
        self.ends.append((row, column))
        self.amounts.append(amount)

    def close(self, cell: int) -> None:
        row, column = self.ends[cell]
        del self.open[row][column], self.open[column][row]

    def pair(self, cell: int) -> tuple[int, int] | None:
        """The agent and item of a cell, or None for a spare one."""
        row, column = self.ends[cell]
        item = column - self.agents - 1
        return (row, item) if row < self.agents and item < self.width else None

    def bundles(self) -> list[tuple[int, ...]]:
        """Each agent's items, once the table is rounded."""
        hands: list[list[int]] = [[] for _ in range(self.agents)]
        for cell, amount in enumerate(self.amounts):
            if amount and (pair := self.pair(cell)):
                hands[pair[0]].append(pair[1])
        return [tuple(hand) for hand in hands]


def round_table(graph: Graph, below: Below) -> None:
    """Round in place. If `below` is uniform, no step changes any cell's expected amount."""
    amounts, unit = graph.amounts, graph.unit
    for start in range(graph.agents + 1):
        while graph.open[start]:
            cycle = _cycle(graph, start)
            odd, even = [amounts[c] for c in cycle[::2]], [amounts[c] for c in cycle[1::2]]
            up, down = min(unit - max(odd), min(even)), min(min(odd), unit - max(even))
            step = up if below(up + down) < down else -down
            for cell in cycle:
                amounts[cell] += step
                step = -step
                if amounts[cell] in (0, unit):
                    graph.close(cell)


def _cycle(graph: Graph, start: int) -> list[int]:
    """Walk to the lowest neighbour, never straight back, until a vertex comes up again."""
    cells: list[int] = []
    position: dict[int, int] = {}
    previous, vertex = -1, start
    while vertex not in position:
        position[vertex] = len(cells)
        neighbours = iter(graph.open[vertex])
        if (following := next(neighbours)) == previous:
            following = next(neighbours)
        cells.append(graph.open[vertex][following])
        previous, vertex = vertex, following
    return cells[position[vertex] :]
