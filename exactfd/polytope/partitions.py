"""The polytope of a Partitions instance, or of some of its partitions.

Block k is a transport problem scaled by the helper column p_k, and row 0 says that the p_k add up
to 1. Each block leaves out its last bundle's row, which the others imply.

The *compact* form does not pay for zeros. Within a partition, the bundles that nobody values
become one, and the agents who value nothing become a pool that shares evenly. No utility profile is
lost, so Pareto optimality means the same; and the envy path, which needs no more than that, still
ends. A pool loses some envy-free lotteries, so maximising welfare does without.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from exactfd.engine.budget import Budget
from exactfd.model.instances import Instance
from exactfd.model.numbers import ZERO
from exactfd.model.partitions import Partitions, items_or_partitions
from exactfd.polytope.base import NOBODY, Array, Indices, Polytope
from exactfd.polytope.items import ItemPolytope
from exactfd.polytope.pricing import PartitionPricer, blocks_of


class _Block(NamedTuple):
    grid: Indices  # its columns, by holder and bundle
    probability: int  # the column p_k
    supply: list[int]  # the agents behind each line of the grid
    room: list[int]  # the bundles behind each column of the grid
    blanks: list[int]  # the objects merged into the grid's last column


class PartitionPolytope(Polytope):
    instance: Partitions

    def __init__(
        self,
        instance: Partitions,
        chosen: Iterable[int] | None = None,
        *,
        compact: bool = False,
        pooled: bool = True,
    ) -> None:
        n = len(instance.agents)
        self.instance, self._form = instance, {"compact": compact, "pooled": pooled}
        self.chosen = list(range(len(instance.partitions)) if chosen is None else chosen)
        self._blocks: list[_Block] = []
        self.object_rows: dict[int, int] = {}
        objects: list[int] = []
        pools: list[list[int]] = []
        wide: dict[int, dict[int, int]] = {}
        columns: list[tuple[int, int, int, int]] = []
        rows, nonzero = 1, blocks_of(instance)
        for k in self.chosen:
            idle = _merged(n, nonzero[k], compact and pooled)
            blank = _merged(n, {o % n for row in nonzero[k].values() for o in row}, compact)
            holders = sorted(set(range(n)) - set(idle))
            bundles = sorted(set(range(n)) - set(blank))
            supply, room = [1] * len(holders), [1] * len(bundles)
            held = list(range(len(objects), len(objects) + len(bundles)))
            objects += [k * n + j for j in bundles]
            if idle:
                holders.append(n + len(pools))
                supply.append(len(idle))
                pools.append(idle)
            if blank:
                held.append(NOBODY)
                room.append(len(blank))
            bundle_rows = [rows + len(holders) + j for j in range(len(held) - 1)] + [NOBODY]
            self.object_rows.update(
                zip((k * n + j for j in bundles), bundle_rows[:-1], strict=False)
            )
            grid = len(columns) + np.arange(len(holders) * len(held)).reshape(len(holders), -1)
            columns += [
                (rows + line, row, holder, what)
                for line, holder in enumerate(holders)
                for row, what in zip(bundle_rows, held, strict=True)
            ]
            counts = supply + room[:-1]
            wide[len(columns)] = {0: 1} | {rows + r: -count for r, count in enumerate(counts)}
            blanks = [k * n + j for j in blank]
            self._blocks.append(_Block(grid, len(columns), supply, room, blanks))
            columns.append((NOBODY,) * 4)
            rows += len(counts)
        self.objects, self.pools, self.wide = objects, pools, wide
        self.partition_of = dict(zip(wide, self.chosen, strict=True))
        self.rhs = [1] + [0] * (rows - 1)
        self.first, self.second, self.holder, self.held = np.array(columns, np.intp).T.copy()
        self.first[self.first == NOBODY] = self.second[self.second == NOBODY] = rows
        self.upper = np.zeros(len(columns), np.intp)

    def extended(self, partitions: Iterable[int]) -> "PartitionPolytope":
        """With those of these partitions that it lacks. All rows and columns keep their numbers."""
        if not (new := [k for k in partitions if k not in self.chosen]):
            return self
        return PartitionPolytope(self.instance, [*self.chosen, *new], **self._form)

    def object_of(self, c: int) -> int:
        """What column c hands out. Merged bundles go by the first of them."""
        if self.held[c] != NOBODY:
            return self.objects[self.held.item(c)]
        return next(block for block in self._blocks if c < block.probability).blanks[0]

    def _complete(self, shares: list[dict[int, Fraction]], x: Mapping[int, Fraction]) -> None:
        """Pay what each agent is owed out of one blank bundle after the other, to stay sparse."""
        for block in (block for block in self._blocks if block.blanks):
            owed = {c: x[c] for c in block.grid[:, -1].tolist() if c in x}
            position = 0
            left = probability = sum(owed.values(), ZERO) / len(block.blanks)
            for c, total in owed.items():
                for agent in self.members(c):
                    amount = total / len(self.members(c))
                    while amount > 0 and position < len(block.blanks):
                        shares[agent][block.blanks[position]] = given = min(amount, left)
                        amount, left = amount - given, left - given
                        if not left:
                            position, left = position + 1, probability

    def prices(
        self, weights: Sequence[Fraction], y: Sequence[Fraction], budget: Budget
    ) -> list[Fraction]:
        return PartitionPricer(self.instance).price(weights, budget)[1]

    def duals(self, cost: Array, prices: Array) -> Array:
        """A block's last bundle has no row, so its price is taken off the others."""
        y, values = np.zeros(len(self.rhs) + 1), []
        for block in self._blocks:
            own = prices[[self.object_of(c) for c in block.grid[0].tolist()]]
            y[self.second[block.grid[0]]] = own = own - own[-1]
            y[self.first[block.grid[:, 0]]] = surplus = (cost[block.grid] - own).max(axis=1)
            values.append(own @ block.room + surplus @ block.supply)
        y[0] = max(values)
        return y[:-1]

    def crash(self, cost: Array) -> tuple[list[int], list[int]]:
        """In each block the first holder sets all prices, and each other takes its best buy."""
        basis: list[int] = []
        worth = []
        for block in self._blocks:
            table = cost[block.grid]
            gains = table - table[0]
            picks = block.grid[np.arange(len(table)), gains.argmax(axis=1)]
            basis += block.grid[0].tolist() + picks[1:].tolist()
            parts = zip([*table[0], *gains.max(axis=1)], block.room + block.supply, strict=True)
            worth.append(sum(value * count for value, count in parts))
        return [*basis, self._blocks[worth.index(max(worth))].probability], []


def _merged(n: int, active: Iterable[int], compact: bool) -> list[int]:
    """Those of 0..n-1 that are not active, if there are enough of them to merge."""
    rest = sorted(set(range(n)) - set(active))
    return rest if compact and len(rest) > 1 else []


def polytope_of(instance: Instance, *, compact: bool = False) -> Polytope:
    """The whole polytope of any instance."""
    instance = items_or_partitions(instance)
    if isinstance(instance, Partitions):
        return PartitionPolytope(instance, compact=compact)
    return ItemPolytope(instance)
