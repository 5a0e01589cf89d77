"""The best allocation of each partition at given weights, and the prices that prove it best."""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm

from exactfd.engine.budget import Budget
from exactfd.engine.matching import best_matching
from exactfd.model.partitions import Partitions

Block = dict[int, dict[int, Fraction]]
"""One partition's non-zero utilities: ``block[agent][bundle]``."""


def blocks_of(instance: Partitions) -> list[Block]:
    n = len(instance.agents)
    blocks: list[Block] = [{} for _ in instance.partitions]
    for i in range(n):
        for o, value in instance.nonzero(i).items():
            blocks[o // n].setdefault(i, {})[o % n] = value
    return blocks


class PartitionPricer:
    """Solves one assignment problem per partition, in integers, skipping the zeros."""

    def __init__(self, instance: Partitions) -> None:
        self._n = len(instance.agents)
        rows = map(instance.nonzero, range(self._n))
        self._units = [lcm(*{value.denominator for value in row.values()}) for row in rows]
        self._blocks = [
            {
                i: {j: v.numerator * (self._units[i] // v.denominator) for j, v in row.items()}
                for i, row in block.items()
            }
            for block in blocks_of(instance)
        ]

    def price(
        self, weights: Sequence[Fraction], budget: Budget
    ) -> tuple[list[Fraction], list[Fraction]]:
        """The largest weighted welfare of each partition, and a price for each object."""
        per_unit = [weight / unit for weight, unit in zip(weights, self._units, strict=True)]
        scale = lcm(*(weight.denominator for weight in per_unit))
        w = [int(weight * scale) for weight in per_unit]
        best: list[Fraction] = []
        prices: list[Fraction] = []
        for block in self._blocks:
            budget.check("pricing partitions")
            welfare, block_prices = self._solve(block, w)
            best.append(Fraction(welfare, scale))
            prices += [Fraction(price, scale) for price in block_prices]
        return best, prices

    def _solve(self, block: dict[int, dict[int, int]], w: list[int]) -> tuple[int, list[int]]:
        # Rows and columns of zeros are all alike. Keep just enough of them that some zero row
        # must take a zero column; the price of that column then serves for all the others.
        bundles = sorted({j for row in block.values() for j in row})
        size = min(self._n, len(block) + len(bundles) + 1)
        padding = [0] * (size - len(bundles))
        values = [[w[i] * row.get(j, 0) for j in bundles] + padding for i, row in block.items()]
        values += [[0] * size] * (size - len(block))
        owner, kept = best_matching(values)
        prices = [kept[-1]] * self._n
        for j, price in zip(bundles, kept, strict=False):
            prices[j] = price
        return sum(values[i][j] for j, i in enumerate(owner)), prices
