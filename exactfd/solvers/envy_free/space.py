"""A set of lotteries as a linear program in whole numbers, and the agents who judge them."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from exactfd.engine.simplex.solver import Rows
from exactfd.model.envy_scan import Array, Scan, Worths, runs
from exactfd.model.pieces import Piece, counted


class Judges(Worths):
    """Agents, each of whom stands for `copies` twins, and counts up to a `limit` of a lottery.

    `rows` are their whole utilities for `size` items, and ``worth[agent, item]`` the same with a
    spread of 1. That table has one more item, which is worth 0.
    """

    def __init__(
        self,
        rows: Sequence[dict[int, int]],
        spreads: Sequence[int],
        copies: Sequence[int],
        limits: Sequence[int | None],
        size: int,
    ) -> None:
        self.rows, self.spreads, self._limits = rows, spreads, limits
        self.copies = np.array(copies, float)
        limit = np.array([np.inf if limit is None else limit for limit in limits])
        super().__init__(np.zeros((len(rows), size + 1)), limit)
        for line, row, spread in zip(self.worth, rows, spreads, strict=True):
            line.put(list(row), [u / spread for u in row.values()])

    def whole_utilities(self, agent: int) -> tuple[int, dict[int, int]]:
        return 1, self.rows[agent]

    def envy_limit(self, agent: int) -> int | None:
        return self._limits[agent]


class Chances(NamedTuple):
    """The variable `column` is the lottery `owner`'s chance of `item`. The owners rise."""

    column: Array
    owner: Array
    item: Array


class Hints(NamedTuple):
    """What a face's certificate suggests. Nothing depends on it but speed and roundness."""

    weights: Array
    """By agent: what their envy is worth in money."""
    level: Array
    """By item: the rank of its price."""
    theta: Array | None = None
    """By agent: the θ of a piece that is nearly the least for all others' lotteries."""

    @classmethod
    def at(cls, weights: Array, costs: Array, hand_prices: Array) -> "Hints":
        """At θ = μ / w, the prices prove about as much as is true of any lottery's worth."""
        level = np.unique(costs, return_inverse=True)[1]
        return cls(weights, level, (hand_prices / weights).clip(0))


class Space(NamedTuple):
    """Variables between `lower` and `upper`, of which a chance of 1 is `grid`.

    Agent a has the lottery ``lottery_of[a]``, which `copies` people have in all.
    """

    judges: Judges
    lottery_of: Array
    copies: Array
    lower: Array
    upper: Array
    rows: Rows
    chances: Chances
    hints: Hints
    grid: int = 1

    def scan(self, x: Array) -> Scan:
        """The lotteries at a point whose chances are of the size 1."""
        column, owner, item = self.chances
        used, size = x[column] > 0, self.judges.worth.shape[1]
        return Scan(owner[used], item[used], x[column[used]], len(self.copies), size)

    def scan_by_agent(self, x: Array) -> Scan:
        """The same, with a lottery for each agent."""
        agent, place = self.held(self.lottery_of)
        item, x = self.chances.item[place], x[self.chances.column[place]]
        return Scan(agent[x > 0], item[x > 0], x[x > 0], *self.judges.worth.shape)

    def held(self, lotteries: Array) -> tuple[Array, Array]:
        """The chances of these lotteries: for each, its place in `lotteries` and in `chances`."""
        starts = np.searchsorted(self.chances.owner, lotteries)
        return runs(starts, np.searchsorted(self.chances.owner, lotteries, "right") - starts)

    def welfare(self, base: Array) -> Array:
        """Each variable's part in the sum of all worths, with a `base` weight for each agent."""
        agent, place = self.held(self.lottery_of)
        gain = (base * self.judges.copies)[agent] * self.judges.worth[
            agent, self.chances.item[place]
        ]
        return np.bincount(self.chances.column[place], gain, len(self.lower))

    def exact_value(self, agent: int, lottery: int, theta: int = 0) -> dict[int, int]:
        """By variable, what the agent counts of a lottery, in whole utilities."""
        column, owner, item = self.chances
        some = slice(*owner.searchsorted([lottery, lottery + 1]))
        u, pairs = (
            self.judges.rows[agent],
            zip(column[some].tolist(), item[some].tolist(), strict=True),
        )
        return {c: counted(u[j], theta) for c, j in pairs if j in u}

    def exact_envy(self, piece: Piece) -> tuple[dict[int, int], int]:
        """A row that is at most its bound if this piece of envy, of a lottery, is at most 0."""
        agent, other, theta = piece
        row = self.exact_value(agent, other, theta)
        for c, value in self.exact_value(agent, self.lottery_of.item(agent)).items():
            row[c] = row.get(c, 0) - value
        return row, -theta * (self.judges.envy_limit(agent) or 0) * self.grid

    def lotteries(self, x: Sequence[Fraction]) -> list[Mapping[int, Fraction]]:
        """Each agent's chances, by item, at an exact point."""
        lotteries: list[dict[int, Any]] = [{} for _ in self.copies]
        real = self.chances.item < self.judges.worth.shape[1] - 1
        for c, owner, item in np.array(self.chances).T[real].tolist():
            if x[c]:
                lotteries[owner][item] = x[c]
        return [lotteries[k] for k in self.lottery_of.tolist()]

    def within(self, kept: Array, box: Array, grid: int) -> "Space":
        """The variables of a mask, within a `box` of bounds on a new grid. The others are 0."""
        number, factor = np.cumsum(kept) - 1, grid / self.grid
        row, column, entry, low, high = self.rows
        listed = kept[column]
        used, row = np.unique(row[listed], return_inverse=True)
        bounds = (np.round(bound[used] * factor) for bound in (low, high))
        rows = Rows(row, number[column[listed]], entry[listed], *bounds)
        column, owner, item = (each[kept[self.chances.column]] for each in self.chances)
        chances = Chances(number[column], owner, item)
        return self._replace(lower=box[0], upper=box[1], rows=rows, chances=chances, grid=grid)


def numbered(first: Array, second: Array) -> Array:
    """A number from 0 upwards for each distinct pair of whole numbers that are not negative."""
    return np.unique(first * (second.max(initial=0) + 1) + second, return_inverse=True)[1]
